"""Perturbing accelerations in the orbit's frame (radial, transverse, normal), the Sun's place and the thrust."""

from __future__ import annotations

import sympy
from sympy import Matrix, cos, sin, sqrt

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


def zonal_acceleration(count: int) -> Matrix:
    """The gradient of -sum J_n R^n P_n(sin latitude) / r^(n + 1), for n from 2."""
    r, sine = sympy.Dummy("r", positive=True), sympy.Dummy("sine")
    potential = -sum(
        parameter[f"J{n}"] * parameter["radius"] ** n * sympy.legendre(n, sine) / r ** (n + 1)
        for n in range(2, 2 + count)
    )
    # The pole along the radial, transverse and normal axes; written out, as that is shorter than the axes' z parts.
    pole = (
        parameter["flip"]
        / kin.s2
        * Matrix([2 * kin.z, 2 * (kin.h * cos(kin.L) + kin.k * sin(kin.L)), 1 - kin.h**2 - kin.k**2])
    )
    poleward = sympy.diff(potential, sine) / r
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


def perturbation(structure: Structure) -> Matrix:
    total = zonal_acceleration(structure.zonal_count) if structure.zonal_count else sympy.zeros(3, 1)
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
