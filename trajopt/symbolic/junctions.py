"""Where the legs of a mission start and end: launch, gravity assists and arrival.

The states on the two sides of a junction are functions of its variables that meet its constraints whatever those are.
A bound is met through a sine (M. J. Box, Comput. J. 9, 1966), so it holds where the sine peaks. The least cost of a
leg has the costates for its gradient, so every transversality and junction condition is one component of the gradient
of lam+ . x+ - lam- . x-, with time among the states. Its slope by a bound is that bound's multiplier.
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy
from sympy import Matrix, sqrt

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic import layout
from trajopt.symbolic.constraints import angle_from
from trajopt.symbolic.graph import Node
from trajopt.symbolic.program import Program
from trajopt.symbolic.structure import JunctionShape, Structure
from trajopt.symbolic.tape import Tape

_EXCESS = Matrix(sympy.symbols("v_x v_y v_z", real=True, cls=sympy.Dummy))
_TURN = Matrix(sympy.symbols("w_1 w_2", real=True, cls=sympy.Dummy))
_TINY = 1e-60  # keeps the derivative of a length finite at zero


def _elements_with_excess() -> list[sympy.Expr]:
    """Of a craft at the body's place, with an excess velocity. Its longitude is counted on from the body's."""
    velocity = kin.velocity + _EXCESS
    momentum = kin.position.cross(velocity)
    p = momentum.dot(momentum)
    h, k = -momentum[1] / (sqrt(p) + momentum[2]), momentum[0] / (sqrt(p) + momentum[2])
    first, second = ((axis / kin.s2).xreplace({kin.h: h, kin.k: k}) for axis in kin.PLANE_AXES)
    eccentricity = velocity.cross(momentum) - kin.radial
    longitude = kin.L + angle_from(kin.radial.dot(first), kin.radial.dot(second), kin.L)
    return [p, eccentricity.dot(first), eccentricity.dot(second), h, k, longitude]


def _turned_excess() -> Matrix:
    """After an assist: as fast as before, and turned by a share of the most that the least radius allows."""
    speed, share = sqrt(_EXCESS.dot(_EXCESS)), sqrt(_TURN.dot(_TURN) + _TINY)
    most = 2 * sympy.asin(1 / (1 + kin.parameter["least_radius"] * speed**2 / kin.parameter["planet_mu"]))
    sideways = Matrix([-_EXCESS[1], _EXCESS[0], 0]) / sqrt(_EXCESS[0] ** 2 + _EXCESS[1] ** 2)
    towards = (_TURN[0] * speed * sideways + _TURN[1] * _EXCESS.cross(sideways)) / share
    return sympy.cos(most * sympy.sin(share)) * _EXCESS + sympy.sin(most * sympy.sin(share)) * towards


def _excess(program: Program) -> list[Node]:
    free = program.rows[layout.FIRST_EXCESS_SLOT : layout.FIRST_TURN_SLOT]
    length = (program.dot(free, free) + _TINY).sqrt()
    factor = program.parameter["is_excess_bounded"].choose(program.apply("sin", length) / length, 1.0)
    return [program.parameter["excess"] * factor * part for part in free]


def _dates(program: Program) -> tuple[Node, Node]:
    """From the epoch to departure, and from there to the junction."""
    rows, parameter = program.rows, program.parameter
    departure, bounded = (
        (1 + program.apply("sin", rows[slot])) / 2 for slot in (layout.DATE_SLOT, layout.DURATION_SLOT)
    )
    factor = program.pick(
        parameter["duration_kind"], [program.one, bounded, program.apply("exp", rows[layout.DURATION_SLOT])]
    )
    return program.apply("copy", parameter["window"] * departure, 0), parameter["duration"] * factor * rows[
        layout.SHARE_SLOT
    ]


def _polar(program: Program, length: Node, angle: Node) -> list[Node]:
    return [length * program.apply("cos", angle), length * program.apply("sin", angle)]


def _on_orbit(program: Program, shape: JunctionShape) -> list[Node]:
    """The elements that meet an orbit's constraints, from the variables that `JunctionShape.chart` names."""
    assert shape.orbit is not None
    stated = {kind: program.parameter[f"target_{index}"] for index, kind in enumerate(shape.orbit.constraints)}
    free, chart = program.rows[layout.FIRST_CHART_SLOT : layout.FIRST_EXCESS_SLOT], shape.chart

    if "i" in stated or "raan" in stated:
        node = stated.get("raan", free[4])
        h, k = _polar(program, program.apply("tan", stated["i"] / 2) if "i" in stated else free[3] ** 2, node)
    else:
        h, k = stated.get("h", free[3]), stated.get("k", free[4])
        node = program.apply("atan2", k, h)

    p = stated.get("p", program.apply("exp", free[0]))
    if chart.get(1) == "root" or stated.keys() & {"e", "c3"}:
        e = (1 + stated["c3"] * p).sqrt() if shape.has_free_conic else stated.get("e", free[1] ** 2)
        apse = node + stated["argp"] if "argp" in stated else stated.get("periapsis_longitude", free[2])
        f, g = _polar(program, e, apse)
    else:
        f, g = stated.get("f", free[1]), stated.get("g", free[2])
        e, apse = (f**2 + g**2).sqrt(), program.apply("atan2", g, f)
    for kind, factor in (("a", 1 - f**2 - g**2), ("periapsis", 1 + e), ("apoapsis", 1 - e)):
        p = stated[kind] * factor if kind in stated else p

    origin = {"anomaly": apse, "latitude": node}.get(shape.orbit.phase or "", program.zero)
    return [p, f, g, h, k, origin + program.parameter["target_5"] if shape.orbit.phase else free[5]]


def junction_tapes(shape: JunctionShape) -> dict[str, Tape]:
    """Each junction is run with parameters of its own, in which its body or its orbit is the target."""
    program = Program(Structure(), rows=layout.JUNCTION_INPUTS)
    rows, parameter = program.rows, program.parameter
    departure, time = _dates(program)
    if shape.orbit:
        body = _on_orbit(program, shape)
    else:
        body = [*map(program.at([*rows[: layout.TIME], departure + time]), kin.tabulated["target"])]

    def translated(expressions: Sequence[sympy.Expr], excess: Sequence[Node]) -> list[Node]:
        symbols = zip([*_EXCESS, *_TURN], [*excess, *rows[layout.FIRST_TURN_SLOT :]], strict=False)
        return [
            *map(
                program.at([*body, program.one, time], {kin.parameter["flip"]: program.one, **dict(symbols)}),
                expressions,
            )
        ]

    coming = _excess(program)
    going = translated(_turned_excess(), coming) if shape.role == "assist" else coming
    before, after = ([*translated(_elements_with_excess(), excess), time] for excess in (coming, going))

    cost = parameter["time_price"] * time if shape.role == "arrival" else program.zero
    if shape.role != "departure":
        cost -= program.dot(rows[layout.COSTATES_BEFORE : layout.COSTATES_AFTER], before)
    if shape.role != "arrival":
        cost += program.dot(rows[layout.COSTATES_AFTER :], after)
    bounds = [departure, *(parameter[name] for name in ("duration", "excess", "least_radius"))]
    slopes = [*program.gradient(cost, rows[: layout.JUNCTION_SLOTS]), *program.gradient(cost, bounds)]
    outputs = [
        *slopes[: layout.JUNCTION_SLOTS],
        *before,
        *after,
        *coming,
        *going,
        departure,
        *slopes[layout.JUNCTION_SLOTS :],
    ]
    return {"lanes": program.tape(dict(enumerate(outputs)), "lanes")}
