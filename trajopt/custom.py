"""Your own force, engine, no-thrust zone, path constraint or target, in SymPy. `docs/custom-physics.md` is the manual.

    from trajopt.custom import Physics, symbols as s

    problem = dataclasses.replace(problem, custom=Physics(no_thrust_zones=[s.z**2 < 1000**2]))

Expressions are in km, s, kg and rad.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import numpy as np
import sympy

from trajopt.errors import InputError
from trajopt.problem import limits
from trajopt.problem.spelling import parse_choice, suggestion
from trajopt.symbolic.graph import FUNCTIONS, UnsupportedExpressionError
from trajopt.symbolic.layout import MAX_ZONES, SLOW_SLOTS
from trajopt.symbolic.steps import SCALES, find_step
from trajopt.symbolic.structure import Structure
from trajopt.symbolic.user import (
    ORBIT_NAMES,
    POSITION_NAMES,
    SUN_NAMES,
    SYMBOLS,
    UserTerms,
    check_compiles,
    is_position_only,
    names_in,
)

__all__ = ["Acceleration", "Physics", "symbols"]

_Expression = Any  # a SymPy expression or a number
_Function = Callable[[Mapping[str, Any]], Any]

_MAX_PATH_CONSTRAINTS = 8
_STEP_FUNCTIONS = ("Heaviside", "sign", "floor", "ceiling", "frac", "Mod")
_SMOOTH_IT = (
    "make the two sides meet, with Min, Max or a ramp such as (1 + tanh(x / width)) / 2; "
    "to turn the engine off outright, use no_thrust_zones"
)
_MEND_THE_EDGE = (
    "write the zone so that it is zero on every edge: a range of an angle is cos(angle - centre) > cos(half)"
)
_MEND_THE_LIMIT = "write the constraint so that it is zero on every edge, or as several constraints"


class _Symbols:
    """The symbols of a flight, as attributes."""

    def __getattr__(self, name: str) -> sympy.Symbol:
        if name not in SYMBOLS:
            raise AttributeError(f"there is no symbol {name!r}; {suggestion(name, SYMBOLS)}")
        return SYMBOLS[name]

    def __dir__(self) -> list[str]:
        return list(SYMBOLS)


symbols = _Symbols()


@dataclass(frozen=True)
class Acceleration:
    """A force of the user's own, for each unit of mass.

    Parameters
    ----------
    frame
        "orbit" for (radial, transverse, normal) components, or "inertial" for (x, y, z).
    components
        Three SymPy expressions, in km/s^2.
    """

    frame: Literal["orbit", "inertial"]
    components: Iterable[_Expression]


class _Functions(NamedTuple):
    """The expressions as NumPy functions of the symbols' values by name."""

    accelerations: list[tuple[str, list[_Function]]]
    thrust_factor: _Function
    zones: list[_Function]
    constraints: list[_Function]
    target: list[_Function]
    needs_sun: bool


