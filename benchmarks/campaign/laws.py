"""Laws that the best costs of two related problems obey. A breach shows a poor optimum, with no reference value."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trajopt import ClassicalOrbit, Problem

MORE_TIME = 1.2


@dataclass(frozen=True)
class Law:
    """`pair` gives two problems, or None if the law says nothing of this one. The second may cost no more."""

    name: str
    pair: Callable[[Problem, np.random.Generator], tuple[Problem, Problem] | None]
    is_symmetry: bool = False  # nor may it cost less


def _orbits(problem: Problem) -> tuple[ClassicalOrbit, ClassicalOrbit] | None:
    initial, target = problem.initial, problem.target
    return (initial, target) if isinstance(initial, ClassicalOrbit) and isinstance(target, ClassicalOrbit) else None


def _freed(problem: Problem, rng: np.random.Generator) -> tuple[Problem, Problem] | None:
    """The point of departure, or the target's last stated element: freeing an earlier one changes what it means."""
    if (orbits := _orbits(problem)) is None:
        return None
    initial, target = orbits
    stated = [
        key
        for key in ("a_km", "e", "i_rad", "raan_rad", "argp_rad", "true_anomaly_rad")
        if getattr(target, key) is not None
    ]
    free: dict[str, Any] = dict.fromkeys(stated[-1:])
    freed = [replace(problem, target=replace(target, **free))] if len(stated) > 1 else []
    if initial.true_anomaly_rad is not None:
        freed.append(replace(problem, initial=replace(initial, true_anomaly_rad=None)))
    return (problem, freed[rng.integers(len(freed))]) if freed else None


def _unshadowed(problem: Problem, _: np.random.Generator) -> tuple[Problem, Problem] | None:
    return (problem, replace(problem, shadow=None)) if problem.shadow else None


def _longer(problem: Problem, _: np.random.Generator) -> tuple[Problem, Problem] | None:
    """It holds where the craft can wait on the target: in Kepler's motion, and not at a fixed place."""
    duration_s, target = problem.objective.duration_s, problem.target
    can_wait = isinstance(target, ClassicalOrbit) and (problem.moving_target or target.true_anomaly_rad is None)
    if duration_s is None or problem.forces.zonal or not can_wait:
        return None
    return problem, replace(problem, objective=replace(problem.objective, duration_s=MORE_TIME * duration_s))


def _turned(problem: Problem, rng: np.random.Generator) -> tuple[Problem, Problem] | None:
    """About the pole, which J2 allows and the Sun does not."""
    if (orbits := _orbits(problem)) is None or problem.shadow:
        return None
    angle = rng.uniform(0, math.tau)
    initial, target = (
        orbit if orbit.raan_rad is None else replace(orbit, raan_rad=(orbit.raan_rad + angle) % math.tau)
        for orbit in orbits
    )
    return problem, replace(problem, initial=initial, target=target)


def _mirrored(orbit: ClassicalOrbit) -> ClassicalOrbit:
    """The orbit flown backward and seen in a mirror on the x-z plane, which keeps its inclination."""

    def reflected(angle: float | None, about: float) -> float | None:
        return None if angle is None else (about - angle) % math.tau

    raan, argp = reflected(orbit.raan_rad, math.pi), reflected(orbit.argp_rad, math.pi)
    return replace(orbit, raan_rad=raan, argp_rad=argp, true_anomaly_rad=reflected(orbit.true_anomaly_rad, 0.0))


def _reversed(problem: Problem, _: np.random.Generator) -> tuple[Problem, Problem] | None:
    """With no flow of mass, and so a longer flight: a fixed duration might no longer be enough."""
    orbits = _orbits(problem)
    if orbits is None or problem.shadow or problem.objective.duration_s or None in (orbits[1].a_km, orbits[1].e):
        return None
    forward = replace(problem, spacecraft=replace(problem.spacecraft, exhaust_velocity_km_s=math.inf))
    return forward, replace(forward, initial=_mirrored(orbits[1]), target=_mirrored(orbits[0]))


LAWS = (
    Law("freeing an element", _freed),
    Law("lifting the shadow", _unshadowed),
    Law("allowing more time", _longer),
    Law("turning the axes", _turned, is_symmetry=True),
    Law("reversing time", _reversed, is_symmetry=True),
)
