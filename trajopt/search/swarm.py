"""A particle swarm on the unit box, stepped with pyswarms' operators. All of that library's quirks stay here."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

_CONSTRICTION = {"w": 0.7298, "c1": 1.49618, "c2": 1.49618}  # Clerc and Kennedy, 2002
_TOP_SPEED = 0.4
_ALIAS = "_trajopt_pyswarms"
_lock = threading.Lock()


@cache
def _backend() -> Any:
    """pyswarms.backend alone. Its parent package would import half of SciPy, so an empty one stands in for that.

    The stand-in has a name of its own, which leaves a user's `import pyswarms` as it is.
    """
    installed = find_spec("pyswarms")
    if installed is None:
        raise ModuleNotFoundError("No module named 'pyswarms'", name="pyswarms")
    parent = ModuleSpec(_ALIAS, None)
    parent.submodule_search_locations = installed.submodule_search_locations
    with _lock:
        sys.modules.setdefault(_ALIAS, module_from_spec(parent))
        # Left alone, the import writes report.log and replaces the root logger's handlers.
        before = os.environ.get("LOG_CFG")
        os.environ["LOG_CFG"] = str(Path(__file__).with_name("quiet_logging.yaml"))
        try:
            return import_module(f"{_ALIAS}.backend")
        finally:
            os.environ.pop("LOG_CFG")
            if before is not None:
                os.environ["LOG_CFG"] = before


def _velocity_operator(rng: np.random.Generator) -> Callable[..., np.ndarray]:
    """pyswarms' `compute_velocity`, drawing from `rng`. As it comes, it calls the global np.random.uniform(0, 1, n)."""
    operator = _backend().compute_velocity
    numpy = SimpleNamespace(random=SimpleNamespace(uniform=lambda _zero, _one, shape: rng.random(shape)))
    return FunctionType(operator.__code__, operator.__globals__ | {"np": numpy}, argdefs=operator.__defaults__)


def _limit_speed(velocity: np.ndarray, _clamp: None, **_: object) -> np.ndarray:
    return np.asarray(np.minimum(np.maximum(velocity, -_TOP_SPEED), _TOP_SPEED))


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
        self._cost, self._next_velocity = cost, _velocity_operator(rng)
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
        backend, swarm, ring = _backend(), self._swarm, self._ring
        row_starts = np.arange(0, ring.size, ring.shape[1])
        for _ in range(generations):
            leaders = ring.take(row_starts + swarm.pbest_cost.take(ring).argmin(axis=1))
            swarm.best_pos = swarm.pbest_pos.take(leaders, axis=0)
            swarm.velocity = self._next_velocity(swarm, None, _limit_speed)
            swarm.position = backend.compute_position(swarm, (0.0, 1.0), _reflect)
            swarm.current_cost = self._cost(swarm.position)
            swarm.pbest_pos, swarm.pbest_cost = backend.compute_pbest(swarm)
