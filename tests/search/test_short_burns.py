"""Nearly impulsive burns, against the impulsive limits of Saloglu, Taheri and Landau (2023), doi 10.2514/1.G007409."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

import trajopt

pytestmark = pytest.mark.filterwarnings("ignore:spacecraft.thrust")

PERIGEE_KM, GEO_KM = 6721.9565, 42165.0
GTO = {"a_km": (PERIGEE_KM + GEO_KM) / 2, "e": (GEO_KM - PERIGEE_KM) / (GEO_KM + PERIGEE_KM), "i_rad": math.radians(7)}


@pytest.mark.parametrize("thrust_n", [500, pytest.param(200, marks=pytest.mark.slow)])
def test_an_apogee_engine_comes_near_the_one_impulse_from_gto(circles, thrust_n):
    problem = circles(7000, GEO_KM, thrust_n, exhaust_km_s=3.1, minimize="fuel", duration_s=48 * 3600)
    solution = trajopt.solve(replace(problem, initial=replace(problem.initial, **GTO)))
    assert 1 < solution.delta_v_km_s / 1.4873346 < 1.001
    assert trajopt.verify(solution).passed


@pytest.mark.slow
@pytest.mark.parametrize(("thrust_n", "hours"), [(1000, 30), (2500, 24), (10000, 12), (50000, 8)])
def test_a_chemical_stage_comes_near_the_two_impulses_from_leo(circles, thrust_n, hours):
    problem = circles(6678, 42164, thrust_n, first_deg=28, exhaust_km_s=3.1, minimize="fuel", duration_s=hours * 3600)
    solution = trajopt.solve(problem)
    assert 1 < solution.delta_v_km_s / 4.2206849 < 1.001
    assert trajopt.verify(solution).passed


@pytest.fixture(scope="module")
def held():
    """Its best path has a singular arc, so its switches stay held."""
    return trajopt.solve(trajopt.load(Path(__file__).parent / "hard" / "singular-arc.toml"))


def test_the_residual_of_held_switches_is_the_one_that_the_cartesian_replay_finds(held):
    (worst,) = (check.value for check in trajopt.verify(held).checks if check.name == "switching law")
    assert (held.status, held.unmet) == ("feasible", ("switching_law",))
    assert held.residuals["switching_law"] == pytest.approx(worst, rel=1e-3)


def test_held_switches_are_saved_and_fly_again(held, tmp_path):
    held.save(tmp_path / "result")
    loaded, time_s = trajopt.load_solution(tmp_path / "result"), 0.999 * held.time_of_flight_s
    assert loaded.at(time_s).position_km == pytest.approx(held.at(time_s).position_km, abs=1e-10)
    assert trajopt.verify(loaded).passed


def test_reference_switches_that_do_not_rise_are_refused(held, tmp_path):
    held.save(tmp_path / "result")
    file = tmp_path / "result" / "summary.json"
    summary = json.loads(file.read_text())
    next(part for part in summary.values() if isinstance(part, dict) and "proximal" in part)["proximal"][
        "switches"
    ].reverse()
    file.write_text(json.dumps(summary))
    with pytest.raises(trajopt.InputError, match="do not rise"):
        trajopt.load_solution(file.parent).at(1.0)
