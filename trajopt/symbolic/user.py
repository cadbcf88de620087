"""A user's own physics: the symbols it is written in, in km, s, kg and rad, and its canonical form."""

from __future__ import annotations

from dataclasses import dataclass

import sympy
from sympy import Matrix

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic.graph import Graph, UnsupportedExpressionError
from trajopt.symbolic.kinematics import parameter

_LENGTH, _TIME, _MASS = (parameter[name] for name in ("distance_unit", "time_unit", "mass_unit"))
_SPEED = _LENGTH / _TIME


def meanings(sun: Matrix) -> dict[str, sympy.Expr]:
    """Each of a user's symbols in terms of the canonical state."""
    eccentricity = sympy.sqrt(kin.f**2 + kin.g**2 + 1e-60)  # the tiny term keeps its derivatives finite on a circle
    e_cos, e_sin = kin.w - 1, kin.f * sympy.sin(kin.L) - kin.g * sympy.cos(kin.L)
    return {
        "p": kin.p * _LENGTH,
        "f": kin.f,
        "g": kin.g,
        "h": kin.h,
        "k": kin.k,
        "L": kin.L,
        **dict(zip(("x", "y", "z"), kin.position * _LENGTH, strict=True)),
        **dict(zip(("vx", "vy", "vz"), kin.velocity * _SPEED, strict=True)),
        **dict(zip(("sun_x", "sun_y", "sun_z"), sun * _LENGTH, strict=True)),
        "r": kin.radius * _LENGTH,
        "m": kin.m * _MASS,
        "t": kin.t * _TIME,
        "v": sympy.sqrt((kin.w**2 + e_sin**2) / kin.p) * _SPEED,
        "v_radial": e_sin / sympy.sqrt(kin.p) * _SPEED,
        "v_transverse": kin.w / sympy.sqrt(kin.p) * _SPEED,
        "a": kin.p / (1 - kin.f**2 - kin.g**2) * _LENGTH,
        "e": eccentricity,
        "energy": (kin.f**2 + kin.g**2 - 1) / (2 * kin.p) * _SPEED**2,
        "true_anomaly": sympy.atan2(e_sin, e_cos, evaluate=False),
        "mu": _LENGTH * _SPEED**2,
        "body_radius": parameter["radius"] * _LENGTH,
    }


SYMBOLS = {name: sympy.Symbol(name, real=True) for name in meanings(sympy.zeros(3, 1))}
SUN_NAMES = frozenset({"sun_x", "sun_y", "sun_z"})
_SURROUNDINGS = SUN_NAMES | {"t", "mu", "body_radius"}
POSITION_NAMES = frozenset({"x", "y", "z", "r"})
ORBIT_NAMES = frozenset(SYMBOLS) - _SURROUNDINGS - {"m", "L"}


def names_in(expression: sympy.Expr) -> frozenset[str]:
    """Those of `SYMBOLS` that it holds."""
    return frozenset(symbol.name for symbol in expression.free_symbols).intersection(SYMBOLS)


def is_position_only(psi: sympy.Expr) -> bool:
    """Whether thrust leaves the rate of psi alone, so that the jump at its edge is linear."""
    return names_in(psi) <= _SURROUNDINGS | POSITION_NAMES


def check_compiles(expression: sympy.Expr) -> None:
    """Raise `UnsupportedExpressionError`, naming the culprit, unless the expression has a compiled form."""
    for call in expression.atoms(sympy.Function):
        # The graph knows functions by name, and a function of the user's own may have any.
        if type(call).__name__ in vars(sympy) and type(call) is not getattr(sympy, type(call).__name__):
            raise UnsupportedExpressionError(f"a {type(call).__name__} that is not SymPy's")
    graph = Graph()
    graph.translator({symbol: graph.leaf("input", 0) for symbol in expression.free_symbols})(expression)


@dataclass(frozen=True)
class UserTerms:
    """Checked expressions in `SYMBOLS` and `parameters`. Each acceleration is (frame, three parts).

    Each of `constraints` is a function of the position and the time that must stay at or above zero.
    """

    accelerations: tuple[tuple[str, tuple[sympy.Expr, ...]], ...]
    thrust: sympy.Expr
    zones: tuple[sympy.Expr, ...]
    target: tuple[sympy.Expr, ...]
    parameters: tuple[sympy.Symbol, ...]
    constraints: tuple[sympy.Expr, ...] = ()

    @property
    def fingerprint(self) -> str:
        terms = (self.accelerations, self.thrust, self.zones, self.target, self.parameters)
        return str(sympy.srepr((*terms, self.constraints) if self.constraints else terms))

    @property
    def names(self) -> frozenset[str]:
        pushes = [part for _, parts in self.accelerations for part in parts]
        return names_in(self.thrust).union(*map(names_in, (*pushes, *self.zones, *self.target, *self.constraints)))

    @property
    def slots(self) -> list[sympy.Symbol]:
        """Stand-ins for the parameters, under names that no built-in symbol has."""
        return [sympy.Symbol(f"user_{symbol.name}", real=True) for symbol in self.parameters]

    def _canonical(self, expression: sympy.Expr, sun: Matrix) -> sympy.Expr:
        canonical = {SYMBOLS[name]: meaning for name, meaning in meanings(sun).items()}
        # Left to itself, SymPy may rewrite Abs or Max of a long argument into functions that have no compiled form.
        with sympy.evaluate(False):
            return expression.xreplace(canonical | dict(zip(self.parameters, self.slots, strict=True)))

    def perturbation(self, sun: Matrix) -> Matrix:
        total = sympy.zeros(3, 1)
        for frame, parts in self.accelerations:
            vector = Matrix([self._canonical(part, sun) for part in parts]) * _TIME / _SPEED
            total += kin.to_orbit_frame(vector) if frame == "inertial" else vector
        return total

    def thrust_factor(self, sun: Matrix) -> sympy.Expr:
        return self._canonical(self.thrust, sun)

    def zone_functions(self, sun: Matrix) -> list[sympy.Expr]:
        return [self._canonical(psi, sun) for psi in self.zones]

    def constraint_functions(self, sun: Matrix) -> list[sympy.Expr]:
        return [self._canonical(psi, sun) for psi in self.constraints]

    def target_equations(self, sun: Matrix) -> list[sympy.Expr]:
        return [self._canonical(equation, sun) for equation in self.target]
