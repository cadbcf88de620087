"""Multiple shooting, against single shooting and against central differences."""

from dataclasses import replace

import numpy as np
import pytest

import trajopt
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.regularization import Regularization
from trajopt.propagation.trajectory import Trajectory
from trajopt.search.context import Context
from trajopt.search.initial.guess import formulation_of, unknowns_of
from trajopt.search.mesh import on_mesh
from trajopt.symbolic.layout import CLOCK, ENERGY_SLOT, MASS_SLOT, PHASE_SLOT, SLOW_SLOTS, TIME

FREE = Longitude.FREE
PENALTY = {"penalty_width": 0.4, "penalty_heights": (0.2, 0.0)}
# The shadow is zone 0, so the floor is 1.
CASES = {
    "eclipses": ("eclipse-spiral", Formulation(Regularization(), FREE, FREE)),
    "a touch of the shadow": ("eclipse-spiral", Formulation(Regularization(), FREE, FREE, touches=((0, 9.2),))),
    "touches of the floor": ("eclipse-spiral", Formulation(Regularization(), FREE, FREE)),
    "corners": ("eclipse-spiral", Formulation(Regularization(), Longitude.CORNER, Longitude.CORNER, 0, 0)),
    "switches": ("eclipse-fuel-6-days", Formulation(Regularization(), arrival=FREE)),
    "a restart delay": ("eclipse-spiral", Formulation(Regularization(), FREE, FREE)),
    "the swept clock": ("eclipse-spiral", Formulation(Regularization(), FREE, FREE)),
    "a penalty": ("eclipse-spiral", Formulation(Regularization(**PENALTY), FREE, FREE)),
    "the averaged model": ("eclipse-spiral", Formulation(Regularization(zone_width=0.1, nodes=48), arrival=FREE)),
}


def single_iterate(problems, case, threads=1):
    name, formulation = CASES[case]
    problem = replace(trajopt.load(problems / f"{name}.toml"), solver=trajopt.SolverSettings(threads=threads))
    if case in ("touches of the floor", "the swept clock"):
        initial = trajopt.ClassicalOrbit(a_km=12000, e=0.2, i_rad=0.3, raan_rad=0.4, argp_rad=1.0)
        problem = replace(problem, initial=initial, objective=trajopt.Objective())
    if case == "touches of the floor":
        formulation = replace(formulation, touches=((1, 7.7), (1, 14.0), (1, 17.0)))  # the last is at no pass
    context = Context.of(replace(problem, restart_delay_s=400.0) if case == "a restart delay" else problem)
    context.bvp.model = context.bvp.model.with_parameters(swept_clock=case == "the swept clock")
    unknowns = np.full(FIRST_TOUCH + len(formulation.touches), -1e-3)
    unknowns[:SLOW_SLOTS] = -0.5, 0.1, -0.15, 0.05, 0.07
    unknowns[[ENERGY_SLOT, MASS_SLOT, PHASE_SLOT, FINAL_LONGITUDE]] = 0.1, 0.05, 4.6, 20.5
    return context, context.shooting(formulation).evaluate(unknowns)


@pytest.mark.parametrize("case", CASES)
def test_nodes_on_a_flight_leave_it_as_it_was(problems, case):
    context, single = single_iterate(problems, case)
    multiple = on_mesh(context, single)
    assert len(multiple.restarts) > 10
    assert multiple.defect < 1e-9
    rows = single.shooting.rows
    assert multiple.outputs[rows] == pytest.approx(single.outputs[rows], rel=1e-8, abs=1e-9)
    legs, whole = multiple.trajectory().legs, single.trajectory().legs
    assert [leg.ended_by for leg in legs] == [leg.ended_by for leg in whole]
    assert legs[-1].time_tangents == pytest.approx(whole[-1].time_tangents, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize(("share", "is_rounding"), [(5e-13, True), (1e-9, False)])
def test_rounding_of_a_nodes_time_is_spread_along_the_segment_and_a_real_gap_is_not(problems, share, is_rounding):
    multiple = on_mesh(*single_iterate(problems, "eclipses"))
    propagator, restarts = multiple.shooting.propagator, multiple.restarts[-1:].copy()
    whole = Trajectory(propagator, multiple.first_point, restarts=restarts)
    restarts[0, TIME] *= 1 + share
    late = Trajectory(propagator, multiple.first_point, restarts=restarts)
    before = np.flatnonzero(whole.nodes[:, CLOCK] < restarts[0, CLOCK])[-1]
    assert (late.nodes[before, TIME] > whole.nodes[before, TIME]) == is_rounding


@pytest.mark.parametrize("case", CASES)
def test_a_step_closes_the_gaps_and_moves_the_outputs_as_its_linear_model_says(problems, case):
    context, single = single_iterate(problems, case)
    shooting, unknowns = (multiple := on_mesh(context, single)).shooting, multiple.unknowns
    iterate = shooting.evaluate(
        shooting.moved(unknowns, np.random.default_rng(0).normal(0, 1e-5, len(shooting.active)))
    )
    model, flown = iterate.model, iterate.flown
    step = model.reduced.plan(flown, 0.1)[0]
    share = 1e-6 / model.length(step)
    ahead, behind = (shooting.fly(shooting.moved(flown.unknowns, way * share * model.as_step(step))) for way in (1, -1))

    closing = (ahead.defects - behind.defects) / shooting.sizes / (2 * share)
    assert closing == pytest.approx(-flown.defects / shooting.sizes, abs=1e-4 * model.length(step))
    expected = (model.outputs_after(flown, step) - flown.outputs)[shooting.rows]
    differences = (ahead.outputs - behind.outputs)[shooting.rows] / (2 * share)
    assert differences == pytest.approx(expected, abs=1e-4 * np.abs(expected).max())


def test_it_reaches_the_solution_of_single_shooting_on_any_number_of_threads(problems, solved):
    extremal, found = solved("eclipse-spiral")._extremal, []
    for threads in (1, 2):
        context = single_iterate(problems, "eclipses", threads)[0]
        unknowns = unknowns_of(context, extremal)
        unknowns[:2] += 0.002
        start = on_mesh(context, context.shooting(formulation_of(context.bvp, extremal)).evaluate(unknowns))
        assert start.error > 1e-3
        found.append(start.shooting.improve(start, context.options.corrector.near))
        context.close()
    assert found[0].is_converged
    assert found[0].objective == pytest.approx(extremal.cost, rel=1e-9)
    assert (found[0].unknowns == found[1].unknowns).all()
