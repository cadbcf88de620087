"""What lies beside an extremal: that of a slightly different problem, and the cost along its held switches."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.induced_problem import LostFlightError
from trajopt.bvp.mission.problem import Mission
from trajopt.bvp.mission.shooting import MissionShooting, unknowns_of
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.switched_flight import SwitchedFlight
from trajopt.bvp.verdict import judge
from trajopt.problem.model import Problem
from trajopt.search.budget import Budget
from trajopt.search.context import Context
from trajopt.search.corrector import converge, polish
from trajopt.search.initial import guess
from trajopt.search.mission.homotopy import corrected
from trajopt.search.mission.options import MissionOptions
from trajopt.search.options.refinement import SwitchingTimes
from trajopt.search.refinement.switching_model import SwitchingModel
from trajopt.search.refinement.switching_times import extremal_near

_MARGIN = 1e-5  # of the tolerance: differences of neighbours need every digit that a flight has


@contextmanager
def _context(extremal: Extremal, problem: Problem) -> Iterator[Context]:
    with closing(Context.of(problem)) as stated:
        if extremal.model.is_to_round_orbit:
            bvp = stated.bvp
            yield stated.about(BoundaryValueProblem(bvp.model.to_round_orbit(), bvp.estimate, bvp.meter))
        else:
            yield stated


def _switched_flight(extremal: Extremal) -> SwitchedFlight | None:
    """None if more than its switches shapes its arcs: the same switches then give no extremal."""
    if extremal.mission or extremal.model.structure.restart_delay:
        return None
    with _context(extremal, extremal.model.problem) as context, suppress(LostFlightError):
        bvp = BoundaryValueProblem(context.bvp.model, context.bvp.estimate, Budget(math.inf))
        flight = SwitchedFlight.like(bvp, guess.unknowns_of(context, extremal), extremal.path)
        return flight if flight.error < context.options.switching_times.stationary_error else None
    return None


def curvature_of_switches(extremal: Extremal) -> float | None:
    """The cost's least curvature along an extremal's held switches, where it can be measured."""
    options = SwitchingTimes()
    with suppress(LostFlightError, np.linalg.LinAlgError):
        if flight := _switched_flight(extremal):
            return SwitchingModel(flight, options).least_curvature(options.difference)
    return None


def neighbouring(extremal: Extremal, problem: Problem) -> Extremal | None:
    with np.errstate(all="ignore"):
        if extremal.regularization.proximal:  # shooting would leave its switches where they are held
            flight = _switched_flight(extremal)
            with _context(extremal, problem) as context:
                found = extremal_near(context, flight)
                return judge(found) if found else None
        if extremal.mission:
            mission = Mission(problem, Budget(math.inf))
            unknowns, turns = unknowns_of(mission, extremal)
            return corrected(MissionShooting(mission, turns, 0.0), unknowns, MissionOptions(margin=_MARGIN))
        with _context(extremal, problem) as context:
            formulation, unknowns = guess.formulation_of(context.bvp, extremal), guess.unknowns_of(context, extremal)
            stated = guess.with_nodes_of(context, extremal, formulation, unknowns)
            found = converge(context, *stated, context.options.guess.same_problem)
            if found is None:
                return None
            found = polish(context, found)
            return judge(
                found.shooting.improve(found, context.options.refinement.last, _MARGIN * context.bvp.tolerance)
            )
