"""A particle swarm on the unit box, stepped with pyswarms' operators. All of that library's quirks stay here."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

_CONSTRICTION = {"w": 0.7298, "c1": 1.49618, "c2": 1.49618}  # Clerc and Kennedy, 2002
_TOP_SPEED = 0.4
_lock = threading.Lock()


@cache
def _backend() -> Any:
    """Left alone, the import writes report.log and replaces the root logger's handlers."""
    with _lock:
        before = os.environ.get("LOG_CFG")
        os.environ["LOG_CFG"] = str(Path(__file__).with_name("quiet_logging.yaml"))
        try:
            import pyswarms.backend
        finally:
            os.environ.pop("LOG_CFG")
            if before is not None:
                os.environ["LOG_CFG"] = before
    return pyswarms.backend


@contextmanager
def _lent(rng: np.random.Generator) -> Iterator[None]:
    """pyswarms draws from NumPy's global generator: make that ours for a moment, then put it back as it was."""
    shared: Any = np.random
    with _lock:
        theirs, state = shared.get_bit_generator(), shared.get_state(legacy=False)
        shared.set_bit_generator(rng.bit_generator)
        try:
            yield
        finally:
            shared.set_bit_generator(theirs)
            if state["has_gauss"]:  # swapping generators drops a spare normal deviate
                shared.set_state(state)


def _limit_speed(velocity: np.ndarray, _clamp: None, **_: object) -> np.ndarray:
    return velocity.clip(-_TOP_SPEED, _TOP_SPEED)


def _reflect(position: np.ndarray, _bounds: object) -> np.ndarray:
    return np.asarray(1 - np.abs(1 - np.abs(position)))


class ParticleSwarm:
    """Each particle follows the best of its `neighbours` on either side in a ring; few keep many basins alive."""

    def __init__(
        self,
        cost: Callable[[np.ndarray], np.ndarray],
        size: int,
        dimensions: int,
        neighbours: int,
        rng: np.random.Generator,
    ) -> None:
        self._cost, self._rng = cost, rng
        self._ring = (np.arange(size)[:, None] + np.arange(-neighbours, neighbours + 1)) % size
        position, velocity = rng.random((size, dimensions)), rng.uniform(-0.1, 0.1, (size, dimensions))
        self._swarm = _backend().Swarm(position=position, velocity=velocity, options=_CONSTRICTION)
        self._swarm.pbest_pos, self._swarm.pbest_cost = position, cost(position)

    @property
    def best_positions(self) -> np.ndarray:
        return np.asarray(self._swarm.pbest_pos)

    @property
    def best_costs(self) -> np.ndarray:
        return np.asarray(self._swarm.pbest_cost)

    def run(self, generations: int) -> None:
        backend, swarm = _backend(), self._swarm
        for _ in range(generations):
            leaders = self._ring[np.arange(len(self._ring)), swarm.pbest_cost[self._ring].argmin(axis=1)]
            swarm.best_pos = swarm.pbest_pos[leaders]
            with _lent(self._rng):
                swarm.velocity = backend.compute_velocity(swarm, None, _limit_speed)
            swarm.position = backend.compute_position(swarm, (0.0, 1.0), _reflect)
            swarm.current_cost = self._cost(swarm.position)
            swarm.pbest_pos, swarm.pbest_cost = backend.compute_pbest(swarm)
