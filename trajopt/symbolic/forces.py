"""Perturbing accelerations in the orbit's frame (radial, transverse, normal), the Sun's place and the thrust."""

from __future__ import annotations

import math

import sympy
from sympy import Matrix, cos, sin, sqrt

from trajopt.orbits import atmosphere
from trajopt.symbolic import kinematics as kin
from trajopt.symbolic.kinematics import parameter
from trajopt.symbolic.structure import Structure


def sun_position(structure: Structure) -> Matrix:
    if structure.sun == "table":
        return kin.tabulated["sun"]
    if structure.sun == "circular":
        angle = parameter["sun_longitude"] + parameter["sun_rate"] * kin.t
        tilted = [sin(angle) * parameter["sun_cos_tilt"], sin(angle) * parameter["sun_sin_tilt"]]
        return parameter["au"] * Matrix([cos(angle), *tilted])
    return sympy.zeros(3, 1)


def pole_of(*, tilted: bool) -> Matrix:
    """The body's pole in the orbit's frame. The z axis is written out, as that is shorter than the axes' z parts."""
    if tilted:
        return kin.to_orbit_frame(Matrix([parameter[f"pole_{axis}"] for axis in "xyz"]))
    parts = [2 * kin.z, 2 * (kin.h * cos(kin.L) + kin.k * sin(kin.L)), 1 - kin.h**2 - kin.k**2]
    return parameter["flip"] / kin.s2 * Matrix(parts)


def zonal_acceleration(count: int, *, tilted: bool = False) -> Matrix:
    """The gradient of -sum J_n R^n P_n(sin latitude) / r^(n + 1), for n from 2."""
    r, sine = sympy.Dummy("r", positive=True), sympy.Dummy("sine")
    potential = -sum(
        parameter[f"J{n}"] * parameter["radius"] ** n * sympy.legendre(n, sine) / r ** (n + 1)
        for n in range(2, 2 + count)
    )
    pole, poleward = pole_of(tilted=tilted), sympy.diff(potential, sine) / r
    parts = Matrix([sympy.diff(potential, r), poleward * pole[1], poleward * pole[2]])
    return parts.xreplace({r: kin.radius, sine: pole[0]})


def third_body_acceleration(mu: sympy.Expr, place: Matrix) -> Matrix:
    """The body's pull on the craft less its pull on the centre, in Battin's form, which does not cancel."""
    body = kin.to_orbit_frame(place)
    distance_squared = place.dot(place)
    q = kin.radius * (kin.radius - 2 * body[0]) / distance_squared
    cubed_ratio = (1 + q) ** sympy.Rational(3, 2)
    excess = q * (3 + 3 * q + q**2) / (1 + cubed_ratio)
    return -mu / (cubed_ratio * sqrt(distance_squared) ** 3) * (Matrix([kin.radius, 0, 0]) + excess * body)


def harris_priester_density(pole: Matrix, sun: Matrix) -> sympy.Expr:
    """In kg/m^3, between the night's and that of the bulge, which follows the Sun eastward. `pole` is in the frame."""
    hinges, *fits = atmosphere.harris_priester_fit()
    altitude_km = (kin.radius - parameter["radius"]) * parameter["distance_unit"]
    terms = [1, altitude_km, *(sqrt((altitude_km - knot) ** 2 + width**2) for knot, width in hinges)]
    least, greatest = (sympy.exp(sum(c * term for c, term in zip(fit, terms, strict=True))) for fit in fits)
    sunward, lag = kin.to_orbit_frame(sun) / sqrt(sun.dot(sun)), atmosphere.BULGE_LAG_RAD
    apex = (
        math.cos(lag) * sunward + math.sin(lag) * pole.cross(sunward) + (1 - math.cos(lag)) * pole.dot(sunward) * pole
    )
    return least + (greatest - least) * ((1 + apex[0]) / 2) ** 2


def drag_acceleration(structure: Structure) -> Matrix:
    """Against the wind of air that turns with the body. `drag` holds the area, its coefficient and the units."""
    pole = pole_of(tilted=structure.tilted_pole)
    density = sympy.exp((parameter["air_radius"] - kin.radius) / parameter["scale_height"])
    if structure.drag == "harris-priester":
        density = harris_priester_density(pole, sun_position(structure))
    velocity = Matrix([kin.f * sin(kin.L) - kin.g * cos(kin.L), kin.w, 0]) / sqrt(kin.p)
    wind = velocity - parameter["air_spin"] * kin.radius * Matrix([0, pole[2], -pole[1]])
    return -parameter["drag"] * density / kin.m * sqrt(wind.dot(wind)) * wind


def perturbation(structure: Structure) -> Matrix:
    total = drag_acceleration(structure) if structure.drag else sympy.zeros(3, 1)
    if structure.zonal_count:
        total += zonal_acceleration(structure.zonal_count, tilted=structure.tilted_pole)
    for name in structure.third_bodies:
        place = sun_position(structure) if name == "sun" else kin.tabulated[name]
        total += third_body_acceleration(parameter[f"{name}_mu"], place)
    if structure.user:
        total += structure.user.perturbation(sun_position(structure))
    return total


def full_thrust(structure: Structure) -> sympy.Expr:
    """Thrust over initial mass with the engine on."""
    thrust = parameter["thrust"]
    if structure.solar_power:
        thrust *= (parameter["au"] / kin.radius) ** 2
    if structure.user:
        thrust *= structure.user.thrust_factor(sun_position(structure))
    return thrust
