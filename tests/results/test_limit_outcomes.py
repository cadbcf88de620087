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
FUEL = ("objective.minimize=fuel", "objective.duration=60 h")
FOUR_TURNS = (FLOOR, "objective.revolutions=4")  # which spares the quick tests a search
LOW_CEILING = (CEILING, "limits.max_radius=47000 km")


@pytest.fixture
def on_floor(solved):
    return solved(*FOUR_TURNS)


@pytest.fixture
def folder(saved, tmp_path):
    return shutil.copytree(saved(*FOUR_TURNS), tmp_path / "result")


def touches(solution):
    return [arc for arc in solution.arcs if arc.ended_by == "limit touch"]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "collocation_s"), [(CEILING, 306895.113), (FLOOR, 184842.308)])
def test_the_time_is_that_of_direct_collocation(solved, name, collocation_s):
    assert solved(name).time_of_flight_s == pytest.approx(collocation_s, rel=1e-5)


@pytest.mark.parametrize(
    ("case", "limit", "radius_km"),
    [pytest.param(LOW_CEILING, "ceiling", 47000, marks=pytest.mark.slow), (FOUR_TURNS, "floor", 6878.137)],
)
def test_touches_lie_on_the_limit_and_part_no_burn(solved, case, limit, radius_km):
    solution = solved(*case)
    outcome, arcs = solution.limits[limit], touches(solution)
    assert (solution.status, solution.thrust_arcs, len(solution.switch_times_s)) == ("optimal", 1, 0)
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


def slope_of_cost(best, field, cost):
    """For each km by which a limit is raised."""

    def cost_at(step_km):
        limits = replace(best.problem.limits, **{field: getattr(best.problem.limits, field) + step_km})
        return getattr(trajopt.solve(replace(best.problem, limits=limits), guess=best), cost)

    return cost_at(0.5) - cost_at(-0.5)


@pytest.mark.parametrize(
    ("changes", "cost", "unit"),
    [
        (FOUR_TURNS[1:], "time_of_flight_s", "s"),
        pytest.param(FUEL, "propellant_kg", "kg", marks=pytest.mark.slow),
        pytest.param((*FUEL, "spacecraft.isp=inf s"), "delta_v_km_s", "km/s", marks=pytest.mark.slow),
    ],
)
def test_the_price_of_a_floor_is_the_central_difference_of_the_cost(solved, changes, cost, unit):
    floor = (best := solved(FLOOR, *changes)).limits["floor"]
    assert (floor.price > 0, floor.price_unit) == (True, f"{unit} per km")
    assert floor.price == pytest.approx(slope_of_cost(best, "min_altitude_km", cost), rel=1e-4)


@pytest.mark.slow
def test_the_price_of_a_ceiling_is_the_central_difference_of_the_cost(solved):
    best = solved(*LOW_CEILING)
    slope = slope_of_cost(best, "max_radius_km", "time_of_flight_s")
    assert best.limits["ceiling"].price == pytest.approx(-slope, rel=1e-4)


def test_an_arrival_on_a_limit_is_a_touch_and_has_its_price(ending_on_ceiling):
    best, ceiling = ending_on_ceiling, ending_on_ceiling.limits["ceiling"]
    assert (len(best.arcs), ceiling.touches, ceiling.first_touch_s) == (1, 1, best.time_of_flight_s)
    assert (ceiling.departure_xi, ceiling.arrival_xi < 0) == (None, True)
    assert ceiling.price == pytest.approx(-slope_of_cost(best, "max_radius_km", "time_of_flight_s"), rel=1e-4)
    assert dict(headlines(best))["ceiling"].startswith("radius 27100 km; 1 touch, costing")
    assert dict(headlines(best))["floor"] == "altitude 500 km; clear by 13121.9 km"


def test_a_result_with_touches_has_format_2_and_loads_whole(on_floor, folder, saved, monkeypatch):
    monkeypatch.setattr("trajopt.api.find", None)
    loaded = trajopt.load_solution(folder)
    assert (loaded.limits, loaded.arcs) == (on_floor.limits, on_floor.arcs)
    assert loaded.highest_altitude_km == on_floor.highest_altitude_km
    np.testing.assert_equal(vars(loaded.at(1.8e5)), vars(on_floor.at(1.8e5)))
    formats = [json.loads((place / "summary.json").read_text())["format"] for place in (folder, saved("earth-mars"))]
    assert formats == [2, 1]


@pytest.mark.parametrize(
    ("file", "before", "after", "words"),
    [
        ("arcs.csv", ",floor", ",roof", "unknown limit"),
        ("summary.json", '"stated": true', '"stated": 1', "limits.floor.stated has the wrong type"),
        ("summary.json", '"first_touch_s"', '"first"', "limits.floor.first_touch_s is missing"),
    ],
)
def test_a_damaged_account_of_the_limits_is_named(folder, file, before, after, words):
    (folder / file).write_text((folder / file).read_text().replace(before, after))
    with pytest.raises(trajopt.InputError, match=words):
        trajopt.load_solution(folder)


