"""The conditions at the two ends, from one rule: there the costate is a combination of the constraints' gradients.

The vector that is tested has the six costates of the elements at departure, then on arrival those six, lam_m and
lam_t = -H, each less the cost's own derivative. A zone's edge under an end, and a bound on the revolutions, may join
the constraints, but only with a multiplier in its proper range. So does a limit that an end rests on, with the
multiplier that the summary states; its sign is checked with those of the touches. A mission's dates have checks of
their own, so here its time of arrival counts as fixed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from trajopt.problem.missions import is_mission
from trajopt.results.verification import geometry
from trajopt.results.verification.ends import End
from trajopt.results.verification.geometry import LONGITUDE, MASS, STATE, TIME, VELOCITY, Array, largest, length
from trajopt.results.verification.hamiltonian import Hamiltonian
from trajopt.results.verification.outcome import Check
from trajopt.results.verification.track import Track

_ARRIVAL = 6  # where the arrival's part of the vector starts
_SIZE = _ARRIVAL + TIME + 1
_LONGITUDES = [LONGITUDE, _ARRIVAL + LONGITUDE]
_ON_BOUND = 1e-6


@dataclass(frozen=True)
class _Bound:
    """An inequality that holds with equality. `column` is scaled so that its multiplier lies from 0 to `most`."""

    name: str
    column: Array
    most: float


def transversality_checks(track: Track, hamiltonian: Hamiltonian, departure: End, arrival: End) -> list[Check]:
    problem, limit = track.solution.problem, max(1e-6, 100 * track.tolerance)
    final_value = hamiltonian.value(arrival.point, track.costates[:, -1], track.throttle[-1])
    vector = np.concatenate([track.element_costates[STATE, 0], track.element_costates[:, -1], [-final_value]])
    vector[_ARRIVAL + MASS] += track.solution.costates_of == "minus final mass"
    vector[_ARRIVAL + TIME] -= track.solution.costates_of == "time"
    vector += _jump_on_limits(track, departure) - _jump_on_limits(track, arrival)

    # lam_L and H are as small as the thrust, so they are measured against the engine's share of H.
    weights = np.full(_SIZE, 1 / np.float64(max(track.costate_size, hamiltonian.switching_size)))
    turn_rates = [
        length(geometry.momentum(end.point)) / geometry.dot(end.point, end.point) for end in (departure, arrival)
    ]
    weights[[*_LONGITUDES, _ARRIVAL + TIME]] = np.array([*turn_rates, 1.0]) / hamiltonian.size

    columns = [_placed(end, end.gradient(item.miss)) for end in (departure, arrival) for item in end.constraints]
    columns += [np.eye(_SIZE)[_ARRIVAL + TIME]] if problem.objective.duration_s or is_mission(problem) else []
    bounds = [*_corners(track, hamiltonian, departure), *_corners(track, hamiltonian, arrival)]
    bounds += _revolution_bound(track, weights)

    def judged(active: tuple[_Bound, ...]) -> list[Check]:
        matrix = np.column_stack([*columns, *(bound.column for bound in active)]) * weights[:, None]
        multipliers, left = geometry.fit(matrix, vector * weights)
        shares = multipliers[len(columns) :]
        return [
            Check("transversality at the start", largest(left[:_ARRIVAL]), limit),
            Check("transversality at the target", largest(left[_ARRIVAL : _ARRIVAL + MASS]), limit),
            Check("final mass costate", largest(left[_ARRIVAL + MASS]), limit),
            Check("final Hamiltonian", largest(left[_ARRIVAL + TIME]), limit),
            *(Check(b.name, largest(-share, share - b.most), limit) for b, share in zip(active, shares, strict=True)),
            *(
                Check("corner at a round orbit", _beyond_cone(*multipliers[index : index + 3]), limit)
                for index, item in enumerate([*departure.constraints, *arrival.constraints])
                if item.is_corner
            ),
        ]

    def faults(checks: list[Check]) -> float:
        """A bound that explains the costates but has the wrong multiplier is the clearer fault to report."""
        return sum((1.0 if index < 4 else 0.9) * (not check.passed) for index, check in enumerate(checks))

    choices = (active for count in range(min(len(bounds), 3) + 1) for active in combinations(bounds, count))
    checks = min(map(judged, choices), key=faults)
    return [check for check in checks if not (is_mission(problem) and check.name == "final Hamiltonian")]


def _beyond_cone(of_apse: float, *of_eccentricity: float) -> float:
    """With the apse held, a little eccentricity in any direction must cost more in size than it saves."""
    return largest((math.hypot(*of_eccentricity) + of_apse) / np.abs(of_apse))


def _placed(end: End, gradient: Array) -> Array:
    """The initial mass and time are fixed, so their costates are free."""
    column = np.zeros(_SIZE)
    if end.row == 0:
        column[:_ARRIVAL] = gradient[STATE]
    else:
        column[_ARRIVAL:] = gradient
    return column


def _jump_on_limits(track: Track, end: End) -> Array:
    """xi grad psi. An end on a limit is a touch, and the usual conditions hold on the far side of its jump."""
    jump = np.zeros(_SIZE)
    for name, psi in track.world.limits.items():
        for row, xi in track.touches(name):
            if row == end.row % len(track.arc):
                jump += xi * _placed(end, end.gradient(psi))
    return jump


def _corners(track: Track, hamiltonian: Hamiltonian, end: End) -> Iterator[_Bound]:
    """A start on a zone's exit, or an arrival on its entry, takes any share of the full jump there.

    A start any earlier than the shadow's exit costs the whole of a restart delay, so there the share has no bound.
    """
    point = end.point
    flow = np.concatenate([point[VELOCITY], track.world.acceleration(point), [0.0, 1.0]])
    gain = track.throttle[end.row] * hamiltonian.gain(point, track.costates[:, end.row])
    for index in range(len(track.world.zones)):
        psi = track.scaled_zone(index)
        if gain > 0 and abs(psi(point)) < max(_ON_BOUND, 10 * track.tolerance):
            rate = geometry.gradient(psi, point, 2e-5 * geometry.sizes(point)) @ flow
            name = "corner at the start" if end.row == 0 else "corner at the target"
            walled = end.row == 0 and index in track.world.shadow_zones and track.solution.problem.restart_delay_s
            yield _Bound(name, _placed(end, end.gradient(psi)) * gain / rate, math.inf if walled else 1.0)


def _revolution_bound(track: Track, weights: Array) -> Iterator[_Bound]:
    """The change of longitude rests on a whole number of turns, and the cost must press it outwards."""
    if (revolutions := track.solution.problem.objective.revolutions) is not None:
        beyond = np.ptp(track.elements[LONGITUDE]) / math.tau - revolutions
        if min(beyond, 1 - beyond) < _ON_BOUND:
            column = np.eye(_SIZE)[_LONGITUDES].sum(axis=0) / weights[_LONGITUDES].max()
            yield _Bound("bound on the revolutions", math.copysign(1, beyond - 0.5) * column, math.inf)
