"""The published costates, jumps and switch-time derivatives, against finite differences."""

from dataclasses import replace

import numpy as np
import pytest

import trajopt
from trajopt.orbits.elements import equinoctial_to_cartesian
from trajopt.propagation.propagator import NO_CONTACTS
from trajopt.results.columns import table_of
from trajopt.results.flown import Flown
from trajopt.results.sample import COSTATE_NAMES
from trajopt.symbolic.layout import CLOCK, LAM_P, TIME, L


def test_time_costates_are_the_gradient_of_the_least_time(solved):
    solution = solved("bryson-ho")
    later, earlier = (solved("bryson-ho", f"initial.a={a} km").time_of_flight_s for a in (1.0001, 0.9999))
    assert (solution.costates_of, solution.units.length_km, solution.units.time_s) == ("time", 1, 1)
    assert solution.initial_costates[0] == pytest.approx((later - earlier) / 2e-4, rel=1e-5)
    assert solution.table["hamiltonian"] == pytest.approx(-1, abs=1e-8)


def test_fuel_costates_are_the_gradient_of_minus_the_final_mass(solved, mars):
    heavier, lighter = (solved("earth-mars", f"spacecraft.mass={m} kg").final_mass_kg for m in (1000.1, 999.9))
    assert mars.costates_of == "minus final mass"
    assert mars.initial_costates[-1] == pytest.approx(-(heavier - lighter) / 0.2, rel=1e-5)
    assert mars.table["lam_m"][-1] == pytest.approx(-1, abs=1e-8)


def test_without_mass_flow_the_hamiltonian_is_the_slope_of_the_impulse(solved):
    def lasting(seconds):
        changes = ("spacecraft.exhaust_velocity=inf km/s", "objective.minimize=fuel", f"objective.duration={seconds} s")
        return solved("bryson-ho", *changes)

    solution = lasting(4.0)
    assert (solution.costates_of, solution.propellant_kg) == ("impulse", 0)
    assert solution.table["lam_m"][-1] == pytest.approx(0, abs=1e-8)
    slope = (lasting(4.001).delta_v_km_s - lasting(3.999).delta_v_km_s) / 0.002
    assert solution.table["hamiltonian"] == pytest.approx(slope, rel=1e-4)


def test_switching_function_follows_from_the_primer_and_sets_the_throttle(mars):
    at = mars.at(np.random.default_rng(0).uniform(0, mars.time_of_flight_s, 200))
    exhaust = mars.problem.spacecraft.exhaust_velocity_km_s / mars.units.speed_km_s
    wanted = np.linalg.norm(at.primer, axis=1) / (at.mass_kg / 1000) + at.costates[:, -1] / exhaust
    assert at.switching_function == pytest.approx(wanted, abs=1e-12)
    assert np.array_equal(at.throttle, wanted > 0)
    assert mars.at(mars.switch_times_s).switching_function == pytest.approx(0, abs=1e-11)


def test_primer_is_minus_the_costate_of_the_velocity(mars):
    at, units = mars.at(1e7), mars.units
    elements = at.elements / [units.length_km, 1, 1, 1, 1, 1]
    steps = 1e-6 * np.eye(6)
    jacobian = (
        equinoctial_to_cartesian(elements + steps, 1.0) - equinoctial_to_cartesian(elements - steps, 1.0)
    ) / 2e-6
    velocity_costate = np.linalg.solve(jacobian, at.costates[:6])[3:]
    assert at.direction * np.linalg.norm(at.primer) == pytest.approx(-velocity_costate, abs=1e-8)


