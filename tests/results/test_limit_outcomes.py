"""What a result says of its limits: in its arcs, its summary, its exports and its report."""

import json
import shutil
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

import trajopt
from trajopt.results.export.oem import oem_text
from trajopt.results.figures.sheets import images_of
from trajopt.results.headlines import headlines
from trajopt.results.report import sections

CEILING, FLOOR = "cnes-10n-ceiling", "plane-change-floor"
FUEL = ("objective.minimize=fuel", "objective.duration=100 h")


@pytest.fixture
def under_ceiling(solved):
    return solved(CEILING)


@pytest.fixture
def folder(saved, tmp_path):
    return shutil.copytree(saved(CEILING), tmp_path / "result")


def touches(solution):
    return [arc for arc in solution.arcs if arc.ended_by == "limit touch"]


@pytest.mark.parametrize(
    ("name", "limit", "radius_km", "collocation_s"),
    [(CEILING, "ceiling", 50000, 306895.113), (FLOOR, "floor", 6878.137, 184842.308)],
)
def test_touches_lie_on_the_limit_and_part_no_burn(solved, name, limit, radius_km, collocation_s):
    solution = solved(name)
    outcome, arcs = solution.limits[limit], touches(solution)
    assert (solution.status, solution.thrust_arcs, len(solution.switch_times_s)) == ("optimal", 1, 0)
    assert solution.time_of_flight_s == pytest.approx(collocation_s, rel=2e-4)
    assert {(arc.limit, arc.zone, arc.xi < 0) for arc in arcs} == {(limit, None, True)}
    radii = np.linalg.norm(solution.at([arc.end_s for arc in arcs]).position_km, axis=1)
    assert radii == pytest.approx(radius_km, rel=1e-8)
    assert (outcome.stated, outcome.radius_km, outcome.touches) == (True, radius_km, len(arcs))
    assert (outcome.first_touch_s, outcome.last_touch_s) == (arcs[0].end_s, arcs[-1].end_s)
    assert outcome.clearance == pytest.approx(0, abs=1e-3)
    assert not {"eclipses", "zone passes"} & dict(headlines(solution)).keys()


def test_a_floor_that_is_never_met_has_its_clearance_and_no_price(solved):
    solution = solved("earth-mars")
    floor, body = solution.limits["floor"], solution.problem.body
    radii = np.linalg.norm(solution.at(np.linspace(0, solution.time_of_flight_s, 4001)).position_km, axis=1)
    assert list(solution.limits) == ["floor"]
    assert (floor.stated, floor.touches, floor.first_touch_s, floor.price) == (False, 0, None, 0)
    assert floor.clearance == pytest.approx(radii.min() - 1.01 * body.radius_km, rel=1e-6)
    assert solution.highest_altitude_km + body.radius_km == pytest.approx(radii.max(), rel=1e-6)
    assert "floor" not in dict(headlines(solution))


