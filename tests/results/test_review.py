"""What a review asks for: dates, the longest eclipse, the shortest burn, waits, and the inputs as they were written."""

import html
import json
import re
import shutil
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

import trajopt
from trajopt.problem.file import problem_to_table
from trajopt.results.assembly import solution_of
from trajopt.results.formats import least_format
from trajopt.results.headlines import headlines
from trajopt.results.report import sections
from trajopt.search.findings import Findings

STRONG = "spacecraft.acceleration=0.15 m/s^2"


def restated(solution, **changes):
    """The same flight, assembled again for a problem whose changes do not touch it."""
    model = replace(solution._extremal.model, problem=replace(solution.problem, **changes))
    return solution_of(Findings(best=replace(solution._extremal, model=model)), seed=0, method="shooting")


@pytest.fixture(scope="module")
def dated(solved):
    """Two revolutions with eclipses, by a circular Sun."""
    return restated(solved("eclipse-spiral", STRONG), epoch=datetime(2016, 12, 31, 23))


def shown_inputs(solution):
    pairs = re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", sections.inputs(solution), re.DOTALL)
    return {html.unescape(key): html.unescape(value) for key, value in pairs}


def test_the_dates_allow_for_a_leap_second(dated, mars):
    departure = datetime(2016, 12, 31, 23)
    assert (dated.departure_s, datetime.fromisoformat(dated.departure_utc)) == (0, departure)
    assert (datetime.fromisoformat(dated.arrival_utc) - departure).total_seconds() == pytest.approx(
        dated.time_of_flight_s - 1, abs=2e-6
    )
    assert dict(headlines(dated))["departure"] == "2016-12-31 23:00:00 UTC"
    assert (mars.departure_utc, mars.arrival_utc, mars.longest_eclipse_s) == (None, None, 0)


def test_the_longest_eclipse_and_the_shortest_burn_are_those_of_the_switch_times(spiral):
    spells_s = np.diff([0, *spiral.switch_times_s, spiral.time_of_flight_s])
    assert (spiral.shortest_burn_s, spiral.longest_eclipse_s) == (spells_s[::2].min(), spells_s[1::2].max())
    assert dict(headlines(spiral))["longest eclipse"] == f"{spells_s[1::2].max() / 60:.5g} min"


@pytest.mark.parametrize(
    "change",
    [
        {"longest_eclipse_s": 1500.0},
        {"shortest_burn_s": 1e4},
        {"shortest_burn_s": None},
        {"departure_s": 1.0},
        {"departure_utc": "2016-12-31T23:00:00.001000"},
        {"arrival_utc": "2017-13-01T00:00:00.000000"},
        {"final_east_longitude_deg": 0.0},
    ],
    ids=str,
)
def test_a_flattered_figure_fails_the_verification(dated, change):
    assert [check.name for check in trajopt.verify(replace(dated, **change)).failures] == ["figures for a review"]


def test_the_figures_are_saved_and_an_older_folder_has_none(dated, tmp_path):
    dated.save(tmp_path)
    loaded, older = trajopt.load_solution(tmp_path), trajopt.load_solution(Path(__file__).parent / "format-1")
    assert headlines(loaded) == headlines(dated)
    assert trajopt.verify(loaded).passed
    assert (older.departure_s, older.arrival_utc, older.longest_eclipse_s) == (0, None, None)
    assert shown_inputs(older)["sun.obliquity"] == "23.4 deg"


def test_the_report_of_a_folder_shows_the_inputs_as_they_were_written(dated, problems, tmp_path):
    changes = (STRONG, "epoch=2016-12-31T23:00:00", "target.a=2e7 m", "solver.time_limit=10 min", "name=<b>")
    problem = trajopt.load(problems / "eclipse-spiral.toml", changes)
    assert problem == replace(dated.problem, name="<b>")
    assert hash(problem) == hash(replace(dated.problem, name="<b>"))
    replace(dated, problem=problem).save(tmp_path)
    shown = shown_inputs(trajopt.load_solution(tmp_path))
    assert shown.items() >= {
        ("epoch", "2016-12-31T23:00:00"),
        ("spacecraft.acceleration", "0.15 m/s^2"),
        ("target.a", "2e7 m"),
        ("objective.planar", "true"),
        ("solver.time_limit", "10 min"),
        ("body.radius", "6378.137 km"),
    }
    assert "spacecraft.thrust" not in shown


