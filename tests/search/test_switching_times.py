"""Newton's method on the switching times, against shooting and against transfers that are solved again."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import trajopt
from trajopt.bvp.switched_flight import SwitchedFlight
from trajopt.search.context import Context
from trajopt.search.initial.guess import unknowns_of
from trajopt.search.refinement.switching_model import SwitchingModel
from trajopt.search.refinement.switching_times import extremal_near
from trajopt.symbolic.layout import DEPARTURE_SLOTS

pytestmark = pytest.mark.filterwarnings("ignore:spacecraft.thrust")

HERE = Path(__file__).parent


@pytest.fixture(
    scope="module", params=[HERE.parents[1] / "problems" / "earth-mars.toml", HERE / "hard" / "folding-throttle.toml"]
)
def shot(request):
    """A context, the extremal that shooting finds, and the same as a flight with set arcs."""
    extremal = trajopt.solve(problem := trajopt.load(request.param))._extremal
    with closing(Context.of(problem)) as context:
        yield context, extremal, SwitchedFlight.like(context.bvp, unknowns_of(context, extremal), extremal.path)


def test_an_extremal_of_shooting_solves_the_induced_problem(shot):
    context, _, flight = shot
    assert flight.error < 1e-6
    assert flight.wrong_sign().size < 1e-7
    assert SwitchingModel(flight, context.options.switching_times).least_curvature(1e-5) > 0


def test_it_returns_from_burns_that_are_out_of_place(shot):
    context, extremal, flight = shot
    step = 0.03 * flight.arcs * np.random.default_rng(0).uniform(-1, 1, len(flight.arcs))
    start = flight.moved(np.append(np.zeros(DEPARTURE_SLOTS), step))
    assert start.error > 1e-3
    assert extremal_near(context, start).objective == pytest.approx(extremal.cost, rel=1e-8)


def test_a_burn_that_does_not_belong_is_closed(shot):
    context, extremal, flight = shot
    coast = 2 * int(flight.arcs[::2].argmax())
    parts = flight.arcs[coast] * np.array([0.499, 0.002, 0.499])
    start = SwitchedFlight(
        flight.problem, flight.slots, np.concatenate([flight.arcs[:coast], parts, flight.arcs[coast + 1 :]])
    )
    found = extremal_near(context, start)
    assert found.objective == pytest.approx(extremal.cost, rel=1e-8)
    assert len(found.trajectory().legs) == len(extremal.path.legs)


@pytest.fixture(scope="module")
def held():
    solution = trajopt.solve(trajopt.load(HERE / "hard" / "nanoradian-trim.toml"))
    assert (solution.status, "switching_law" in solution.residuals) == ("optimal", True)
    return solution


def test_the_derivatives_of_held_switches_are_those_of_a_transfer_solved_again(held):
    problem = held.problem
    stronger = replace(problem.spacecraft, thrust_n=problem.spacecraft.thrust_n * 1.005)
    again = trajopt.solve(replace(problem, spacecraft=stronger))
    found = held.derivatives("spacecraft.thrust")
    change = stronger.thrust_n - problem.spacecraft.thrust_n
    assert found.switch_times_s * change == pytest.approx(
        again.switch_times_s - held.switch_times_s, rel=0.02, abs=1e-4
    )


@pytest.mark.parametrize(("curvature", "verdict"), [(1e-5, "minimum"), (-1e-5, "undecided"), (None, "undecided")])
def test_the_term_that_holds_switches_makes_no_minimum(held, monkeypatch, curvature, verdict):
    monkeypatch.setattr("trajopt.results.analysis.curvature_of_switches", lambda _: curvature)
    assert held._analysis.second_order().verdict == verdict
