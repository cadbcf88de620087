"""What a sweep finds and writes."""

import csv
import re
import runpy
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest

import trajopt
from trajopt.cli import main
from trajopt.studies import task


def rows_of(folder):
    with (folder / "sweep.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_warm_started_case_has_the_time_of_kepler_jl(study):
    case = study.cases[-1]
    assert (case.values, case.status, case.started_from) == ({"spacecraft.thrust": "60 N"}, "optimal", 10)
    assert case.time_of_flight_s / 3600 == pytest.approx(14.80036435, rel=1e-7)


def test_warm_starts_are_as_good_as_full_searches(study, solved):
    for case in study.cases[::4]:
        alone = solved("cnes-60n", f"spacecraft.thrust={case.values['spacecraft.thrust']}")
        assert case.time_of_flight_s <= alone.time_of_flight_s * 1.0005


def test_the_table_holds_each_case_bit_for_bit(study, finished_folder):
    rows = rows_of(finished_folder)
    assert [float(row["spacecraft.thrust (N)"]) for row in rows] == list(range(38, 61, 2))
    assert [float(row["time_of_flight_s"]) for row in rows] == [case.time_of_flight_s for case in study.cases]
    for row in rows:  # at full thrust the mass flow is constant
        flow_kg_s = float(row["spacecraft.thrust (N)"]) / 19561.815336463223
        assert float(row["propellant_kg"]) == pytest.approx(flow_kg_s * float(row["time_of_flight_s"]), rel=1e-9)


def test_the_figure_shows_the_cost(study, finished_folder):
    assert matplotlib.image.imread(finished_folder / "sweep.png").std() > 0
    ax = study.plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("spacecraft.thrust (N)", "time of flight (hours)")
    assert ax.lines[0].get_ydata() == pytest.approx([case.time_of_flight_s / 3600 for case in study.cases])


def test_a_case_comes_back_as_a_whole_solution(study):
    solution = study.solution(3)
    assert solution.problem.spacecraft.thrust_n == 44
    assert np.linalg.norm(solution.at(solution.time_of_flight_s).position_km) == pytest.approx(42165, rel=1e-7)
    assert solution.table["t_s"][-1] == pytest.approx(study.cases[3].time_of_flight_s, rel=1e-12)


def test_answers_do_not_depend_on_the_workers(study, cnes, thrusts):
    assert trajopt.sweep(trajopt.load(cnes), thrusts, workers=2).cases == study.cases


def test_two_keys_make_a_grid_with_result_folders(cnes, tmp_path, capsys):
    vary = ["--vary", "spacecraft.thrust=30 N:60 N:2", "--vary", "spacecraft.mass=750 kg:1500 kg:2"]
    name = "name==$\\broken{$ \x1b[31m"
    assert main(["sweep", str(cnes), *vary, "--set", name, "--out", str(tmp_path), "--workers=1", "--save-cases"]) == 0
    rows = rows_of(tmp_path)
    # Only thrust over mass matters, so the first and last cases are one problem.
    assert float(rows[0]["time_of_flight_s"]) == pytest.approx(float(rows[3]["time_of_flight_s"]), rel=1e-7)
    assert trajopt.load_solution(tmp_path / "cases" / "1").time_of_flight_s == float(rows[1]["time_of_flight_s"])
    assert "\x1b" not in capsys.readouterr().out


def test_failed_cases_are_rows(cnes, tmp_path, capsys):
    # The transfer leaves 1336.6 kg, and no craft can be heavier dry than fuelled.
    vary = "spacecraft.dry_mass=1200 kg:1600 kg:3"
    assert main(["sweep", str(cnes), "--vary", vary, "--out", str(tmp_path), "--workers", "1"]) == 0
    rows = rows_of(tmp_path)
    assert [row["status"] for row in rows] == ["optimal", "failed", "failed"]
    assert [row["time_of_flight_s"] for row in rows[1:]] == ["", ""]
    assert "propellant" in rows[1]["message"]
    assert rows[2]["message"].startswith("spacecraft.dry_mass: must be less")
    assert "2 of 3 cases failed" in capsys.readouterr().err


def test_a_fault_in_the_solver_is_a_row_of_plain_text_that_is_tried_again(cnes, tmp_path, monkeypatch):
    def fail(problem, guess):
        raise (trajopt.NoTransferError("=1+1,\n\x1b") if problem.spacecraft.thrust_n == 60 else ZeroDivisionError)

    command = ["sweep", str(cnes), "--vary", "spacecraft.thrust=59 N:60 N:2", "--out", str(tmp_path), "--workers=1"]
    with monkeypatch.context() as patch:
        patch.setattr(task, "solve", fail)
        assert main(command) == 1
    assert [row["message"] for row in rows_of(tmp_path)] == ["the solver stopped with ZeroDivisionError:", "'=1+1,"]
    assert main(command) == 0
    assert [row["status"] for row in rows_of(tmp_path)] == ["optimal", "failed"]


def test_a_worker_with_another_version_is_refused(cnes):
    with pytest.raises(trajopt.TrajoptError, match="install the same"):
        task.solve_case(task.Task(trajopt.load(cnes), None, "0.0.0"))


def test_the_manual_example_runs(problems, tmp_path, monkeypatch):
    manual = (problems.parent / "docs" / "sweeps.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    (tmp_path / "cnes.toml").write_bytes((problems / "cnes-60n.toml").read_bytes())
    (tmp_path / "example.py").write_text(example, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    runpy.run_path("example.py")
    assert Path("fastest", "summary.json").exists()
