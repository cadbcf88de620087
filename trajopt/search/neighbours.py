"""The extremal of a slightly different problem that has the same arcs, by Newton's method alone."""

from __future__ import annotations

import math
from contextlib import closing

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.mission.problem import Mission
from trajopt.bvp.mission.shooting import MissionShooting, unknowns_of
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.verdict import judge
from trajopt.problem.model import Problem
from trajopt.search.budget import Budget
from trajopt.search.context import Context
from trajopt.search.corrector import converge, polish
from trajopt.search.initial import guess
from trajopt.search.mission.homotopy import corrected
from trajopt.search.mission.options import MissionOptions

_MARGIN = 1e-5  # of the tolerance: differences of neighbours need every digit that a flight has


def neighbouring(extremal: Extremal, problem: Problem) -> Extremal | None:
    with np.errstate(all="ignore"):
        if extremal.mission:
            mission = Mission(problem, Budget(math.inf))
            unknowns, turns = unknowns_of(mission, extremal)
            return corrected(MissionShooting(mission, turns, 0.0), unknowns, MissionOptions(margin=_MARGIN))
        with closing(Context.of(problem)) as stated:
            context, bvp = stated, stated.bvp
            if extremal.model.is_to_round_orbit:
                context = stated.about(BoundaryValueProblem(bvp.model.to_round_orbit(), bvp.estimate, bvp.meter))
            formulation, unknowns = guess.formulation_of(context.bvp, extremal), guess.unknowns_of(context, extremal)
            found = converge(
                context,
                *guess.with_nodes_of(context, extremal, formulation, unknowns),
                context.options.guess.same_problem,
            )
            if found is None:
                return None
            found = polish(context, found)
            return judge(
                found.shooting.improve(found, context.options.refinement.last, _MARGIN * context.bvp.tolerance)
            )
