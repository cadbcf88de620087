"""The table and the arcs, against Cartesian mechanics written here."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import trajopt
from trajopt.orbits.elements import cartesian_to_classical

STATE = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s", "mass_kg")


def columns(solution, *names):
    return np.column_stack([solution.table[name] for name in names])


def replay_miss(solution, arc):
    """The relative miss after flying one arc from a spline of the table's direction."""
    craft, mu = solution.problem.spacecraft, solution.problem.body.mu_km3_s2
    rows = solution.table["arc"] == arc.index
    t, state = solution.table["t_s"][rows], columns(solution, *STATE)[rows]
    aim, force = (
        CubicSpline(t, columns(solution, "ux", "uy", "uz")[rows]),
        1e-3 * craft.thrust_n * (arc.kind == "thrust"),
    )

    def rates(t, y):
        push = force / y[6] * aim(t) / np.linalg.norm(aim(t))
        return [*y[3:6], *(push - mu * y[:3] / np.linalg.norm(y[:3]) ** 3), -force / craft.exhaust_velocity_km_s]

    miss = solve_ivp(rates, t[[0, -1]], state[0], "DOP853", rtol=1e-11, atol=1e-12).y[:, -1] - state[-1]
    return max(np.linalg.norm(miss[part]) / np.linalg.norm(state[-1, part]) for part in np.s_[:3, 3:6, 6:])


def assert_well_formed(solution):
    t, arc = solution.table["t_s"], solution.table["arc"]
    assert all(np.isfinite(column).all() for column in solution.table.values())
    assert np.array_equal(np.unique(arc), [item.index for item in solution.arcs])
    assert (t[0], t[-1]) == (0, solution.time_of_flight_s)
    for item in solution.arcs:
        times = t[arc == item.index]
        assert (times[0], times[-1]) == (item.start_s, item.end_s)
        assert np.all(np.diff(times) > 0)
        assert len(times) >= (8 if item.kind == "thrust" else 2)
        assert set(solution.table["throttle"][arc == item.index]) == {int(item.kind == "thrust")}
    assert np.diff(solution.table["true_longitude_rad"]).max() <= math.tau / 48 + 1e-9


@pytest.mark.parametrize("name", ["earth-mars", "bryson-ho", "eclipse-spiral"])
def test_a_spline_of_the_direction_flies_each_arc_again(solved, name):
    solution = solved(name)
    assert_well_formed(solution)
    assert max(replay_miss(solution, arc) for arc in solution.arcs[-6:]) < 1e-6


def test_arcs_join_and_add_up_to_the_rocket_equation(mars):
    craft = mars.problem.spacecraft
    assert [arc.kind for arc in mars.arcs] == ["thrust", "coast", "thrust", "coast", "thrust"]
    assert [arc.ended_by for arc in mars.arcs] == ["switching function"] * 4 + ["arrival"]
    assert all(arc.end_s == following.start_s for arc, following in pairwise(mars.arcs))
    burning_s = sum(arc.duration_s for arc in mars.arcs if arc.kind == "thrust")
    assert mars.propellant_kg == pytest.approx(1e-3 * craft.thrust_n / craft.exhaust_velocity_km_s * burning_s, 1e-10)
    assert mars.delta_v_km_s == pytest.approx(craft.exhaust_velocity_km_s * math.log(1000 / mars.final_mass_kg), 1e-10)
    assert sum(arc.delta_v_km_s for arc in mars.arcs) == pytest.approx(mars.delta_v_km_s, 1e-12)
    assert (mars.thrust_arcs, mars.eclipses) == (3, 0)
    assert set(mars.table["thrust_n"].round(12)) == {0, 0.5}


def test_angles_give_the_inertial_direction(mars):
    r, v = columns(mars, *STATE[:3]), columns(mars, *STATE[3:6])
    radial, normal = (x / np.linalg.norm(x, axis=1, keepdims=True) for x in (r, np.cross(r, v)))
    alpha, beta = (np.radians(columns(mars, name)) for name in ("alpha_deg", "beta_deg"))
    wanted = np.cos(beta) * (np.sin(alpha) * radial + np.cos(alpha) * np.cross(normal, radial)) + np.sin(beta) * normal
    assert columns(mars, "ux", "uy", "uz") == pytest.approx(wanted, abs=1e-12)


def test_a_retrograde_flight_is_published_in_inertial_axes(solved):
    solution = solved("bryson-ho", "initial.i=170 deg", "initial.raan=40 deg", "target.i=172 deg")
    assert solution.turned_axes
    assert replay_miss(solution, solution.arcs[0]) < 1e-6
    classical = cartesian_to_classical(columns(solution, *STATE[:6]), 1.0)[1:-1]
    ours = columns(solution, "a_km", "e", "i_deg", "raan_deg", "argp_deg")[1:-1]
    assert ours[:, :2] == pytest.approx(classical[:, :2], abs=1e-10)
    assert ours[:, 2:] == pytest.approx(np.degrees(classical[:, 2:5]) % 360, abs=1e-7)
    assert solution.table["i_deg"][[0, -1]] == pytest.approx([170, 172])


def test_a_thousand_revolutions_keep_the_rules(long_spiral):
    assert_well_formed(long_spiral)
    assert long_spiral.eclipses > 990
    assert len(long_spiral.table["t_s"]) < 70_000


def test_a_flight_that_ends_early_says_so(solved, reflown, tmp_path):
    attempt = reflown(solved("bryson-ho"), 50, thrust=30)
    assert (attempt.status, attempt.arcs[-1].ended_by) == ("failed", "stopped")
    assert attempt.revolutions < 50
    attempt.save(tmp_path)
    assert trajopt.load_solution(tmp_path).time_of_flight_s == attempt.time_of_flight_s


@pytest.mark.parametrize("past_the_event_rad", [0.0, 4e-15, 1e-12, 1e-9])
def test_a_vanishing_last_arc_keeps_the_rules(mars, reflown, past_the_event_rad):
    span = mars.arcs[1].end_longitude_rad + past_the_event_rad - mars.arcs[0].start_longitude_rad
    assert_well_formed(reflown(mars, span / math.tau))


def test_lowest_altitude_is_that_of_dense_sampling(mars):
    radii = np.linalg.norm(mars.at(np.linspace(0, mars.time_of_flight_s, 5001)).position_km, axis=1)
    assert mars.lowest_altitude_km + mars.problem.body.radius_km == pytest.approx(radii.min(), rel=1e-6)


def test_a_low_pass_and_an_unmet_condition_are_warned_of(spiral):
    assert spiral.warnings == ()
    assert "altitude of 149.0 km" in replace(spiral, lowest_altitude_km=149.0).warnings[0]
    assert "point of arrival" in replace(spiral, status="feasible", unmet=("arrival_phase",)).warnings[0]


@pytest.mark.slow
def test_a_touch_ends_an_arc_but_not_a_burn(solved):
    solution = solved("gto-geo-touch")
    assert_well_formed(solution)
    (touch,) = (arc for arc in solution.arcs if arc.ended_by == "touch")
    assert touch.xi < 0
    assert solution.thrust_arcs == sum(arc.kind == "thrust" for arc in solution.arcs) - 1
    assert touch.end_s not in solution.switch_times_s
