"""A swarm over a mission's dates, excess velocities and counts of turns, with no costate among its unknowns.

Its merit is the cost with a strong engine and a quadratic running cost. Each leg is then so nearly linear that a few
Newton steps from a coast solve it, and they are taken for all the particles at once.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from trajopt.bvp.mission.kernel.plan import COSTATES
from trajopt.bvp.mission.problem import Mission, Variable
from trajopt.bvp.mission.shooting import AFTER, BEFORE, first_points, junctions_at, smoothed_propagator
from trajopt.propagation.job import Outcome
from trajopt.search.mission.options import SwarmOptions
from trajopt.symbolic import layout
from trajopt.symbolic.layout import GIVEN, LAM_MASS, LAM_P, LAM_T, TIME, F, G, L, P

_SOLVED = COSTATES - 1  # with no mass flow, lam_m acts on nothing
_RIDGE = 1e-12
_WIDEST_ORBIT = 4.0  # the semimajor axis over the radius, where an open orbit needs a mean motion


@dataclass(frozen=True)
class Start:
    unknowns: np.ndarray
    turns: np.ndarray


def _range(mission: Mission, variable: Variable, options: SwarmOptions) -> tuple[float, float]:
    if variable.kind == "duration" and mission.duration_kind == layout.FREE_DURATION:
        return math.log(options.durations[0]), math.log(options.durations[1])
    is_normal = variable.slot == layout.FIRST_TURN_SLOT - 1 or variable.slot == layout.JUNCTION_SLOTS - 1
    sine = math.pi / 2
    half = {"date": sine, "duration": sine, "bounded_excess": sine, "turn": sine, "angle": math.pi}
    half |= {"excess": options.excess, "log_size": options.log_size, "component": options.component}
    if variable.kind in half:
        reach = half[variable.kind] * (options.flatness if is_normal else 1.0)
        return -reach, reach
    return 0.0, options.root if variable.kind == "root" else 1.0


def _mean_motion(elements: np.ndarray) -> np.ndarray:
    f, g, longitude = elements[..., F], elements[..., G], elements[..., L]
    p_over_radius = 1 + f * np.cos(longitude) + g * np.sin(longitude)
    return np.asarray((np.maximum(1 - f**2 - g**2, p_over_radius / _WIDEST_ORBIT) / elements[..., P]) ** 1.5)


def _turns(junctions: np.ndarray, paces: np.ndarray) -> np.ndarray:
    """The whole turns with which each leg comes nearest to a pace between the mean motions at its ends."""
    first, last = junctions[:-1, :, AFTER], junctions[1:, :, BEFORE]
    slow, fast = _mean_motion(first), _mean_motion(last)
    span = (last[..., -1] - first[..., -1]) * slow * (fast / slow) ** paces
    behind = (first[..., L] - last[..., L]) / math.tau
    return np.asarray(np.maximum(np.round(span / math.tau + behind), np.floor(behind) + 1))


def misses(starts: np.ndarray, ends: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """In the slow elements and the time. The size and the duration count by their logarithms."""
    found = ends[..., : L + 1] - wanted[..., : L + 1]
    found[..., P] = np.log(ends[..., P] / wanted[..., P])
    found[..., L] = np.log((ends[..., TIME] - starts[..., TIME]) / (wanted[..., -1] - starts[..., TIME]))
    return np.asarray(found)


def priced_misses(ends: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """What it would cost to remove the misses, to first order."""
    slow = np.sum(ends[..., LAM_P : LAM_P + L] * (ends[..., :L] - wanted[..., :L]), axis=-1)
    return np.asarray(slow + ends[..., LAM_T] * (ends[..., TIME] - wanted[..., -1]))


class EnergyMerit:
    """Of points of the unit box: the mission's variables, and then a pace for each leg."""

    def __init__(self, mission: Mission, smoothing: float, options: SwarmOptions) -> None:
        self._mission, self._options = mission, options
        self._propagator = smoothed_propagator(mission, smoothing, options.tolerance)
        ranges = [_range(mission, variable, options) for variable in mission.variables]
        self._low, self._high = np.transpose(ranges + [options.pace] * mission.legs)
        self._shares = [column for column, variable in enumerate(mission.variables) if variable.kind == "share"]
        self.dimensions = len(self._low)
        self.starts: dict[bytes, Start] = {}  # by position

    def __call__(self, positions: np.ndarray) -> np.ndarray:
        mission, count = self._mission, len(positions)
        mission.meter.check_clock()
        variables, paces = np.split(self._low + positions * (self._high - self._low), [len(mission.variables)], axis=1)
        variables[:, self._shares] = np.sort(variables[:, self._shares], axis=1)
        junctions = junctions_at(mission, variables)
        turns = _turns(junctions, paces.T)
        starts, wanted = first_points(junctions, turns), junctions[1:, :, BEFORE]
        costs = self._shoot(starts.reshape(-1, layout.POINT_ROWS), wanted.reshape(-1, COSTATES)).reshape(-1, count)
        merits = costs.sum(axis=0) + mission.time_price * wanted[-1, :, -1]
        unknowns = np.hstack([variables, *starts[..., LAM_P : LAM_MASS + 1], np.ones((count, mission.legs - 1))])
        self.starts.update(zip(map(np.ndarray.tobytes, positions), map(Start, unknowns, turns.T), strict=True))
        return np.where(np.isfinite(merits), merits, np.inf)

    def _flown(self, points: np.ndarray) -> np.ndarray:
        ends, outcomes = self._propagator.fly_many(points.reshape(-1, layout.POINT_ROWS))
        ends[outcomes != Outcome.ARRIVED] = np.nan
        self._mission.meter.count(len(ends))
        return ends.reshape(points.shape)

    def _shoot(self, starts: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """The cost of each leg. Its costates are left in `starts`."""
        options, costates = self._options, slice(LAM_P, LAM_P + _SOLVED)
        alive = np.flatnonzero(np.isfinite(starts).all(axis=1) & (wanted[:, -1] > starts[:, TIME]))
        scales = np.ones((len(starts), _SOLVED))
        scales[:, P], scales[:, L] = 1 / starts[:, P], 1 / np.maximum(starts[:, GIVEN] - starts[:, L], 1.0)
        for share in options.newton_shares:
            if not len(alive):
                break
            points = np.repeat(starts[alive, None], 1 + _SOLVED, axis=1)
            points[:, 1:, costates] += options.nudge * np.eye(_SOLVED) * scales[alive, None]
            found = misses(points, self._flown(points), wanted[alive, None])
            flew = np.isfinite(found).all(axis=(1, 2))
            alive, found = alive[flew], found[flew]
            jacobians = (found[:, 1:] - found[:, :1]).swapaxes(1, 2) / options.nudge + _RIDGE * np.eye(_SOLVED)
            steps = -share * np.linalg.solve(jacobians, found[:, 0, :, None])[..., 0]
            reach = np.maximum(options.longest_step, np.linalg.norm(starts[alive, costates] / scales[alive], axis=1))
            steps *= np.minimum(1.0, reach / np.linalg.norm(steps, axis=1))[:, None]
            starts[alive, costates] += steps * scales[alive]
        costs = np.full(len(starts), np.inf)
        if len(alive):
            ends = self._flown(starts[alive])
            miss = np.linalg.norm(misses(starts[alive], ends, wanted[alive]), axis=1)
            running = ends[:, layout.DELTA_V]
            costs[alive] = (
                np.maximum(running + priced_misses(ends, wanted[alive]), running) * (1 + options.miss_weight * miss)
                + miss
            )
        return costs


def swarm_starts(mission: Mission, smoothing: float, options: SwarmOptions, rng: np.random.Generator) -> list[Start]:
    """The personal bests of one swarm, the best first."""
    from trajopt.numerics.swarm import ParticleSwarm  # late: pyswarms is slow to import

    merit = EnergyMerit(mission, smoothing, options)
    size = options.particles + options.particles_an_assist * (mission.legs - 1)
    swarm = ParticleSwarm(merit, size, merit.dimensions, options.neighbours, rng)
    generations = options.generations_with_assists if mission.legs > 1 else options.generations_a_variable
    swarm.run(round(generations * merit.dimensions))
    order = np.argsort(swarm.best_merits, kind="stable")[: np.isfinite(swarm.best_merits).sum()]
    return [merit.starts[position.tobytes()] for position in swarm.best_positions[order]]
