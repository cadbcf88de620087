"""Regions where thrust is off, each as a function psi that is negative inside."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy
from sympy import Matrix, sqrt

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic.forces import sun_position
from trajopt.symbolic.kinematics import parameter
from trajopt.symbolic.structure import Structure
from trajopt.symbolic.thruster import power_margin
from trajopt.symbolic.user import is_position_only

_CORNER = 0.2  # in widths: how much the lesser of two angles is rounded
_MIDPOINT_ITERATIONS = 2


@dataclass(frozen=True)
class Zone:
    """`angle` has the sign of `psi`, and near the edge is about the angle from it; the soft models fade by it."""

    psi: sympy.Expr
    angle: sympy.Expr
    position_only: bool


def shadow(model: str, sun: Matrix, *, soft: bool = False) -> Zone:
    """The cosine of the shadow's half-angle less that of the angle between the body's centre and the Sun's."""
    body_sine = parameter["radius"] / kin.radius
    # The floor keeps psi a number under the surface, where the flight reports its own outcome.
    body_cosine = sqrt(sympy.Max(1 - body_sine**2, 1e-12, evaluate=False))
    if soft:  # and the search's soft models may cross the surface smoothly
        body_cosine = sqrt((1 - body_sine**2 + sqrt((1 - body_sine**2) ** 2 + 9e-4)) / 2)
    if model == "cylinder":
        psi = kin.radial.dot(sun) / sqrt(sun.dot(sun)) + body_cosine
    else:
        height = kin.radial.dot(sun)
        distance = sqrt(sun.dot(sun) + kin.radius * (kin.radius - 2 * height))
        sun_sine = parameter["sun_radius"] / distance
        edge = body_cosine * sqrt(1 - sun_sine**2) + (1 if model == "umbra" else -1) * body_sine * sun_sine
        if model == "umbra":  # past the cone's tip there is none
            edge = sympy.Piecewise(
                (edge, sympy.Gt(body_sine, sun_sine, evaluate=False)), (2 - edge, True), evaluate=False
            )
        psi = (height - kin.radius) / distance + edge
    return Zone(psi, psi / body_sine, position_only=True)


def _lesser(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
    return (first + second - sqrt((first - second) ** 2 + (_CORNER * parameter["zone_width"]) ** 2 + 1e-200)) / 2


def _with_delay(zone: Zone) -> Zone:
    """For the soft models, the wait after a shadow is two more of them, which lag by half the delay and by all of it.

    The lag is by the midpoint rule, since the longitude's rate on an ellipse changes much within a delay.
    """
    half_delay, middle = parameter["restart_delay"] / 2, kin.L
    for _ in range(_MIDPOINT_ITERATIONS):
        middle = kin.L - half_delay * kin.longitude_rate.xreplace({kin.L: middle})
    earliest = kin.L - 2 * half_delay * kin.longitude_rate.xreplace({kin.L: middle})
    halfway, earlier = (zone.angle.xreplace({kin.L: longitude}) for longitude in (middle, earliest))
    return replace(zone, angle=_lesser(_lesser(zone.angle, earlier), halfway))


def zones(structure: Structure, *, soft: bool = False) -> list[Zone]:
    """The shadow and the space where a thruster has too little power, if there are such, then the user's zones."""
    sun = sun_position(structure)
    found = [shadow(structure.shadow, sun, soft=soft)] if structure.shadow else []
    if soft and structure.restart_delay:
        found[0] = _with_delay(found[0])
    if structure.thruster:
        margin = power_margin(parameter["least_power"])
        found.append(Zone(margin, margin, position_only=True))
    user = structure.user
    for stated, psi in zip(user.zones, user.zone_functions(sun), strict=True) if user else ():
        scaled = psi * parameter[f"zone_scale_{len(found)}"]
        found.append(Zone(scaled, scaled, position_only=is_position_only(stated)))
    return found
