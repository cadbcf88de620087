"""Finding a step in a user's expression. The costates would have to jump there, and no kernel makes them.

An expression can step only on a seam: a surface on which a condition changes, an angle wraps or a divisor is zero.
Whether it does is judged by numbers, on orbits, since the symbols depend on each other and SymPy could not prove
the two sides equal: Newton's method carries scattered states onto each seam, and the values either side are compared.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import sympy

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic.user import SYMBOLS, meanings, names_in

Function = Callable[[Mapping[str, Any]], Any]  # of the symbols' values by name
SCALES = ("distance_unit", "time_unit", "mass_unit", "radius", "au")

_NEVER_ZERO = {SYMBOLS[name] for name in ("p", "r", "m", "v", "v_transverse", "mu", "body_radius")}
_STARTS, _NEWTON_STEPS = 256, 40
# The box of the starts, in the coordinates of `_States`.
_LOW = np.array([-0.5, -0.7, -0.7, -1.0, -1.0, -2.0, -1.0, -2.0, -np.pi, -1.0, -0.5])
_HIGH = np.array([2.0, 0.7, 0.7, 1.0, 1.0, 4.0, 3.0, 8.0, np.pi, 1.0, 0.5])
# Distances from a seam. From the first to the second a corner's gap shrinks, a pole's grows, and a step's stays.
_NEAR, _NEARER = 1e-9, 1e-12
_AROUND = 1e-2  # the distance within which the expression's own size is taken
_LEAST_STEP = 1e-5  # of that size; pieces joined by constants of six digits pass
_LEAST_WITNESSES = 3  # a lone one may lie where two seams meet, or next to a singular orbit


@dataclass(frozen=True)
class Step:
    """The expression goes from `before` to `after` where `seam` is zero."""

    seam: str
    before: float
    after: float


@cache
def _symbol_values() -> Callable[..., list[Any]]:
    sun = sympy.symbols("sun:3", real=True)
    named = [meaning.xreplace({kin.parameter["flip"]: 1}) for meaning in meanings(sympy.Matrix(sun)).values()]
    arguments = (*kin.ELEMENTS, kin.m, kin.t, *sun, *(kin.parameter[name] for name in SCALES))
    function: Callable[..., list[Any]] = sympy.lambdify(arguments, named, "numpy", cse=True)
    return function


@dataclass(frozen=True)
class _States:
    """Coordinates of order 1 that cover every orbit, mass and time, and every place of the Sun."""

    scales: Mapping[str, float]

    def named(self, coordinates: np.ndarray) -> dict[str, Any]:
        log_p, f, g, h, k, turn, burnt, log_t, azimuth, height, log_distance = coordinates
        sun = np.array([np.cos(azimuth), np.sin(azimuth), height]) * self.scales["au"] * np.exp(log_distance)
        state = (np.exp(log_p), f, g, h, k, np.sinh(turn), 1 / (1 + np.exp(-burnt)), np.exp(log_t))
        values = _symbol_values()(*state, *sun, *(self.scales[name] for name in SCALES))
        return dict(zip(SYMBOLS, values, strict=True))

    def flyable(self, coordinates: np.ndarray) -> np.ndarray:
        """Above the surface, and not at a limit, such as t = 0, that the coordinates only approach."""
        named = self.named(coordinates)
        aloft = named["r"] > (1 + 1e-6) * named["body_radius"]  # which leaves out a seam on the surface itself
        return np.asarray(aloft & (np.abs(coordinates) < 20).all(axis=0))


def _seams(expression: sympy.Expr) -> Iterator[tuple[str, sympy.Expr]]:
    """Each seam in words, and as a function that changes its sign there."""
    for part in sympy.preorder_traversal(expression):
        if isinstance(part, sympy.core.relational.Relational):
            yield f"{part.lhs} = {part.rhs}", part.lhs - part.rhs
        elif part == SYMBOLS["true_anomaly"]:
            yield "true_anomaly wraps from pi to -pi", SYMBOLS["v_radial"]
        elif isinstance(part, sympy.atan2):
            yield f"{part} wraps from pi to -pi", part.args[0]
        elif isinstance(part, sympy.tan):
            yield f"{part} is infinite", sympy.cos(part.args[0])
        elif isinstance(part, sympy.Abs) or (part.is_Pow and not part.exp.is_positive):
            yield f"{part.args[0]} = 0", part.args[0]
        elif isinstance(part, sympy.Max | sympy.Min):
            yield f"{part.args[0]} = {part.args[1]}", part.args[0] - part.args[1]


def _onto_seam(seam: Function, states: _States) -> tuple[np.ndarray, np.ndarray]:
    """Points at which the seam's function changes its sign, a column each, and the unit normals there."""
    points = np.random.default_rng(0).uniform(_LOW, _HIGH, (_STARTS, len(_LOW))).T
    nudges = 1e-7 * np.eye(len(_LOW), 1 + len(_LOW), 1)[..., None]
    for _ in range(_NEWTON_STEPS):
        values = seam(states.named(points[:, None] + nudges))
        gradient = (values[1:] - values[0]) / 1e-7
        slope = np.linalg.norm(gradient, axis=0)
        normals = gradient / slope
        points = points - normals * np.clip(values[0] / slope, -1, 1)
    below, above = (seam(states.named(points + side * _NEARER * normals)) for side in (-1, 1))
    found = (below < 0) & (above > 0) & states.flyable(points)
    return points[:, found], normals[:, found]


def find_step(
    expression: sympy.Expr,
    as_function: Callable[[sympy.Expr], Function],
    scales: Mapping[str, float],
    *,
    across_zero: bool = False,
) -> Step | None:
    """A step of the expression, if it has one; with `across_zero`, only one that changes its sign.

    `scales` holds the model's parameters that `SCALES` names.
    """
    seams = {seam: words for words, seam in _seams(expression) if names_in(seam) and seam not in _NEVER_ZERO}
    if not seams:
        return None
    function, states = as_function(expression), _States(scales)
    distances = np.multiply.outer([_NEARER, _NEAR, _AROUND], [-1, 1])[..., None]
    with np.errstate(all="ignore"):
        for seam, words in seams.items():
            points, normals = _onto_seam(as_function(seam), states)
            values = function(states.named(points[:, None, None] + distances * normals[:, None, None]))
            (before, after), (nearer, near, _) = values[0], np.abs(values[:, 1] - values[:, 0])
            steps = (np.abs(nearer - near) < 0.1 * near) & (
                nearer > _LEAST_STEP * np.fmax.reduce(np.abs(values), (0, 1))
            )
            if across_zero:
                steps &= (before < 0) != (after < 0)
            if np.count_nonzero(steps) >= _LEAST_WITNESSES:
                return Step(words, float(before[steps][0]), float(after[steps][0]))
    return None
