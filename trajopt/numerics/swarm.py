"""A particle swarm on the unit box: a topology of ours on pyswarms' back end. All of that library's quirks stay here.

Importing pyswarms takes a good part of a second, so import this module only when a swarm is needed.

References
----------
M. Clerc and J. Kennedy, IEEE Trans. Evol. Comput. 6 (2002), for the constriction coefficients.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np


@contextmanager
def _logging_left_alone() -> Iterator[None]:
    """Unless LOG_CFG names a set-up, importing pyswarms writes report.log and replaces the root logger's handlers."""
    before = os.environ.get("LOG_CFG")
    os.environ["LOG_CFG"] = str(Path(__file__).with_name("quiet_logging.yaml"))
    try:
        yield
    finally:
        del os.environ["LOG_CFG"]
        if before is not None:
            os.environ["LOG_CFG"] = before


with _logging_left_alone():
    from pyswarms.backend import Swarm, compute_pbest, compute_position
    from pyswarms.backend.topology import Topology

_CONSTRICTION = {"w": 0.7298, "c1": 1.49618, "c2": 1.49618}
_FIRST_SPEED, _TOP_SPEED = 0.1, 0.4


def _reflect(position: np.ndarray, _bounds: object) -> np.ndarray:
    return np.asarray(1 - np.abs(1 - np.abs(position)))


class _IndexRing(Topology):  # type: ignore[misc]
    """Neighbours by index, and random weights from a generator of its own, where pyswarms' use NumPy's global one."""

    def __init__(self, size: int, neighbours: int, elite: int, rng: np.random.Generator) -> None:
        # The base class's constructor would set up logging again.
        self.static, self._size, self._elite, self._rng = True, size, elite, rng
        self.connect(neighbours)

    def connect(self, neighbours: int) -> None:
        self._is_whole = 2 * neighbours + 1 >= self._size  # then the table would grow with the square of the size
        offsets = np.arange(0) if self._is_whole else np.arange(-neighbours, neighbours + 1)
        self.neighbor_idx = (np.arange(self._size)[:, None] + offsets) % self._size

    def compute_gbest(self, swarm: Swarm) -> tuple[np.ndarray, float]:
        ring, costs = self.neighbor_idx, swarm.pbest_cost
        leaders = costs.argmin() if self._is_whole else ring[np.arange(self._size), costs.take(ring).argmin(axis=1)]
        return swarm.pbest_pos.take(leaders, axis=0), float(costs.min())

    def _principal_axes(self, swarm: Swarm) -> np.ndarray:
        """As rows: the eigenvectors of the elite's covariance. Forming that matrix would lose the thin ones."""
        elite = swarm.pbest_pos[np.argsort(swarm.pbest_cost, kind="stable")[: self._elite]]
        return np.asarray(np.linalg.svd(elite - elite.mean(axis=0), full_matrices=False)[2])

    def compute_velocity(self, swarm: Swarm) -> np.ndarray:
        options, weights = swarm.options, self._rng.random((2, *swarm.position.shape))
        own, social = swarm.pbest_pos - swarm.position, swarm.best_pos - swarm.position
        cognitive_weights, social_weights = options["c1"] * weights[0], options["c2"] * weights[1]
        velocity = options["w"] * swarm.velocity
        if self._elite > swarm.dimensions:  # fewer points do not span the space
            axes = self._principal_axes(swarm)
            velocity = velocity + (cognitive_weights * (own @ axes.T) + social_weights * (social @ axes.T)) @ axes
        else:
            velocity = velocity + cognitive_weights * own + social_weights * social
        return np.asarray(np.minimum(np.maximum(velocity, -_TOP_SPEED), _TOP_SPEED))

    def compute_position(self, swarm: Swarm) -> np.ndarray:
        return np.asarray(compute_position(swarm, (0.0, 1.0), _reflect))


class ParticleSwarm:
    """Each particle follows the best of its `neighbours` on either side in a ring; few keep many basins alive.

    `merit` takes every particle's position at once, as rows, and returns the values to minimise.

    Random weights drawn axis by axis throw a particle out of any thin valley that is tilted to the axes. With an
    `elite_share`, they are drawn along the principal axes of that share of the personal bests, which lie along it.
    """

    def __init__(
        self,
        merit: Callable[[np.ndarray], np.ndarray],
        size: int,
        dimensions: int,
        neighbours: int,
        rng: np.random.Generator,
        *,
        elite_share: float = 0.0,
    ) -> None:
        self._merit, self._topology = merit, _IndexRing(size, neighbours, round(elite_share * size), rng)
        position = rng.random((size, dimensions))
        velocity = rng.uniform(-_FIRST_SPEED, _FIRST_SPEED, (size, dimensions))
        self._swarm = Swarm(position=position, velocity=velocity, options=_CONSTRICTION)
        self._swarm.pbest_pos, self._swarm.pbest_cost = position, merit(position)

    @property
    def best_positions(self) -> np.ndarray:
        return np.asarray(self._swarm.pbest_pos)

    @property
    def best_merits(self) -> np.ndarray:
        return np.asarray(self._swarm.pbest_cost)

    def connect(self, neighbours: int) -> None:
        """Change the ring. The wider it is, the sooner the swarm gathers in one basin."""
        self._topology.connect(neighbours)

    def change_merit(self, merit: Callable[[np.ndarray], np.ndarray]) -> None:
        """Go on with another merit, by which the personal bests are valued again."""
        self._swarm.pbest_cost, self._merit = merit(self._swarm.pbest_pos), merit

    def run(self, generations: int) -> None:
        swarm, topology = self._swarm, self._topology
        for _ in range(generations):
            swarm.best_pos, swarm.best_cost = topology.compute_gbest(swarm)
            swarm.velocity = topology.compute_velocity(swarm)
            swarm.position = topology.compute_position(swarm)
            swarm.current_cost = self._merit(swarm.position)
            swarm.pbest_pos, swarm.pbest_cost = compute_pbest(swarm)