def test_text_that_no_longer_states_the_problem_is_never_shown(mars, saved, tmp_path):
    stronger = replace(mars.problem, spacecraft=replace(mars.problem.spacecraft, thrust_n=0.75))
    assert shown_inputs(replace(mars, problem=stronger))["spacecraft.thrust"] == "0.75 N"
    folder = shutil.copytree(saved("earth-mars"), tmp_path / "copy")
    summary = json.loads((folder / "summary.json").read_text())
    summary["inputs"]["spacecraft"]["thrust"] = "400 mN"
    (folder / "summary.json").write_text(json.dumps(summary))
    assert shown_inputs(trajopt.load_solution(folder))["spacecraft.thrust"] == "0.5 N"


def test_a_time_of_day_which_json_lacks_is_kept_as_text(mars, problems, tmp_path):
    problem = trajopt.load(problems / "local-time.toml", ["target.local_time=10:30:00"])
    replace(mars, problem=problem).save(tmp_path)
    shown = shown_inputs(trajopt.load_solution(tmp_path))
    assert shown["target.local_time"] == "10:30:00"


@pytest.mark.parametrize(
    ("name", "changes", "wanted"),
    [
        *((name, (), 1) for name in ("earth-mars", "gto-geo-penumbra", "mars-chase", "eclipse-spiral")),
        ("gto-geo", ("spacecraft.duty_cycle=1", "forces.pole=z"), 1),
        ("gto-geo", ("spacecraft.duty_cycle=0.9",), 2),
        ("gto-geo", ("limits.min_altitude=100 km",), 2),
        ("eclipse-spiral", ("shadow.restart_delay=1 min",), 2),
        *((name, (), 2) for name in ("lunar-orbit", "leo-drag", "geo-slot", "escape", "deorbit", "mean-elements")),
        *((name, (), 2) for name in ("drifting-plane", "min-burn", "local-time", "dated-target")),
    ],
)
def test_a_problem_that_format_1_cannot_state_has_format_2(problems, name, changes, wanted):
    table = problem_to_table(trajopt.load(problems / f"{name}.toml", changes))
    assert (least_format(table, {}), least_format(table, {"burn_windows": {}})) == (wanted, 2)


def test_a_duty_cycle_gives_the_mean_thrust_and_no_warning(dated):
    solution = restated(dated, spacecraft=replace(dated.problem.spacecraft, thrust_n=200, duty_cycle=0.75))
    assert trajopt.verify(solution).passed
    assert (solution.greatest_thrust_n, solution.table["thrust_n"].max()) == pytest.approx((150, 150))
    assert "greatest thrust" not in dict(headlines(solution))
    assert not any("thrust reaches" in warning for warning in solution.warnings)
    assert any("reaches 220 N" in warning for warning in replace(solution, greatest_thrust_n=165).warnings)


@pytest.mark.slow
def test_a_wait_is_an_arc_of_its_own_in_every_file(solved, tmp_path):
    solution = solved("eclipse-spiral", STRONG, "shadow.restart_delay=5 min")
    after = [
        following for arc, following in zip(solution.arcs, solution.arcs[1:], strict=False) if arc.kind == "eclipse"
    ]
    assert {(arc.kind, arc.ended_by, arc.zone, arc.xi) for arc in after} == {("wait", "restart", None, 0)}
    assert [arc.duration_s for arc in after] == pytest.approx([300] * solution.eclipses)
    assert solution.switch_times_s[1::2].tolist() == [arc.end_s for arc in after]

    solution.save(tmp_path)
    loaded = trajopt.load_solution(tmp_path)
    assert loaded.arcs == solution.arcs
    assert loaded.at([after[0].end_s - 1, after[0].end_s]).throttle.tolist() == [0, 1]
    trajopt.write_oem(loaded, tmp_path / "flight.oem", epoch=datetime(2030, 1, 1, tzinfo=UTC))
    assert (tmp_path / "flight.oem").read_text().count("wait, ended by restart") == len(after)
    for axes in (trajopt.plots.plot_path(loaded), trajopt.plots.plot_history(loaded, "e")):
        assert "wait" in axes.get_legend_handles_labels()[1]
    assert "<td>wait</td><td>restart</td>" in sections.arcs(loaded)
