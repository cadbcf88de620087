"""The necessary conditions along the flight: costate equations, steering, switching and jumps."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from trajopt.problem.missions import is_mission
from trajopt.results.verification import geometry
from trajopt.results.verification.engine import delayed_exits, too_short_to_burn
from trajopt.results.verification.geometry import MASS, STATE, TIME, Array, largest, length, unit
from trajopt.results.verification.hamiltonian import COSTATES, ENERGY, Hamiltonian
from trajopt.results.verification.outcome import Check
from trajopt.results.verification.replay import Replay
from trajopt.results.verification.track import EDGE_BLUR, Track

_STEP = 2e-5
_VANISHED = 2e-6  # of the greatest primer


def optimality_checks(track: Track, hamiltonian: Hamiltonian) -> Iterator[Check]:
    points, costates, starts, table = track.points, track.costates, track.starts, track.solution.table
    thrusting, values = track.throttle > 0, hamiltonian.value(points, costates, track.throttle)
    primer = hamiltonian.primer(points, costates)
    astray = length(track.direction - unit(primer))
    if is_mission(track.solution.problem):  # its primer may vanish at an end, where the replay judges the direction
        ends = [0, -1]
        astray[ends] = np.where(length(primer[:, ends]) < _VANISHED * largest(length(primer)), 0.0, astray[ends])
    yield Check("steering along the primer", largest(astray[thrusting]), 1e-7)

    rows, scales = np.vstack([points, costates, values]), _scales(track, hamiltonian)[:, starts]
    throttle, first, last = track.throttle[starts], rows[:, starts], rows[:, starts + 1]
    replay = Replay(
        lambda flown, some: hamiltonian.rates(flown, throttle[some], track.is_capped[some]), first, last, scales
    )
    defects = np.abs(replay.defects / scales)
    yield Check("state along the primer", largest(defects[:TIME]), 1e-8)
    yield Check("costate equations", largest(defects[COSTATES]), 1e-7)
    yield Check("Hamiltonian along arcs", largest(np.abs(replay.defects[ENERGY])) / hamiltonian.size, 1e-5)
    stated_switching = np.abs(table["switching_function"] - hamiltonian.switching(points, costates))
    stated = largest(
        stated_switching / hamiltonian.switching_size, np.abs(table["hamiltonian"] - values) / hamiltonian.size
    )
    yield Check("columns of S and H", stated, 1e-6)
    yield _switching_law(track, hamiltonian, replay)
    if not track.is_assist.all():
        yield from _jumps(track, hamiltonian, values)
    yield from _limit_touches(track, hamiltonian)


def _scales(track: Track, hamiltonian: Hamiltonian) -> Array:
    """A size for each value of a replay. Those of the costates make each product with its state's size alike."""
    sizes = geometry.sizes(track.points)
    product = np.maximum(length(track.costates[STATE] * sizes[STATE]), 1e-3 * track.costate_size)
    of_mass = np.full_like(product, max(track.costate_size, largest(np.abs(track.costates[MASS]))))
    return np.vstack([sizes, product / sizes[STATE], of_mass, product / sizes[TIME] + hamiltonian.size])


def _switching_law(track: Track, hamiltonian: Hamiltonian, replay: Replay) -> Check:
    """The engine runs just where it may and, for least fuel, where S is positive, unless that burn was dropped."""
    thrusting, limit = track.throttle[track.starts] > 0, max(EDGE_BLUR, 10 * track.tolerance)
    problem, coasting = track.solution.problem, ~thrusting & (track.interval_kinds != "wait")
    if problem.objective.minimize == "time":
        coasting &= ~track.of_intervals(too_short_to_burn(track))
        return Check("needless coasting", largest(-replay.least(lambda at: -track.clearance(at), coasting)), limit)

    def switching(values: Array) -> Array:
        return hamiltonian.switching(values, values[COSTATES]) / hamiltonian.switching_size

    if problem.spacecraft.min_burn_s:
        rows = track.last_rows[[arc.ended_by == "switching function" for arc in track.solution.arcs]]
        idle = np.abs(switching(np.vstack([track.points[:, rows], track.costates[:, rows]])))
    else:
        idle = -replay.least(lambda values: -np.minimum(switching(values), track.clearance(values)), coasting)
    return Check("switching law", largest(-replay.least(switching, thrusting), idle), limit)


