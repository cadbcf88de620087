"""Removing the damping from the jumps, and making touches of the passes that only graze a zone.

An eclipse costs about the square root of its depth, so an optimum often just grazes the shadow on some pass. There the
ordinary jump is unbounded. Damping leaves such a pass a very short eclipse, which is how it is recognised.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from trajopt.flight.job import LOG_EVENTS, LOG_MARK, LOG_SLOPE, LOG_XI, LOG_ZONE, Mark
from trajopt.search.formulation import FIRST_TOUCH
from trajopt.search.newton import converge
from trajopt.search.shooting import Shot
from trajopt.symbolic.layout import L

_PEAK = 3**0.25  # the damped multiplier is largest where psi's slope is this many dampings


@dataclass(frozen=True)
class _Pass:
    zone: int
    longitude: float
    xi: float
    slope: float


def _passes(shot: Shot) -> list[_Pass]:
    """The shot's passes through zones with thrust on either side, shallowest first."""
    logged = shot.shooter.shoot(shot.unknowns, LOG_EVENTS)
    entries, found = {}, []
    for row in () if logged is None else logged.flight.log:
        zone = int(row[LOG_ZONE])
        if row[LOG_MARK] == Mark.ENTRY:
            entries[zone] = row
        elif row[LOG_MARK] == Mark.EXIT and (entry := entries.pop(zone, None)) is not None and (entry[LOG_XI] or row[LOG_XI]):
            slope = (row[LOG_SLOPE] - entry[LOG_SLOPE]) / 2
            found.append(_Pass(zone, (entry[L] + row[L]) / 2, entry[LOG_XI] + row[LOG_XI], slope))
    return sorted(found, key=lambda item: item.slope)


def _with_touches(shot: Shot, passes: list[_Pass], damping: float) -> Shot | None:
    """Solve with these passes as touches beside the shot's own, releasing any whose multiplier takes the wrong sign."""
    kept = zip(shot.formulation.touches, shot.unknowns[FIRST_TOUCH:], strict=True)
    touches = sorted([*kept, *(((item.zone, item.longitude), item.xi) for item in passes)], key=lambda item: item[0][1])
    unknowns = shot.unknowns[:FIRST_TOUCH]
    while True:
        formulation = replace(shot.formulation.at(damping=damping), touches=tuple(place for place, _ in touches))
        start = np.concatenate([unknowns, [xi for _, xi in touches]])
        found = converge(shot.shooter.context, formulation, start, flights=24, radius=0.05, patience=8)
        if found is None or (multipliers := found.unknowns[FIRST_TOUCH:]).max(initial=0.0) <= 0:
            return found
        touches = [item for index, item in enumerate(zip(formulation.touches, multipliers, strict=True)) if index != multipliers.argmax()]
        unknowns = found.unknowns[:FIRST_TOUCH]


def undamp(shot: Shot) -> Shot:
    """The solution with exact jumps, or failing that the one with the least damping."""
    for _ in range(6):
        damping, passes = shot.formulation.level.damping, _passes(shot)
        grazing = sum(item.slope < _PEAK * damping for item in passes)
        doubtful = sum(item.slope < 4 * damping for item in passes)
        counts = [count for count in (grazing, grazing + 1, grazing - 1) if 0 <= count <= doubtful]
        for count in counts:
            if found := _with_touches(shot, passes[:count], 0.0):
                return found
        lighter = (_with_touches(shot, passes[:count], damping * share) for share in (0.4, 0.7) for count in dict.fromkeys((0, min(grazing, 1))))
        if (found := next(filter(None, lighter), None)) is None:
            break
        shot = found
    return shot
