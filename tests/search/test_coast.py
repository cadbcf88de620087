"""Least-fuel problems that need no fuel."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import trajopt
from trajopt.orbits.elements import cartesian_to_equinoctial

EARTH = trajopt.Body.named("earth")
J2 = 1.08263e-3
START = np.array([9000.0, 1000.0, 500.0, -0.5, 6.5, 2.5])
DURATION_S = 50_000.0


def state(values):
    return trajopt.CartesianState(position_km=tuple(values[:3]), velocity_km_s=tuple(values[3:]))


def coasted(j2):
    def rates(_, now):
        r = np.linalg.norm(now[:3])
        oblate = 1.5 * j2 * (EARTH.radius_km / r) ** 2 * (np.array([1, 1, 3]) - 5 * (now[2] / r) ** 2)
        return np.concatenate([now[3:], -EARTH.mu_km3_s2 * now[:3] / r**3 * (1 + oblate)])

    return state(solve_ivp(rates, (0, DURATION_S), START, "DOP853", rtol=1e-13, atol=1e-12).y[:, -1])


def orbit_of(end):
    p, f, g, h, k, _ = cartesian_to_equinoctial([*end.position_km, *end.velocity_km_s], EARTH.mu_km3_s2)
    return trajopt.EquinoctialOrbit(p_km=p, f=f, g=g, h=h, k=k)


def problem(initial, target, **more):
    return trajopt.Problem(
        body=EARTH,
        spacecraft=trajopt.Spacecraft(mass_kg=1000, thrust_n=1, exhaust_velocity_km_s=30),
        initial=initial,
        target=target,
        objective=trajopt.Objective(minimize="fuel", duration_s=DURATION_S),
        **more,
    )


ORBIT = trajopt.ClassicalOrbit(a_km=12000, e=0.2, i_rad=0.5, raan_rad=1, argp_rad=2, true_anomaly_rad=0.3)
SUN = trajopt.CircularSun(longitude_rad=1.0, obliquity_rad=0.4, period_s=3.156e7)
CASES = {
    "a state": lambda: problem(state(START), coasted(0.0)),
    "a state under J2": lambda: problem(state(START), coasted(J2), forces=trajopt.Forces(zonal=(J2,))),
    "a state, through eclipses": lambda: problem(state(START), coasted(0.0), shadow="cylinder", sun=SUN),
    "an orbit that J2 turns it to": lambda: problem(
        state(START), orbit_of(coasted(J2)), forces=trajopt.Forces(zonal=(J2,))
    ),
    "a place on it": lambda: problem(replace(ORBIT, true_anomaly_rad=None), replace(ORBIT, true_anomaly_rad=math.pi)),
}


@pytest.mark.parametrize("case", CASES)
def test_a_target_that_a_coast_reaches_costs_nothing(case, tmp_path):
    solution = trajopt.solve(CASES[case]())
    assert (solution.status, solution.propellant_kg, solution.thrust_arcs) == ("optimal", 0, 0)
    assert solution.time_of_flight_s == pytest.approx(DURATION_S, rel=1e-9)
    solution.save(tmp_path / "result")
    assert trajopt.verify(tmp_path / "result").passed


def test_a_transfer_with_no_burn_has_a_report_and_serves_as_a_guess(tmp_path):
    solution = trajopt.solve(CASES["a state"]())
    trajopt.write_report(solution, tmp_path / "report.html")
    assert "a coast reaches the target" in (tmp_path / "report.html").read_text(encoding="utf-8")
    higher = replace(solution.problem, target=replace(orbit_of(state(START)), p_km=1.001 * orbit_of(state(START)).p_km))
    assert trajopt.solve(higher, guess=solution).delta_v_km_s == pytest.approx(
        trajopt.solve(higher).delta_v_km_s, rel=0.01
    )