def test_an_oem_keeps_a_burn_in_one_segment(on_floor):
    text = oem_text(on_floor, datetime(2030, 1, 1, tzinfo=UTC), "UTC")
    stamps = [line.split()[0] for line in text.splitlines() if line.startswith("2030")]
    assert text.count("META_START") == 1
    assert f"Arcs 0 to {len(touches(on_floor))}: thrust, ended by arrival" in text
    assert len(set(stamps)) == len(stamps) == len(on_floor.table["t_s"]) - len(touches(on_floor))


def test_the_headlines_and_the_report_name_the_limit(on_floor):
    floor = on_floor.limits["floor"]
    assert dict(headlines(on_floor))["floor"] == f"altitude 500 km; 3 touches, costing {floor.price:.4g} s per km"
    assert sections.arcs(on_floor).count("floor touch") == 3
    assert f"{floor.price:.5g} s per km" in sections.limits(on_floor)


def test_the_plot_of_an_apse_has_its_limit_and_its_touches(on_floor):
    curve, limit, marks, craft = trajopt.plots.plot_apse(on_floor, "periapsis").lines
    table, altitude_km = on_floor.table, 500
    assert curve.get_ydata() == pytest.approx(table["a_km"] * (1 - table["e"]) - 6378.137)
    assert [*limit.get_ydata(), *marks.get_ydata()] == pytest.approx([altitude_km] * (2 + len(touches(on_floor))))
    assert marks.get_xdata() * 86400 == pytest.approx([arc.end_s for arc in touches(on_floor)])
    assert craft.get_ydata().min() == pytest.approx(altitude_km) != curve.get_ydata().min()
    curve, _ = trajopt.plots.plot_apse(on_floor, "apoapsis").lines
    assert curve.get_ydata() == pytest.approx(table["a_km"] * (1 + table["e"]) - 6378.137)
    with pytest.raises(trajopt.InputError, match="periapsis"):
        trajopt.plots.plot_apse(on_floor, "perigee")


@pytest.mark.slow
def test_a_solve_draws_the_apses_only_where_a_limit_matters(on_floor, solved):
    assert "apses.png" in dict(images_of(on_floor, for_report=False))
    assert "apses.png" not in dict(images_of(solved("earth-mars"), for_report=False))


@pytest.mark.slow
def test_resting_on_the_default_floor_draws_one_warning_that_suggests_a_real_one(solved):
    solution = solved(FLOOR, "limits=", "initial.e=0.73", "target.e=0.73")
    (warning,) = solution.warnings
    assert (solution.status, solution.limits["floor"].stated) == ("optimal", False)
    assert all(words in warning for words in ("default floor", "63.8 km", "atmosphere", 'min_altitude = "200 km"'))
    assert "(default)" in dict(headlines(solution))["floor"]
    assert trajopt.verify(solution).passed
    assert solved(*FOUR_TURNS).warnings == ()


@pytest.mark.slow
def test_an_averaged_estimate_has_clearances_but_no_touches(solved, tmp_path):
    solution = solved("gto-geo-ceiling", "limits.max_radius=90000 km", method="averaged")
    ceiling = solution.limits["ceiling"]
    apoapsis_km = (solution.table["a_km"] * (1 + solution.table["e"])).max()
    assert (ceiling.touches, ceiling.price) == (None, None)
    assert ceiling.clearance == pytest.approx(90000 - apoapsis_km, abs=20)
    solution.save(tmp_path)
    assert trajopt.load_solution(tmp_path).limits == solution.limits
    trajopt.write_report(solution, tmp_path / "report.html")
    assert 'id="apses"' in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_sweep_varies_a_limit(problems, tmp_path):
    study = trajopt.sweep(problems / f"{FLOOR}.toml", "limits.min_radius=6700 km:6900 km:3", tmp_path, workers=1)
    assert [case.lowest_altitude_km + 6378.137 for case in study.cases] == pytest.approx([6700, 6800, 6900])
    assert study.cases[1].highest_altitude_km == study.solution(1).highest_altitude_km
    assert np.all(np.diff([case.time_of_flight_s for case in study.cases]) > 0)
    assert trajopt.verify(study.solution(1)).passed


@pytest.mark.slow
@pytest.mark.parametrize(("name", "limit"), [("gto-geo-ceiling", "ceiling"), ("gto-molniya-floor", "floor")])
def test_long_transfers_touch_on_many_turns(solved, name, limit):
    solution = solved(name)
    assert (solution.status, trajopt.verify(solution).failures) == ("optimal", ())
    assert solution.limits[limit].touches > 5
