"""A pass through a user's zone is no eclipse: in the counts, the arcs, the figures and the verifier."""

import json
from dataclasses import replace

import numpy as np
import pytest

import trajopt
from trajopt.custom import Physics
from trajopt.custom import symbols as s
from trajopt.plots import plot_eclipse_durations, plot_path
from trajopt.results.arcs import spells
from trajopt.results.headlines import headlines

PHYSICS = Physics(no_thrust_zones=[s.y < -0.9 * s.r, abs(s.t - 9000) < 2500])
SUN_LONGITUDE = 1.1


@pytest.fixture(scope="module")
def solution():
    problem = trajopt.Problem(
        body=trajopt.Body.named("earth"),
        spacecraft=trajopt.Spacecraft(mass_kg=500, thrust_n=15, exhaust_velocity_km_s=20),
        initial=trajopt.ClassicalOrbit(a_km=12000, e=0.2, i_rad=0.35, raan_rad=0.4, argp_rad=1.0, true_anomaly_rad=0.3),
        target=trajopt.ClassicalOrbit(a_km=17000, e=0.1),
        shadow="cylinder",
        sun=trajopt.CircularSun(longitude_rad=SUN_LONGITUDE, obliquity_rad=0.0, period_s=3e7),
        custom=PHYSICS,
    )
    return trajopt.solve(problem)


def runs(inside):
    return int(np.count_nonzero(np.diff(inside.astype(int), prepend=0) == 1))


def test_eclipses_and_zone_passes_are_each_counted_as_the_geometry_gives_them(solution):
    t_s = np.linspace(0, solution.time_of_flight_s, 4001)
    x, y, z = solution.at(t_s).position_km.T
    r, angle = np.sqrt(x * x + y * y + z * z), SUN_LONGITUDE + 2 * np.pi * t_s / 3e7
    in_shadow = x * np.cos(angle) + y * np.sin(angle) < -np.sqrt(r * r - 6378.137**2)
    in_zone = (y < -0.9 * r) | (abs(t_s - 9000) < 2500)
    kinds = np.array([arc.kind for arc in solution.arcs])[np.searchsorted([arc.end_s for arc in solution.arcs], t_s)]
    assert np.array_equal(kinds, np.where(in_shadow, "eclipse", np.where(in_zone, "zone", "thrust")))
    assert (solution.eclipses, solution.zone_passes) == (runs(in_shadow), runs(in_zone))
    assert dict(headlines(solution))["zone passes"].startswith(str(runs(in_zone)))


def test_the_figures_tell_them_apart(solution):
    assert {"eclipse", "zone"} <= {line.get_label() for line in plot_path(solution).lines}
    assert len(plot_eclipse_durations(solution).lines[0].get_xdata()) == solution.eclipses


def as_eclipses(solution):
    arcs = tuple(replace(arc, kind="eclipse") if arc.kind == "zone" else arc for arc in solution.arcs)
    return replace(solution, arcs=arcs, eclipses=len(spells(arcs, "eclipse")))


def test_the_verifier_tells_them_apart(solution, tmp_path):
    solution.save(tmp_path)
    assert trajopt.verify(trajopt.load_solution(tmp_path, custom=PHYSICS)).failures == ()
    assert not trajopt.verify(as_eclipses(solution))["eclipse times"].passed
    assert not trajopt.verify(replace(solution, zone_passes=solution.zone_passes + 1))["summary against rows"].passed


def test_an_older_folder_that_calls_them_all_eclipses_still_verifies(solution, tmp_path):
    as_eclipses(solution).save(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    del summary["zone_passes"], summary["greatest_thrust_n"], summary["longest_eclipse_s"], summary["shortest_burn_s"]
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    older = trajopt.load_solution(tmp_path, custom=PHYSICS)
    assert (older.zone_passes, older.greatest_thrust_n) == (None, pytest.approx(15))
    assert trajopt.verify(older).failures == ()
