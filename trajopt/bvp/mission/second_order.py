"""Whether a mission is a local minimum: each leg between its junctions, and then the cost over their variables."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.mission.problem import Mission
from trajopt.bvp.mission.shooting import COSTATES, MissionShooting, unknowns_of
from trajopt.bvp.second_order import FLAT, SecondOrder, along, fixed_but, without_test
from trajopt.bvp.transitions import UndecidedError
from trajopt.numerics.constrained_newton import Expansion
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
    if (point := MissionShooting(mission, turns, 0.0).expand(unknowns)) is None:
        return SecondOrder(verdict="undecided", reason="the flight could not be flown again")
    point = _with_masses_as_variables(point, mission.legs)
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
