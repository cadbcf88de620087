"""The solver and the verifier, which share no physics, agree on each kind of end and of force."""

import math
from dataclasses import replace
from datetime import datetime

import pytest

import trajopt
from trajopt import ClassicalOrbit, EquinoctialOrbit, Forces, Objective, Planet, Spacecraft

START = ClassicalOrbit(a_km=12000, e=0.2, i_rad=0.35, raan_rad=0.4, argp_rad=1.0, true_anomaly_rad=0.3)
BASE = trajopt.Problem(
    body=trajopt.Body.named("earth"),
    spacecraft=Spacecraft(mass_kg=500, thrust_n=15, exhaust_velocity_km_s=20),
    initial=START,
    target=ClassicalOrbit(a_km=17000, e=0.1),
)
CHANGES = {
    "retrograde": {
        "initial": replace(START, i_rad=2.97, true_anomaly_rad=None),
        "target": ClassicalOrbit(a_km=17000, e=0.1, i_rad=math.pi, argp_rad=2.0),
    },
    "node and anomaly": {"target": ClassicalOrbit(a_km=17000, raan_rad=0.5, true_anomaly_rad=2.0)},
    "every force and the umbra": {
        "epoch": datetime(2027, 3, 21),
        "shadow": "umbra",
        "forces": Forces(zonal=(1.08e-3, -2.5e-6, -1.6e-6), third_bodies=("sun", "moon")),
        "target": ClassicalOrbit(a_km=17000, i_rad=0.38, argp_rad=1.2),
    },
    "a target that drifts": {
        "forces": Forces(zonal=(1.08e-3,)),
        "moving_target": True,
        "target": replace(START, a_km=14000, i_rad=0.37, true_anomaly_rad=1.0),
    },
    "planets on solar power": {
        "body": trajopt.Body.named("sun"),
        "spacecraft": Spacecraft(mass_kg=1000, thrust_n=1, exhaust_velocity_km_s=30, solar_power=True),
        "initial": Planet("earth"),
        "target": Planet("mars"),
        "epoch": datetime(2026, 10, 1),
    },
    "no mass flow": {
        "spacecraft": replace(BASE.spacecraft, exhaust_velocity_km_s=math.inf),
        "objective": Objective(minimize="fuel", duration_s=5e4),
        "target": EquinoctialOrbit(mean_motion_rad_s=2.9e-4, f=0.1, true_longitude_rad=2.0),
    },
}


def failures(solution):
    return {check.name for check in trajopt.verify(solution).failures}


@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=[pytest.mark.slow] * ("shadow" in changes)) for case, changes in CHANGES.items()]
)
def test_an_optimal_result_verifies_but_not_against_a_target_moved_a_little(case):
    solution = trajopt.solve(problem := replace(BASE, **CHANGES[case]))
    assert (solution.status, failures(solution)) == ("optimal", set())
    stated = {} if isinstance(problem.target, Planet) else vars(problem.target)
    moved = [
        replace(problem.target, **{name: value * (1 - 1e-4)})
        for name, value in stated.items()
        if value and isinstance(value, float)
    ]
    for target in moved or [Planet("venus")]:
        assert "miss at the target" in failures(replace(solution, problem=replace(problem, target=target)))


@pytest.mark.parametrize(("first_deg", "last_deg"), [(0.05, 0.5), pytest.param(179.99, 179.5, marks=pytest.mark.slow)])
def test_a_weak_engine_may_turn_the_plane_from_anywhere_on_an_orbit_just_off_the_equator(first_deg, last_deg):
    for raan_rad in (0.4, 1.6, 2.8):  # each rounds in its own way
        initial = ClassicalOrbit(a_km=7500, e=0.008, i_rad=math.radians(first_deg), raan_rad=raan_rad, argp_rad=2.0)
        target = ClassicalOrbit(a_km=7700, e=0.0, i_rad=math.radians(last_deg), raan_rad=raan_rad)
        problem = replace(BASE, spacecraft=replace(BASE.spacecraft, thrust_n=0.05), initial=initial, target=target)
        solution = trajopt.solve(problem)
        assert (solution.status, failures(solution)) == ("optimal", set())
    tilted = replace(problem, initial=replace(initial, i_rad=initial.i_rad + 1e-6))
    assert "miss at the start" in failures(replace(solution, problem=tilted))


def test_a_bound_on_the_revolutions_explains_the_costates_only_while_it_is_asked_for():
    solution = trajopt.solve(replace(BASE, objective=Objective(revolutions=3)))
    assert solution.revolutions == pytest.approx(3, abs=1e-6)
    verification = trajopt.verify(solution)
    assert (verification.status, verification.passed) == ("optimal", True)
    assert verification["bound on the revolutions"].passed
    assert failures(replace(solution, problem=BASE)) == {"transversality at the target"}


def test_a_corner_explains_the_costates_only_on_the_shadows_edge(solved):
    spiral = solved("eclipse-spiral")
    assert trajopt.verify(spiral)["corner at the start"].passed
    assert failures(spiral) == set()
    assert "transversality at the start" in failures(replace(spiral, problem=replace(spiral.problem, shadow="umbra")))


@pytest.mark.slow
def test_a_touch_is_checked(solved):
    solution = solved("gto-geo-touch")
    assert (solution.status, failures(solution)) == ("optimal", set())
    flipped = tuple(replace(arc, xi=-arc.xi) if arc.ended_by == "touch" else arc for arc in solution.arcs)
    assert {"sign of the touches", "costate jumps"} <= failures(replace(solution, arcs=flipped))
    lit = replace(solution.problem, shadow="umbra")
    assert "touches on the edge" in failures(replace(solution, problem=lit))
