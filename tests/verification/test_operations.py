"""The solver and the verifier agree on each key for operations about a planet, and the verifier heeds each."""

import math
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

import pytest

import trajopt
from trajopt import CartesianState, ClassicalOrbit, Drag, EquinoctialOrbit, Forces, GeoSlot, Objective, Spacecraft

pytestmark = pytest.mark.slow

EPOCH, HOUR = datetime(2027, 3, 21), timedelta(hours=1)
J2 = Forces(zonal=(1.08263e-3,))
START = ClassicalOrbit(a_km=12000, e=0.2, i_rad=0.35, raan_rad=0.4, argp_rad=1.0, true_anomaly_rad=0.3)
AHEAD = replace(START, a_km=14000, i_rad=0.37, true_anomaly_rad=1.0)
CRAFT = Spacecraft(mass_kg=500, thrust_n=15, exhaust_velocity_km_s=20)
BASE = trajopt.Problem(
    epoch=EPOCH,
    body=trajopt.Body.named("earth"),
    spacecraft=CRAFT,
    initial=START,
    target=ClassicalOrbit(a_km=17000, e=0.1),
    solver=trajopt.SolverSettings(threads=1),
)
LOW = {
    "spacecraft": replace(CRAFT, thrust_n=2),
    "initial": replace(START, a_km=6650, e=0.002, i_rad=0.9),
    "target": ClassicalOrbit(a_km=6750, e=0),
}
AIR = Drag(area_m2=200, coefficient=2.2, density_kg_m3=2.4e-11, altitude_km=300, scale_height_km=54)
MISS, FLIGHT = "miss at the target", "state along the primer"

# Each case is its changes to the base, then the false claims about it: a part, its changes, and the check that fails.
CASES = {
    "duty cycle": (
        {"spacecraft": replace(CRAFT, duty_cycle=0.9)},
        ("spacecraft", {"duty_cycle": 0.91}, "replay: mass"),
    ),
    "exponential air": (
        {**LOW, "drag": AIR},
        ("drag", {"coefficient": 2.3}, "replay: summed defects"),
        ("drag", {"scale_height_km": 55}, FLIGHT),
    ),
    "Harris-Priester air about the pole of date": (
        {
            **LOW,
            "drag": Drag(area_m2=200, coefficient=2.2, model="harris-priester"),
            "forces": replace(J2, pole="of date"),
        },
        (None, {"epoch": EPOCH + timedelta(days=10)}, FLIGHT),
        ("forces", {"pole": "z"}, FLIGHT),
    ),
    "Earth's pull about the Moon": (
        {
            "body": trajopt.Body.named("moon"),
            "spacecraft": replace(CRAFT, thrust_n=1),
            "initial": replace(START, a_km=4000),
            "target": ClassicalOrbit(a_km=6000, e=0.1),
            "forces": Forces(third_bodies=("earth",)),
        },
        (None, {"epoch": EPOCH + HOUR}, FLIGHT),
    ),
    "a lone periapsis": (
        {"target": ClassicalOrbit(periapsis_altitude_km=500)},
        ("target", {"periapsis_altitude_km": 500.01}, MISS),
    ),
    "a lone apoapsis": (
        {"target": ClassicalOrbit(apoapsis_altitude_km=20000)},
        ("target", {"apoapsis_altitude_km": 20000.01}, MISS),
        ("target", {"apoapsis_altitude_km": None, "periapsis_altitude_km": 20000}, MISS),
    ),
    "c3": ({"target": ClassicalOrbit(c3_km2_s2=0.5)}, ("target", {"c3_km2_s2": 0.5001}, MISS)),
    "a drifting node": (
        {"forces": J2, "target": ClassicalOrbit(a_km=17000, i_rad=0.4, raan_rad=0.6, raan_rate_rad_s=-2e-6)},
        ("target", {"raan_rate_rad_s": -2.001e-6}, MISS),
    ),
    "a local time": (
        {"target": ClassicalOrbit(a_km=17000, i_rad=0.4, local_time_h=14)},
        ("target", {"local_time_h": 14.001}, MISS),
    ),
    "a slot": (
        {"initial": replace(START, a_km=36000, e=0.1, i_rad=0.05), "target": GeoSlot(longitude_rad=-1.3), "forces": J2},
        ("target", {"longitude_rad": -1.30001}, MISS),
        (None, {"epoch": EPOCH + timedelta(seconds=0.1)}, MISS),
    ),
    "mean elements at both ends": (
        {
            "forces": replace(J2, pole="of date"),
            "initial": replace(START, elements="mean", true_anomaly_rad=None),
            "target": ClassicalOrbit(a_km=17000, e=0.1, i_rad=0.4, elements="mean"),
        },
        ("initial", {"elements": "osculating"}, "miss at the start"),
        ("target", {"elements": "osculating"}, MISS),
    ),
    "a mean, drifting plane, retrograde, for least fuel": (
        {
            "forces": J2,
            "objective": Objective(minimize="fuel", duration_s=6e4),
            "initial": replace(START, i_rad=1.8, true_anomaly_rad=None, mean_anomaly_rad=0.3, elements="mean"),
            "target": ClassicalOrbit(a_km=14000, e=0.1, raan_rad=0.4, raan_rate_rad_s=2e-7, elements="mean"),
        },
        ("initial", {"mean_anomaly_rad": None, "true_anomaly_rad": 0.3}, "miss at the start"),
        ("target", {"raan_rate_rad_s": 0.0}, MISS),
    ),
    "mean equinoctial elements with a phase": (
        {"forces": J2, "target": EquinoctialOrbit(p_km=16000, f=0.1, true_longitude_rad=2.0, elements="mean")},
        ("target", {"elements": "osculating"}, MISS),
    ),
    "orbits of other dates": (
        {
            "forces": replace(J2, third_bodies=("sun", "moon")),
            "initial": replace(START, epoch=EPOCH - 72 * HOUR),
            "target": replace(AHEAD, epoch=EPOCH + 200 * HOUR, elements="mean"),
        },
        ("initial", {"epoch": EPOCH - 72 * HOUR + timedelta(seconds=0.01)}, "miss at the start"),
        ("target", {"epoch": EPOCH + 200 * HOUR + timedelta(seconds=0.01)}, MISS),
        ("target", {"elements": "osculating"}, MISS),
    ),
    "drag on a dated start, but not on the target": (
        {
            "spacecraft": replace(CRAFT, thrust_n=2),
            "drag": AIR,
            "initial": CartesianState(position_km=(6680, 0, 0), velocity_km_s=(0, 7.725, 0.1), epoch=EPOCH - 3 * HOUR),
            "target": CartesianState(position_km=(6740, 0, 0), velocity_km_s=(0, 7.69, 0.1), epoch=EPOCH - 3.05 * HOUR),
        },
        ("drag", {"coefficient": 2.21}, "miss at the start"),
    ),
}


