"""Removing the damping from the jumps, and making touches of the passes that only graze a zone.

An eclipse costs about the square root of its depth, so an optimum often just grazes the shadow on some pass. There the
ordinary jump is unbounded. Damping leaves such a pass a very short eclipse, which is how it is recognised.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from trajopt.flight.job import LOG_MARK, LOG_SLOPE, LOG_XI, LOG_ZONE, Mark
from trajopt.flight.trajectory import Trajectory
from trajopt.search.formulation import DAMPING, Formulation
from trajopt.search.kernel.plan import FIRST_TOUCH, FIRST_TOUCH_PSI
from trajopt.search.newton import converge, is_converged
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot
from trajopt.symbolic.layout import CLOCK, FIRST_ZONE, SWITCHING

_MOST_SUSPECTS = 14


@dataclass(frozen=True)
class _Pass:
    """`slope` is psi's at the edge, per radian; for a near miss, what it would be as far inside."""

    zone: int
    longitude: float
    xi: float
    slope: float

    def is_among(self, places: list[tuple[int, float]]) -> bool:
        return any(zone == self.zone and abs(longitude - self.longitude) < 1.5 for zone, longitude in places)


def _eclipses(path: Trajectory) -> list[_Pass]:
    entries, found, log = {}, [], path.flight.log
    for row in log[np.isin(log[:, LOG_MARK], (Mark.ENTRY, Mark.EXIT))]:
        zone = int(row[LOG_ZONE])
        if row[LOG_MARK] == Mark.ENTRY:
            entries[zone] = row
        elif (entry := entries.pop(zone, None)) is not None and (xi := entry[LOG_XI] + row[LOG_XI]):
            found.append(
                _Pass(zone, float(entry[CLOCK] + row[CLOCK]) / 2, float(xi), (row[LOG_SLOPE] - entry[LOG_SLOPE]) / 2)
            )
    return found


def _near_misses(path: Trajectory) -> list[_Pass]:
    """The local minima of each psi that the flight passes with the engine on; inside the zone only if it is soft."""
    all_psi, found, spacing = path.flyer.observe(path.nodes)[:, FIRST_ZONE:], [], 0.02
    least = -0.15 if path.flyer.variant.soft_zones else 1e-9
    first, last = path.nodes[0, CLOCK] + 0.1, path.nodes[-1, CLOCK] - 0.1
    for zone, psi in enumerate(all_psi.T):
        dips = 1 + np.flatnonzero(
            (psi[1:-1] < psi[:-2]) & (psi[1:-1] <= psi[2:]) & (psi[1:-1] > least) & (psi[1:-1] < 0.15)
        )
        longitudes = path.nodes[dips, CLOCK]
        for _ in range(3):
            longitudes = np.clip(longitudes, first, max(first, last))
            points = path.at_clocks((longitudes + spacing * np.array([[-1], [0], [1]])).ravel())
            seen = path.flyer.observe(points)
            before, here, after = seen[:, FIRST_ZONE + zone].reshape(3, -1)
            bend = np.maximum(before - 2 * here + after, 1e-12) / spacing**2
            longitudes = longitudes - np.clip((after - before) / (2 * spacing * bend), -0.4, 0.4)
        wanted = (
            (here > least)
            & (seen[len(dips) : 2 * len(dips), SWITCHING] > 0)
            & (longitudes > first)
            & (longitudes < last)
        )
        found += [
            _Pass(zone, float(longitudes[i]), 0.0, float(np.sqrt(2 * abs(here[i]) * bend[i])))
            for i in np.flatnonzero(wanted)
        ]
    return found


def _passes(shot: Shot) -> list[_Pass]:
    """The passes that are not touches yet, those nearest to grazing first."""
    path = shot.trajectory()
    known = list(shot.formulation.touches)
    return sorted(
        (item for item in _eclipses(path) + _near_misses(path) if not item.is_among(known)), key=lambda item: item.slope
    )


def _with_suspects(shot: Shot, suspects: list[_Pass], formulation: Formulation) -> Shot | None:
    """The best shot in which none of the suspects is entered: each is touched or cleared, as its multiplier demands."""
    kept = zip(shot.formulation.touches, shot.unknowns[FIRST_TOUCH:], strict=True)
    touches = sorted(
        [*kept, *(((item.zone, item.longitude), item.xi) for item in suspects)], key=lambda item: item[0][1]
    )
    formulation = replace(formulation, touches=tuple(place for place, _ in touches))
    unknowns = np.concatenate([shot.unknowns[:FIRST_TOUCH], [xi for _, xi in touches]])
    return Shooter(shot.shooter.context, formulation).attempt(unknowns, flights=30, radius=0.2, patience=6)


def _without_cleared(shot: Shot) -> Shot | None:
    multipliers = shot.unknowns[FIRST_TOUCH:]
    touching = np.flatnonzero((shot.figures[FIRST_TOUCH_PSI:] < shot.shooter.acceptable) & (multipliers < 0))
    if len(touching) == len(multipliers):
        return shot
    formulation = replace(shot.formulation, touches=tuple(shot.formulation.touches[index] for index in touching))
    return converge(
        shot.shooter.context, formulation, np.concatenate([shot.unknowns[:FIRST_TOUCH], multipliers[touching]])
    )


def _lightened(shot: Shot, damping: float, tries: int) -> Shot | None:
    """The solution at a lower damping. Each try that stalls makes a suspect of the pass that stood in its way."""
    old, passes = shot.formulation.level.damping, _passes(shot)
    # Past about one damping, the damped multiplier falls with depth as the exact one does.
    suspects = [item for item in passes if item.slope < (1.4 if item.xi else 2.5) * old][: _MOST_SUSPECTS // 2]
    for _ in range(tries):
        found = _with_suspects(shot, suspects, shot.formulation.at(damping=damping))
        if found and is_converged(found):
            return _without_cleared(found)
        places = [(item.zone, item.longitude) for item in suspects]
        waiting = [item for item in passes if not item.is_among(places)]
        in_the_way = [(item.zone, item.longitude) for item in (_passes(found) if found else waiting)[:1]]
        added = [item for item in waiting if item.is_among(in_the_way)] or waiting[:1]
        if not added or added[0].slope > 8 * old or len(suspects) + len(shot.formulation.touches) >= _MOST_SUSPECTS:
            break
        suspects += added[:1]
    return None


def enter_with_touches(soft: Shot, formulation: Formulation) -> Shot | None:
    """From soft zones to the sharp ones of `formulation`, with the passes that lie in a soft edge as suspects."""
    # A pass at an angle d from the edge of a shadow of half-angle b has a slope of about sqrt(2 b d).
    near = [item for item in _passes(soft) if item.slope**2 < 0.8 * soft.formulation.level.zone_width]
    for count in dict.fromkeys(min(len(near), most) for most in (5, 1, _MOST_SUSPECTS)):
        if count and (found := _with_suspects(soft, near[:count], formulation)) and is_converged(found):
            return _without_cleared(found)
    return None


def undamp(shot: Shot) -> Shot:
    """The solution with exact jumps, or failing that the one with the least damping."""
    for _ in range(4 + 2 * (shot.formulation.level.damping > DAMPING)):
        if shot.formulation.level.damping <= 2 * DAMPING and (found := _lightened(shot, 0.0, 3)):
            return found
        lighter = (_lightened(shot, shot.formulation.level.damping * share, 2) for share in (0.5, 0.8))
        if (found := next(filter(None, lighter), None)) is None:
            break
        shot = found
    return shot