def _jumps(track: Track, hamiltonian: Hamiltonian, values: Array) -> Iterator[Check]:
    """lam+ = lam- - xi grad psi and H+ = H- + xi dpsi/dt, at all but assists; xi is 0 but on an edge or a limit.

    With a restart delay, H also rises at the shadow's exit by the gain that it loses when the engine starts.
    """
    arcs, joints = track.solution.arcs[:-1], track.joints
    points, xi = track.points[:, joints], np.array([arc.xi for arc in arcs])
    touch, sizes = np.array([arc.ended_by == "touch" for arc in arcs]), geometry.sizes(points)
    gradients, distances = np.zeros_like(points), np.zeros(len(arcs))
    for index, psi in enumerate(track.world.zones):
        on_edge = np.array([arc.zone == index for arc in arcs])
        gradients[:, on_edge] = geometry.gradient(psi, points[:, on_edge], _STEP * sizes[:, on_edge])
        distances[on_edge] = track.scaled_zone(index)(points[:, on_edge])
    for name, psi in track.world.limits.items():
        if (on_limit := np.array([arc.limit == name for arc in arcs])).any():
            gradients[:, on_limit] = geometry.gradient(psi, points[:, on_limit], _STEP * sizes[:, on_limit])

    # The engine's share of H, over a radian, is the size of an ordinary jump.
    ordinary = hamiltonian.size * sizes[TIME]
    wanted = (-xi * gradients * sizes)[:TIME]
    found = (track.costates[:, joints + 1] - track.costates[:, joints]) * sizes[:TIME]
    yield Check(
        "costate jumps", largest((length(found - wanted) / (ordinary + length(wanted)))[~track.is_assist]), 1e-6
    )
    rises = values[joints + 1] - values[joints] - xi * gradients[TIME]
    misses = np.abs(rises - _delayed_gains(track, hamiltonian)) * sizes[TIME] / (ordinary + length(wanted))
    delayed = np.isin(np.arange(len(arcs)), list(delayed_exits(track)))
    yield Check("Hamiltonian at switches", largest(misses[~delayed & ~track.is_assist]), 1e-6)
    if delayed.any():
        yield Check("jump before a restart", largest(misses[delayed]), 1e-6)
    if touch.any():
        wrong_way = np.sign(xi) * length(wanted) / ordinary
        limit = max(EDGE_BLUR, 10 * track.tolerance)
        # A pass that clears the zone is no touch, and then has no jump.
        loose = np.minimum(distances, length(wanted) / ordinary)
        yield Check("touches on the edge", largest(loose[touch]), limit)
        yield Check("sign of the touches", largest(wrong_way[touch]), 10 * limit)


def _delayed_gains(track: Track, hamiltonian: Hamiltonian) -> Array:
    """At each joint: the engine's gain at a restart, negative there and positive at the exit that it follows."""
    rises = np.zeros(len(track.joints))
    for leaving, restart in delayed_exits(track).items():
        if restart is not None and restart < len(rises):
            row = track.joints[restart] + 1
            rises[leaving] = track.throttle[row] * hamiltonian.gain(track.points[:, row], track.costates[:, row])
            rises[restart] = -rises[leaving]
    return rises


def _limit_touches(track: Track, hamiltonian: Hamiltonian) -> Iterator[Check]:
    """Each lies on its limit, and its multiplier holds the path back from there; so does that of an end."""
    distances, pulls = [], []
    for name, psi in track.world.limits.items():
        if touches := track.touches(name):
            rows, xi = map(np.array, zip(*touches, strict=True))
            points = track.points[:, rows]
            sizes = geometry.sizes(points)
            slopes = length((geometry.gradient(psi, points, _STEP * sizes) * sizes)[:TIME])
            distances.append(np.abs(track.scaled_limit(name)(points)))
            pulls.append(xi * slopes / (hamiltonian.size * sizes[TIME]))
    if distances:
        limit = max(EDGE_BLUR, 10 * track.tolerance)
        yield Check("touches on the limits", largest(*distances), limit)
        yield Check("sign of the limits' multipliers", largest(*pulls), 10 * limit)
