"""A sweep over the date and the duration is drawn as a porkchop plot."""

import csv

import numpy as np
import pytest
from matplotlib.dates import num2date

import trajopt
from trajopt.studies.case import case_of
from trajopt.studies.figure import draw
from trajopt.studies.plan import plan_sweep
from trajopt.studies.task import Answer

DATES, DURATIONS = "epoch=2028-10-01:2028-12-01:3", "objective.duration=100 day:420 day:3"


@pytest.mark.parametrize("vary", [[DATES, DURATIONS], [DURATIONS, DATES]], ids=["date first", "duration first"])
def test_the_date_runs_across_and_a_case_with_no_transfer_is_marked(problems, vary):
    plan = plan_sweep(problems / "mars-porkchop.toml", vary)
    answers = [
        Answer(failure="too short")
        if (problem.epoch.month, problem.objective.duration_s) == (12, 100 * 86400)
        else Answer(summary={"status": "optimal", "propellant_kg": 100.0 + index})
        for index, problem in enumerate(plan.problems)
    ]
    ax = draw(plan, [case_of(plan, *numbered) for numbered in enumerate(answers)], "propellant_kg", None)
    gaps, costs, *_ = ax.collections
    ((row, column),) = np.argwhere(~gaps.get_array().mask)
    date, days = gaps.get_coordinates()[row : row + 2, column : column + 2].mean(axis=(0, 1))
    assert (f"{num2date(date):%Y-%m-%d}", days) == ("2028-12-01", pytest.approx(100))
    assert (costs.get_array().mask == ~gaps.get_array().mask).all()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["no transfer"]


@pytest.mark.slow
def test_earth_to_mars_has_no_transfer_in_a_hundred_days(problems, tmp_path):
    study = trajopt.sweep(problems / "mars-porkchop.toml", [DATES, DURATIONS], tmp_path, workers=1)
    assert [case.status for case in study.cases[::3]] == ["failed"] * 3
    assert [case.status for case in study.cases[2::3]] == ["optimal"] * 3
    assert trajopt.verify(study.solution(2)).passed
    with (tmp_path / "sweep.csv").open(newline="") as file:
        assert float(list(csv.DictReader(file))[2]["launch_speed_km_s"]) == pytest.approx(2.0)
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")