class Physics:
    """What to add to a problem, as its `custom`. It cannot be changed, and equal contents compare equal.

    Expressions are SymPy's, in the symbols of `trajopt.custom.symbols` and your own.

    Parameters
    ----------
    accelerations
        Forces to add, in km/s^2.
    thrust_factor
        Multiplies the thrust and the mass flow.
    no_thrust_zones
        Thrust is off wherever one of these is negative, or holds if it is an inequality.
    path_constraints
        Each stays at or above zero throughout, or holds if it is an inequality. They are of the position and the time
        only.
    target_equations
        Each is zero on arrival, or holds if it is an `Eq`.
    parameters
        The value of each symbol of your own. A new value compiles nothing again.
    """

    def __init__(
        self,
        *,
        accelerations: Iterable[Acceleration] = (),
        thrust_factor: _Expression = 1,
        no_thrust_zones: Iterable[_Expression] = (),
        path_constraints: Iterable[_Expression] = (),
        target_equations: Iterable[_Expression] = (),
        parameters: Mapping[Any, float] | None = None,
    ) -> None:
        self._values = _checked_parameters({} if parameters is None else parameters)
        self._terms = UserTerms(
            accelerations=tuple(self._acceleration(*item) for item in _numbered(accelerations, "accelerations")),
            thrust=self._checked(thrust_factor, "custom.thrust_factor"),
            zones=tuple(self._zone(*item) for item in _numbered(no_thrust_zones, "no_thrust_zones", MAX_ZONES - 1)),
            constraints=tuple(
                self._constraint(*item)
                for item in _numbered(path_constraints, "path_constraints", _MAX_PATH_CONSTRAINTS)
            ),
            target=tuple(self._equation(*item) for item in _numbered(target_equations, "target_equations", SLOW_SLOTS)),
            parameters=tuple(map(_parameter_symbol, self._values)),
        )

    @property
    def parameters(self) -> Mapping[str, float]:
        """The value of each of the user's own symbols, by name."""
        return MappingProxyType(self._values)

    @property
    def has_target(self) -> bool:
        """Whether it adds equations to the target."""
        return bool(self._terms.target)

    def with_parameters(self, **values: float) -> Physics:
        """The same expressions with some parameters changed.

        Parameters
        ----------
        **values
            The new value of each, by its name.

        Returns
        -------
        Physics
            A copy, which needs no compiling.
        """
        for name in values.keys() - self._values.keys():
            raise InputError(f"has no {name!r}; {suggestion(name, self._values)}", "custom.parameters")
        changed = Physics(parameters=self._values | values)
        changed._terms = self._terms
        return changed

    def describe(self) -> dict[str, str]:
        """Each expression and parameter as text for people to read.

        Returns
        -------
        dict[str, str]
            The text of each, by a name such as "thrust_factor".
        """
        terms = self._terms
        texts = {f"accelerations[{n}]": f"{frame}: {parts}" for n, (frame, parts) in enumerate(terms.accelerations)}
        texts |= {"thrust_factor": str(terms.thrust)} if terms.thrust != 1 else {}
        texts |= {f"no_thrust_zones[{n}]": f"{psi} < 0" for n, psi in enumerate(terms.zones)}
        texts |= {f"path_constraints[{n}]": f"{psi} >= 0" for n, psi in enumerate(terms.constraints)}
        texts |= {f"target_equations[{n}]": f"{miss} = 0" for n, miss in enumerate(terms.target)}
        return texts | {f"parameters.{name}": repr(value) for name, value in self._values.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Physics) and (self._terms, self._values) == (other._terms, other._values)

    def __hash__(self) -> int:
        return hash((self._terms, *self._values.values()))

    def __repr__(self) -> str:
        return f"<Physics {self.describe()}>"

    def _acceleration(self, item: object, key: str) -> tuple[str, tuple[sympy.Expr, ...]]:
        if not isinstance(item, Acceleration):
            raise InputError(
                'must be an Acceleration, such as Acceleration("orbit", (radial, transverse, normal))', key
            )
        parts = (
            list(item.components) if _is_list(item.components) or isinstance(item.components, sympy.MatrixBase) else []
        )
        if len(parts) != 3:
            raise InputError("needs three components; write 0 for one that is absent", key)
        return parse_choice(item.frame, ("orbit", "inertial"), key), tuple(self._checked(part, key) for part in parts)

    def _zone(self, given: _Expression, key: str) -> sympy.Expr:
        psi = self._checked(given.lts - given.gts if hasattr(given, "gts") else given, key)
        if names_in(psi) <= {"mu", "body_radius"}:
            raise InputError("is the same everywhere, so it has no edge; write it in the state or the time", key)
        return psi

    def _constraint(self, given: _Expression, key: str) -> sympy.Expr:
        if isinstance(given, sympy.And):
            raise InputError("joins several inequalities; give each as an item of its own", key)
        if isinstance(given, sympy.Eq | sympy.Ne):
            raise InputError("must be an inequality, such as z <= 1000; the path cannot be held on a surface", key)
        psi = self._checked(given.gts - given.lts if hasattr(given, "gts") else given, key)
        if others := sorted(name for name in names_in(psi) if not is_position_only(SYMBOLS[name])):
            reason = f"holds {', '.join(others)}, and thrust changes such a function at once, so the path would ride it"
            raise InputError(f"{reason}; write it in x, y, z, r, t, the Sun's place and constants", key)
        if not names_in(psi) & POSITION_NAMES:
            raise InputError(
                "does not depend on the position, so no steering can keep it; write it in x, y, z or r", key
            )
        return psi

    def _equation(self, given: _Expression, key: str) -> sympy.Expr:
        miss = self._checked(given.lhs - given.rhs if isinstance(given, sympy.Eq) else given, key)
        if not names_in(miss) & ORBIT_NAMES:
            raise InputError("does not depend on the orbit; fix a time or a phase in the problem itself", key)
        return miss

    def _checked(self, given: _Expression, key: str) -> sympy.Expr:
        """The expression with each parameter's symbol in one standard form."""
        if isinstance(given, str | bytes):
            raise InputError("is text, which is never evaluated; build it from trajopt.custom.symbols", key)
        if isinstance(given, int | float | np.integer | np.floating) and not isinstance(given, bool):
            given = sympy.Integer(int(given)) if float(given).is_integer() else sympy.Float(float(given))
        if not isinstance(given, sympy.Expr) or given.is_Matrix:
            hint = "; write an equation as sympy.Eq(left, right), since == only compares" * isinstance(given, bool)
            raise InputError(f"must be a SymPy expression or a number, not {type(given).__name__}{hint}", key)
        own = given.free_symbols - set(SYMBOLS.values())
        for name in sorted({str(symbol) for symbol in own} - self._values.keys()):
            fix = f"use trajopt.custom.symbols.{name}, or rename yours" if name in SYMBOLS else "give it in parameters"
            raise InputError(f"holds the unknown symbol {name!r}; {fix}", key)
        expression = given.xreplace({symbol: _parameter_symbol(str(symbol)) for symbol in own})
        try:
            check_compiles(expression)
        except UnsupportedExpressionError as error:
            if str(error) in _STEP_FUNCTIONS:
                raise InputError(f"holds {error}, which has a step; {_SMOOTH_IT}", key) from None
            known = ", ".join((*FUNCTIONS, "atan2", "sqrt", "Abs", "Max", "Min"))
            reason = f"holds {error}, which is not supported; use arithmetic, powers, {known}, or Piecewise on < or >"
            raise InputError(reason, key) from None
        return expression

    def _extend(self, structure: Structure) -> tuple[Structure, list[float]]:
        """For the kernels: the structure with these terms, and the parameters' values in their order."""
        wanted = sorted(self._terms.names & SUN_NAMES)
        if wanted and structure.sun is None:
            reason = (
                f"is missing, and the symbol {wanted[0]} needs it; give a named body and an epoch, or a CircularSun"
            )
            raise InputError(reason, "sun")
        sun = structure.sun if wanted or structure.needs_sun else None
        extended = replace(structure, sun=sun, user=self._terms, user_fingerprint=self._terms.fingerprint)
        return extended, list(self._values.values())

    def _require_continuous(self, parameter: Callable[[str], float]) -> None:
        """Refuse a step. Whether pieces meet can depend on the body, so this needs the model's parameters."""
        _refuse_steps(self, tuple(map(parameter, SCALES)))

    def _clearances(self, named: Mapping[str, Any]) -> dict[int, np.ndarray]:
        """For the problem's checks: the values of each path constraint whose symbols are all given, by its index."""
        known = {"t": np.zeros_like(named["r"]), **named}
        with np.errstate(all="ignore"):
            return {
                index: self._function(psi)(known)
                for index, psi in enumerate(self._terms.constraints)
                if names_in(psi) <= named.keys()
            }

    def _as_functions(self) -> _Functions:
        """For the verifier, which finds the symbols' values for itself."""
        terms = self._terms
        return _Functions(
            [(frame, [*map(self._function, parts)]) for frame, parts in terms.accelerations],
            self._function(terms.thrust),
            [*map(self._function, terms.zones)],
            [*map(self._function, terms.constraints)],
            [*map(self._function, terms.target)],
            needs_sun=bool(terms.names & SUN_NAMES),
        )

    def _function(self, expression: sympy.Expr) -> _Function:
        used = sorted(expression.free_symbols, key=str)
        # Numbered stand-ins keep a user's names out of the code that lambdify writes.
        arguments = sympy.symbols(f"argument_:{len(used)}", real=True) if used else ()
        anonymous = expression.xreplace(dict(zip(used, arguments, strict=True)))
        function = sympy.lambdify(arguments, anonymous, ["scipy", "numpy"], cse=True)

        def evaluate(named: Mapping[str, Any]) -> Any:
            known = {**named, **self._values}
            return function(*(known[symbol.name] for symbol in used)) + np.zeros(np.shape(named["t"]))

        return evaluate