@pytest.mark.parametrize(
    ("name", "changes", "limit", "field", "cost", "unit"),
    [
        (CEILING, (), "ceiling", "max_radius_km", "time_of_flight_s", "s"),
        (FLOOR, (), "floor", "min_altitude_km", "time_of_flight_s", "s"),
        pytest.param(CEILING, FUEL, "ceiling", "max_radius_km", "propellant_kg", "kg", marks=pytest.mark.slow),
        pytest.param(
            *(CEILING, (*FUEL, "spacecraft.isp=inf s"), "ceiling", "max_radius_km", "delta_v_km_s", "km/s"),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_the_price_is_the_central_difference_of_the_cost(solved, name, changes, limit, field, cost, unit):
    best = solved(name, *changes)
    problem, tighter_km = best.problem, 0.5 if limit == "floor" else -0.5

    def cost_at(step_km):
        limits = replace(problem.limits, **{field: getattr(problem.limits, field) + step_km})
        return getattr(trajopt.solve(replace(problem, limits=limits), guess=best), cost)

    assert best.limits[limit].price > 0
    assert best.limits[limit].price == pytest.approx(cost_at(tighter_km) - cost_at(-tighter_km), rel=1e-3)
    assert best.limits[limit].price_unit == f"{unit} per km"


def test_a_result_with_touches_has_format_2_and_loads_whole(under_ceiling, folder, saved, monkeypatch):
    monkeypatch.setattr("trajopt.api.find", None)
    loaded = trajopt.load_solution(folder)
    assert (loaded.limits, loaded.arcs) == (under_ceiling.limits, under_ceiling.arcs)
    assert loaded.highest_altitude_km == pytest.approx(50000 - 6378.137, abs=1e-3)
    np.testing.assert_equal(vars(loaded.at(3e5)), vars(under_ceiling.at(3e5)))
    formats = [json.loads((place / "summary.json").read_text())["format"] for place in (folder, saved("earth-mars"))]
    assert formats == [2, 1]


@pytest.mark.parametrize(
    ("file", "before", "after", "words"),
    [
        ("arcs.csv", ",ceiling", ",roof", "unknown limit"),
        ("summary.json", '"stated": true', '"stated": 1', "limits.ceiling.stated has the wrong type"),
        ("summary.json", '"first_touch_s"', '"first"', "limits.floor.first_touch_s is missing"),
    ],
)
def test_a_damaged_account_of_the_limits_is_named(folder, file, before, after, words):
    (folder / file).write_text((folder / file).read_text().replace(before, after))
    with pytest.raises(trajopt.InputError, match=words):
        trajopt.load_solution(folder)


def test_an_oem_keeps_a_burn_in_one_segment(under_ceiling):
    text = oem_text(under_ceiling, datetime(2030, 1, 1, tzinfo=UTC), "UTC")
    stamps = [line.split()[0] for line in text.splitlines() if line.startswith("2030")]
    assert text.count("META_START") == 1
    assert f"Arcs 0 to {len(touches(under_ceiling))}: thrust, ended by arrival" in text
    assert len(set(stamps)) == len(stamps) == len(under_ceiling.table["t_s"]) - len(touches(under_ceiling))


def test_the_headlines_and_the_report_name_the_limit(under_ceiling):
    ceiling = under_ceiling.limits["ceiling"]
    row = dict(headlines(under_ceiling))["ceiling"]
    assert row == f"radius 50000 km; {ceiling.touches} touches, costing {ceiling.price:.4g} s per km"
    assert sections.arcs(under_ceiling).count("ceiling touch") == ceiling.touches
    assert f"{ceiling.price:.5g} s per km" in sections.limits(under_ceiling)


def test_the_plot_of_an_apse_has_its_limit_and_its_touches(under_ceiling):
    curve, limit, marks = trajopt.plots.plot_apse(under_ceiling, "apoapsis").lines
    table, altitude_km = under_ceiling.table, 50000 - 6378.137
    assert curve.get_ydata() == pytest.approx(table["a_km"] * (1 + table["e"]) - 6378.137)
    assert [*limit.get_ydata(), *marks.get_ydata()] == pytest.approx([altitude_km] * (2 + len(touches(under_ceiling))))
    assert marks.get_xdata() * 86400 == pytest.approx([arc.end_s for arc in touches(under_ceiling)])
    (curve,) = trajopt.plots.plot_apse(under_ceiling, "periapsis").lines
    assert curve.get_ydata() == pytest.approx(table["a_km"] * (1 - table["e"]) - 6378.137)
    with pytest.raises(trajopt.InputError, match="periapsis"):
        trajopt.plots.plot_apse(under_ceiling, "perigee")


@pytest.mark.slow
def test_a_solve_draws_the_apses_only_where_a_limit_matters(under_ceiling, solved):
    assert "apses.png" in dict(images_of(under_ceiling, for_report=False))
    assert "apses.png" not in dict(images_of(solved("earth-mars"), for_report=False))


@pytest.mark.slow
def test_resting_on_the_default_floor_draws_one_warning_that_suggests_a_real_one(solved):
    solution = solved(FLOOR, "limits=", "initial.e=0.73", "target.e=0.73")
    (warning,) = solution.warnings
    assert (solution.status, solution.limits["floor"].stated) == ("optimal", False)
    assert all(words in warning for words in ("default floor", "63.8 km", "atmosphere", 'min_altitude = "200 km"'))
    assert "(default)" in dict(headlines(solution))["floor"]
    assert trajopt.verify(solution).passed
    assert solved(FLOOR).warnings == ()


@pytest.mark.slow
def test_an_averaged_estimate_has_clearances_but_no_touches(solved, tmp_path):
    solution = solved("gto-geo-ceiling", method="averaged")
    ceiling = solution.limits["ceiling"]
    apoapsis_km = (solution.table["a_km"] * (1 + solution.table["e"])).max()
    assert (ceiling.touches, ceiling.price) == (None, None)
    assert ceiling.clearance == pytest.approx(50000 - apoapsis_km, abs=20)
    solution.save(tmp_path)
    assert trajopt.load_solution(tmp_path).limits == solution.limits
    trajopt.write_report(solution, tmp_path / "report.html")
    assert 'id="apses"' in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_sweep_varies_a_limit(problems, tmp_path):
    study = trajopt.sweep(problems / f"{CEILING}.toml", "limits.max_altitude=43000 km:44000 km:3", tmp_path, workers=1)
    assert [case.highest_altitude_km for case in study.cases] == pytest.approx([43000, 43500, 44000], abs=1e-2)
    assert np.all(np.diff([case.time_of_flight_s for case in study.cases]) < 0)
    assert trajopt.verify(study.solution(1)).passed


@pytest.mark.slow
@pytest.mark.parametrize(("name", "limit"), [("gto-geo-ceiling", "ceiling"), ("gto-molniya-floor", "floor")])
def test_long_transfers_touch_on_many_turns(solved, name, limit):
    solution = solved(name)
    assert (solution.status, trajopt.verify(solution).failures) == ("optimal", ())
    assert solution.limits[limit].touches > 5