def test_xi_gives_the_jump_of_the_costates_and_the_hamiltonian(spiral):
    sun, units, table = spiral.problem.sun, spiral.units, spiral.table

    def psi(point):
        r = equinoctial_to_cartesian(point[:6], 1.0)[:3] * units.length_km
        turn = sun.longitude_rad + 2 * np.pi * point[6] * units.time_s / sun.period_s
        to_sun = [np.cos(turn), np.sin(turn) * np.cos(sun.obliquity_rad), np.sin(turn) * np.sin(sun.obliquity_rad)]
        return r @ to_sun / np.linalg.norm(r) + np.sqrt(1 - spiral.problem.body.radius_km**2 / (r @ r))

    for arc in spiral.arcs[20:22]:
        row = np.flatnonzero(table["arc"] == arc.index)[-1]
        point = [table[name][row] for name in ("p_km", "f", "g", "h", "k", "true_longitude_rad", "t_s")]
        point /= np.array([units.length_km, 1, 1, 1, 1, 1, units.time_s])
        gradient = np.array([psi(point + step) - psi(point - step) for step in 1e-5 * np.eye(7)]) / 2e-5
        names = ("lam_p", "lam_f", "lam_g", "lam_h", "lam_k", "lam_L", "hamiltonian")
        jump = [table[name][row + 1] - table[name][row] for name in names]
        assert jump == pytest.approx(arc.xi * gradient * [-1, -1, -1, -1, -1, -1, 1], rel=1e-5)
    assert [arc.ended_by for arc in spiral.arcs[20:22]] == ["shadow entry", "shadow exit"]


@pytest.mark.parametrize("name", ["earth-mars", "eclipse-spiral"])
def test_switch_time_derivatives_agree_with_finite_differences(solved, name):
    solution = solved(name)
    extremal, derivatives = solution._extremal, solution.switch_time_derivatives
    assert derivatives.shape == (len(solution.switch_times_s), 7)

    def nudged(index, step):
        point = extremal.first_point.copy()
        point[LAM_P + index] += step
        flown = Flown(replace(extremal, first_point=point))
        nodes = flown.trajectory.nodes
        return flown.costates(nodes[:1])[0, index], nodes[[leg.last for leg in flown.legs[:-1]], TIME]

    for index in range(7):
        (above, later), (below, earlier) = nudged(index, 1e-7), nudged(index, -1e-7)
        slopes = (later - earlier) * solution.units.time_s / (above - below)
        assert derivatives[:, index] == pytest.approx(slopes, abs=1e-5 * np.abs(derivatives).max())


def test_a_start_within_rounding_of_an_exit_has_the_costates_of_its_first_row(spiral):
    def leaving_at(longitude):
        point = spiral._extremal.first_point.copy()
        point[[L, CLOCK]] += longitude - point[L]
        return Flown(replace(spiral._extremal, first_point=point, contacts=NO_CONTACTS))

    waiting = leaving_at(spiral._extremal.first_point[L] - 1e-12)
    flown = leaving_at(waiting.trajectory.nodes[waiting.trajectory.legs[0].last, L] - 1e-14)
    before_the_jump, table = flown.costates(flown.trajectory.nodes[:1])[0], table_of(flown)
    assert flown.initial_costates == pytest.approx([table[name][0] for name in COSTATE_NAMES], rel=1e-12)
    assert flown.initial_costates != pytest.approx(before_the_jump, rel=1e-6)


def test_at_keeps_the_shape_of_its_times_and_agrees_with_the_table(spiral):
    assert isinstance(spiral.at(100).mass_kg, float)
    assert spiral.at(np.ones((2, 5))).position_km.shape == (2, 5, 3)
    assert spiral.at([]).costates.shape == (0, 7)
    after = np.append(np.diff(spiral.table["t_s"]) > 0, True)  # of two rows at one time, `at` gives the second
    at = spiral.at(spiral.table["t_s"][after])
    assert np.array_equal(at.throttle, spiral.table["throttle"][after])
    assert at.costates[:, 5] == pytest.approx(spiral.table["lam_L"][after], abs=1e-8)
    assert at.position_km[:, 0] == pytest.approx(spiral.table["x_km"][after], abs=1e-6)


@pytest.mark.parametrize("t_s", [-1, 1e9, np.nan, [0, np.inf], "noon"])
def test_at_refuses_a_time_outside_the_flight(mars, t_s):
    with pytest.raises(trajopt.InputError, match=r"^t_s: "):
        mars.at(t_s)