@cache
def solution_of(case):
    return trajopt.solve(replace(BASE, **CASES[case][0]))


def failures(solution):
    return {check.name for check in trajopt.verify(solution).failures}


@pytest.mark.parametrize("case", CASES)
def test_an_optimal_result_verifies_but_not_as_the_answer_to_a_like_problem(case):
    solution = solution_of(case)
    assert (solution.status, failures(solution)) == ("optimal", set())
    for part, changes, check in CASES[case][1:]:
        claimed = {part: replace(getattr(solution.problem, part), **changes)} if part else changes
        assert check in failures(replace(solution, problem=replace(solution.problem, **claimed))), changes


def test_the_drift_of_a_node_enters_the_final_hamiltonian():
    solution = solution_of("a drifting node")
    target = solution.problem.target
    still = replace(target, raan_rad=target.raan_rad - 2e-6 * solution.time_of_flight_s, raan_rate_rad_s=None)
    found = failures(replace(solution, problem=replace(solution.problem, target=still)))
    assert "final Hamiltonian" in found
    assert MISS not in found


@pytest.mark.parametrize(("start_e", "wanted"), [(0.0, set()), (0.2, {"corner at a round orbit"})])
def test_a_round_orbit_is_the_best_way_to_a_periapsis_only_if_it_needs_no_rounding(start_e, wanted):
    radius_km = 13000 if start_e else 17000
    ends = {"initial": replace(START, e=start_e), "target": ClassicalOrbit(a_km=radius_km, e=0)}
    solution = trajopt.solve(replace(BASE, spacecraft=replace(CRAFT, thrust_n=5), **ends))
    lone = ClassicalOrbit(periapsis_altitude_km=radius_km - BASE.body.radius_km)
    assert failures(replace(solution, problem=replace(solution.problem, target=lone))) == wanted


def test_the_summary_gives_the_place_that_was_asked_for_and_is_held_to_it():
    slot, node, mean = map(solution_of, ("a slot", "a local time", "mean elements at both ends"))
    assert (slot.final_east_longitude_deg, slot.final_local_time_h) == (pytest.approx(math.degrees(-1.3)), None)
    assert (node.final_local_time_h, node.final_east_longitude_deg) == (pytest.approx(14), None)
    found = mean.final_mean_elements
    assert (found["a_km"], found["e"], math.radians(found["i_deg"])) == pytest.approx((17000, 0.1, 0.4))
    for flattered in (
        replace(slot, final_east_longitude_deg=slot.final_east_longitude_deg + 1e-5),
        replace(node, final_local_time_h=node.final_local_time_h + 12),
        *(replace(mean, final_mean_elements={**found, name: value * (1 + 1e-6)}) for name, value in found.items()),
    ):
        assert failures(flattered) == {"figures for a review"}
