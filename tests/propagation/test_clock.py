"""The two clocks give one flight, and the swept angle goes on where L turns back."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import trajopt
from trajopt.orbits.elements import equinoctial_to_cartesian
from trajopt.propagation.job import Outcome
from trajopt.propagation.prepare import prepare
from trajopt.propagation.propagator import Propagator, point_at
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic import layout
from trajopt.symbolic.layout import CLOCK, LAM_T, TIME, L

INCLINED = point_at([1.2, 0.1, 0.05, 0.1, 0.3, 1.0], [-0.5, 0.1, -0.1, 0.4, 0.3, 0.0, 0.1], 30.0)


def flown(model, point, *, swept):
    return Trajectory(Propagator(model.with_parameters(swept_clock=swept), model.exact), point)


@pytest.fixture
def spiral(problems):
    problem = trajopt.load(problems / "eclipse-spiral.toml")
    return prepare(replace(problem, objective=trajopt.Objective()), 1e6).with_parameters(thrust=0.004)


def test_both_clocks_give_the_same_flight_through_eclipses(spiral):
    by_longitude, by_angle = (flown(spiral, INCLINED, swept=swept) for swept in (False, True))
    assert len(by_angle.legs) > 4
    assert np.abs(by_angle.nodes[:, CLOCK] - by_angle.nodes[:, L]).max() > 1e-3
    times = np.linspace(0, 0.9 * by_longitude.duration, 25)
    assert by_angle.at_times(times)[:, :CLOCK] == pytest.approx(by_longitude.at_times(times)[:, :CLOCK], abs=1e-9)


def test_the_time_costate_stays_minus_the_hamiltonian(spiral):
    path = flown(spiral, INCLINED, swept=False)
    assert np.ptp(path.nodes[:, LAM_T]) > 1e-8  # it jumps, as the Sun moves
    assert path.propagator.observe(path.nodes)[:, layout.HAMILTONIAN] == pytest.approx(-path.nodes[:, LAM_T], abs=1e-11)


def test_where_the_longitude_turns_back_the_flight_obeys_newton(problems):
    model = prepare(trajopt.load(problems / "cnes-10n.toml"), 1e6)
    model = model.with_parameters(thrust=1.5, inverse_exhaust=0, radius=0.1)
    point = point_at([1, 0, 0, 1.2, 0, 0.7], [0, 0, 0, 0.3, 1, 0, 0], 1.5)
    assert flown(model, point, swept=False).outcome == Outcome.STALLED
    path = flown(model, point, swept=True)
    assert path.outcome == Outcome.ARRIVED
    assert np.diff(path.nodes[:, L]).min() < 0

    def motion(t, state):
        position, velocity = state.reshape(2, 3)
        radial, normal = position / np.linalg.norm(position), np.cross(position, velocity)
        normal /= np.linalg.norm(normal)
        primer = path.propagator.observe(path.at_times(np.array([t])))[
            0, layout.PRIMER_RADIAL : layout.PRIMER_NORMAL + 1
        ]
        push = 1.5 * primer / np.linalg.norm(primer) @ [radial, np.cross(normal, radial), normal]
        return [*velocity, *(push - radial / (position @ position))]

    first, last = equinoctial_to_cartesian(path.nodes[[0, -1], : L + 1], 1.0)
    replay = solve_ivp(motion, (0, path.nodes[-1, TIME]), first, method="DOP853", rtol=1e-10, atol=1e-10)
    assert replay.y[:, -1] == pytest.approx(last, abs=1e-7)
