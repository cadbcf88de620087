"""The Hamiltonian that the kernels are compiled from, and what follows from it, as SymPy objects and as LaTeX."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import sympy
from sympy import ImmutableMatrix, Matrix

from trajopt.propagation.model import Model
from trajopt.symbolic import kinematics as kin
from trajopt.symbolic.hamiltonian import hamiltonian
from trajopt.symbolic.layout import PARAMETER

_XI = sympy.Symbol("xi", real=True)
_RESTART_GAIN = sympy.Symbol("G_r", real=True)
_ABBREVIATIONS = {kin.w: sympy.Symbol("w"), kin.s2: sympy.Symbol("s^2"), kin.z: sympy.Symbol("z")}


@dataclass(frozen=True)
class JumpConditions:
    """The jumps at the edge of a zone, in the costates before the jump.

    Attributes
    ----------
    psi
        The zone's function, which is negative inside and 0 at the edge.
    xi
        The multiplier's symbol.
    costate_jump, hamiltonian_jump
        By how much the costates and H grow.
    rate
        That of psi on a coast.
    entry_xi
        xi where thrust stops.
    exit_condition
        Where thrust starts, xi is the smallest root of this.
    restart_gain
        With a restart delay, a symbol in the shadow's `exit_condition`: throttle times thrust times S just after the
        restart. H then grows at the exit by that as well, and loses it again at the restart.
    """

    psi: sympy.Expr
    xi: sympy.Symbol
    costate_jump: ImmutableMatrix
    hamiltonian_jump: sympy.Expr
    rate: sympy.Expr
    entry_xi: sympy.Expr
    exit_condition: sympy.Expr
    restart_gain: sympy.Symbol | None = None


@dataclass(frozen=True)
class Equations:
    """A problem's equations in SymPy, in canonical units.

    Attributes
    ----------
    state, costates, time, throttle
        The symbols.
    hamiltonian, switching_function
        H, minimised over the thrust direction; and S.
    thrust_direction
        The optimal (radial, transverse, normal) unit vector.
    state_rates, costate_rates
        Hamilton's equations, by `time`.
    jumps
        Those of each zone: the shadow, then a user's.
    values
        The value of every constant.
    """

    state: tuple[sympy.Symbol, ...]
    costates: tuple[sympy.Symbol, ...]
    time: sympy.Symbol
    throttle: sympy.Symbol
    hamiltonian: sympy.Expr
    switching_function: sympy.Expr
    thrust_direction: ImmutableMatrix
    state_rates: ImmutableMatrix
    costate_rates: ImmutableMatrix
    jumps: tuple[JumpConditions, ...]
    values: Mapping[sympy.Symbol, float]

    def latex(self) -> str:
        """Every equation, typeset.

        Returns
        -------
        str
            An `align*` environment of amsmath.
        """
        lines = [(sympy.latex(short), sympy.latex(long)) for long, short in _ABBREVIATIONS.items()]
        named = [("H", self.hamiltonian), ("S", self.switching_function), (r"\hat{u}", self.thrust_direction)]
        rates = zip((*self.state, *self.costates), (*self.state_rates, *self.costate_rates), strict=True)
        named += [(rf"\dot{{{sympy.latex(symbol)}}}", rate) for symbol, rate in rates]
        for zone, jump in enumerate(self.jumps):
            named += [(rf"\psi_{{{zone}}}", jump.psi), (r"\lambda^+ - \lambda^-", jump.costate_jump)]
            named += [("H^+ - H^-", jump.hamiltonian_jump), (r"\text{entry: } \xi", jump.entry_xi)]
            named += [(r"\text{exit: } 0", jump.exit_condition)]
            if jump.restart_gain is not None:
                named += [(r"\text{exit: } H^+ - H^-", jump.hamiltonian_jump + jump.restart_gain)]
                named += [(r"\text{restart: } H^+ - H^-", -jump.restart_gain)]
        names = {symbol: _as_text(symbol.name) for symbol in self.values if symbol.name.startswith("user_")}
        lines += [(left, sympy.latex(right.xreplace(_ABBREVIATIONS), symbol_names=names)) for left, right in named]
        return "\\begin{align*}\n" + " \\\\\n".join(f"{left} &= {right}" for left, right in lines) + "\n\\end{align*}\n"


def _as_text(name: str) -> str:
    """A user's name for a parameter, with nothing in it that TeX would act on."""
    kept = "".join(letter if letter.isalnum() else r"\_" for letter in name.removeprefix("user_"))
    return rf"\mathrm{{{kept}}}"


def equations_of(model: Model) -> Equations:
    structure, parameter = model.structure, kin.parameter
    derived = hamiltonian(structure, model.exact)
    # What only lets problems share a kernel is settled here, and so are the guards against 0/0.
    settled = {parameter[name]: sympy.Integer(round(model[name])) for name in ("price", "normal", "flip")}
    settled |= {symbol: sympy.S.One for name, symbol in parameter.items() if name.startswith("zone_scale")}
    settled |= {sympy.Float(1e-200): sympy.S.Zero}

    def plain(expression: sympy.Expr) -> sympy.Expr:
        guards = {guard: guard.args[-1] for guard in expression.atoms(sympy.Max) if guard.args[0] == 1e-12}
        return expression.xreplace(guards).xreplace(settled)

    state, costates = (*kin.ELEMENTS, kin.m), (*kin.COSTATES, kin.lam_m)
    value, gain, primer = plain(derived.value), plain(derived.gain), plain(derived.primer)
    coasting = _gradient(plain(derived.drift), costates)

    def conditions(psi: sympy.Expr, *, delayed: bool) -> JumpConditions:
        gradient, by_time = _gradient(psi, state), psi.diff(kin.t)
        rate, jump = by_time + gradient.dot(coasting), -_XI * gradient
        restart_gain = _RESTART_GAIN if delayed else None
        gain_after = restart_gain or gain.xreplace(dict(zip(costates, Matrix(costates) + jump, strict=True)))
        return JumpConditions(psi, _XI, jump, _XI * by_time, rate, gain / rate, _XI * rate + gain_after, restart_gain)

    jumps = tuple(
        conditions(plain(zone.psi), delayed=index == 0 and model.problem.restart_delay_s > 0)
        for index, zone in enumerate(derived.zones)
    )
    symbols = [*(parameter[name] for name in PARAMETER), *(structure.user.slots if structure.user else ())]
    used = value.free_symbols.union(*(jump.psi.free_symbols for jump in jumps))
    return Equations(
        state=state,
        costates=costates,
        time=kin.t,
        throttle=kin.throttle,
        hamiltonian=value,
        switching_function=plain(derived.switching),
        thrust_direction=ImmutableMatrix(primer / sympy.sqrt(primer.dot(primer))),
        state_rates=_gradient(value, costates),
        costate_rates=-_gradient(value, state),
        jumps=jumps,
        values={
            symbol: size for symbol, size in zip(symbols, model.parameters.tolist(), strict=True) if symbol in used
        },
    )


def _gradient(expression: sympy.Expr, symbols: tuple[sympy.Symbol, ...]) -> ImmutableMatrix:
    return ImmutableMatrix([expression.diff(symbol) for symbol in symbols])