@lru_cache(maxsize=64)
def _refuse_steps(physics: Physics, scales: tuple[float, ...]) -> None:
    """A target's equation may step: only its root and its gradient there are used."""
    terms = physics._terms
    pushes = [(f"accelerations[{n}]", part) for n, (_, parts) in enumerate(terms.accelerations) for part in parts]
    zones = [(f"no_thrust_zones[{n}]", psi) for n, psi in enumerate(terms.zones)]
    constraints = [(f"path_constraints[{n}]", psi) for n, psi in enumerate(terms.constraints)]
    named_scales = dict(zip(SCALES, scales, strict=True))
    for expressions, is_edge, fix in (
        ([("thrust_factor", terms.thrust), *pushes], False, _SMOOTH_IT),
        (zones, True, _MEND_THE_EDGE),
        (constraints, True, _MEND_THE_LIMIT),
    ):
        for name, expression in expressions:
            if step := find_step(expression, physics._function, named_scales, across_zero=is_edge):
                reason = f"has a step, from {step.before:.6g} to {step.after:.6g}, where {step.seam}"
                raise InputError(f"{reason}; {fix}", f"custom.{name}")


def _parameter_symbol(name: str) -> sympy.Symbol:
    return sympy.Symbol(name, real=True)


def _checked_parameters(parameters: Mapping[Any, float]) -> dict[str, float]:
    key, values = "custom.parameters", {}
    if not isinstance(parameters, Mapping) or not all(isinstance(name, str | sympy.Symbol) for name in parameters):
        raise InputError("must map each symbol, or its name, to a number", key)
    for name, value in ((str(symbol), value) for symbol, value in parameters.items()):
        if name in SYMBOLS or name in values:
            raise InputError(f"the name {name!r} is taken already; choose another", key)
        number = float(value) if isinstance(value, sympy.Expr) and value.is_number and value.is_real else value
        values[name] = limits.finite(number, f"{key}.{name}")
    return dict(sorted(values.items()))


def _is_list(items: object) -> bool:
    return isinstance(items, Iterable) and not isinstance(items, str | bytes | Mapping)


def _numbered(items: Iterable[Any], name: str, most: int | None = None) -> list[tuple[Any, str]]:
    """Each item with the key that an error calls it by."""
    if not _is_list(items):
        raise InputError("must be a list; put a single item in brackets", f"custom.{name}")
    numbered = [(item, f"custom.{name}[{index}]") for index, item in enumerate(items)]
    if most is not None and len(numbered) > most:
        raise InputError(f"has {len(numbered)} items, over the limit of {most}; merge or drop some", f"custom.{name}")
    return numbered
