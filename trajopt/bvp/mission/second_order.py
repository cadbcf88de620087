"""Whether a mission is a local minimum: each leg between its junctions, and then the cost over their variables."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.mission.kernel.plan import COSTATES
from trajopt.bvp.mission.problem import Mission
from trajopt.bvp.mission.shooting import MissionShooting, unknowns_of
from trajopt.bvp.second_order import FLAT, SecondOrder, along, fixed_but, without_test
from trajopt.bvp.transitions import UndecidedError
from trajopt.numerics.constrained_newton.interface import Expansion, expand
from trajopt.problem.model import Planet
from trajopt.propagation.job import Mark
from trajopt.symbolic.layout import MASS


def _with_masses_as_variables(point: Expansion, legs: int) -> Expansion:
    """The cost's slope by the mass at an assist is the jump of lam_m there."""
    count, masses = point.variables, point.variables + COSTATES * legs
    jumps = [count + COSTATES * leg - 1 for leg in range(1, legs)]
    columns = [*range(count), *range(masses, len(point.unknowns)), *range(count, masses)]
    rows = [*range(count), *jumps, *(row for row in range(count, len(point.unknowns)) if row not in jumps)]
    jacobian = point.jacobian.copy()
    jacobian[jumps] /= -point.scale
    return replace(
        point, jacobian=jacobian[np.ix_(rows, columns)], residual=point.residual[rows], variables=count + legs - 1
    )


def _idle_variables(mission: Mission, extremal: Extremal) -> list[int]:
    """The duration and the date, where they only lengthen a coast along the Keplerian orbit of an end.

    Every neighbour then has an equal that leaves them as they are, so the test may hold them.
    """
    legs, idle = extremal.path.legs, set()
    for kind, leg, end in (("date", legs[0], mission.junctions[0]), ("duration", legs[-1], mission.junctions[-1])):
        rests = not (leg.thrusting or end.propagator.model["excess"] or isinstance(end.orbit, Planet))
        if rests and mission.fuel and mission.model.is_keplerian:
            idle.add(kind)
    if "duration" not in idle:  # the date moves the arrival too
        idle.clear()
    return [index for index, variable in enumerate(mission.variables) if variable.kind in idle]


def _holding(point: Expansion, held: list[int]) -> Expansion:
    jacobian = np.delete(np.delete(point.jacobian, held, axis=0), held, axis=1)
    return replace(
        point, jacobian=jacobian, residual=np.delete(point.residual, held), variables=point.variables - len(held)
    )


def second_order_of_mission(mission: Mission, extremal: Extremal) -> SecondOrder:
    if plain := without_test(extremal):
        return plain
    assists = [leg.last for leg in extremal.path.legs if leg.ended_by == Mark.ASSIST]
    try:
        for first, last in zip([0, *(row + 1 for row in assists)], [*assists, None], strict=True):
            found = along(extremal, (fixed_but(), fixed_but(*[MASS] * (last is None))), first, last)
            if found.verdict != "minimum":
                return found
    except (UndecidedError, np.linalg.LinAlgError) as error:
        return SecondOrder(verdict="undecided", reason=str(error))
    unknowns, turns = unknowns_of(mission, extremal)
    if (point := expand(MissionShooting(mission, turns, 0.0), unknowns)) is None:
        return SecondOrder(verdict="undecided", reason="the flight could not be flown again")
    point = _holding(_with_masses_as_variables(point, mission.legs), _idle_variables(mission, extremal))
    if point.curves_more_than(FLAT):
        reason = (
            "no leg has a conjugate point, and the cost curves upward in the dates, speeds, turns and free elements"
        )
        return SecondOrder(verdict="minimum", reason=reason)
    if point.curves_more_than(-FLAT):
        return SecondOrder(
            verdict="undecided", reason="the cost is flat along a mix of the dates, speeds, turns and free elements"
        )
    return SecondOrder(
        verdict="not a minimum",
        reason="the cost curves downward along a mix of the dates, speeds, turns and free elements",
    )
