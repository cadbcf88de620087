"""Each force, and Gauss's equations, against a Cartesian form in 40 digits."""

import mpmath
import numpy as np
import pytest
import sympy

from trajopt.orbits.elements import equinoctial_to_cartesian
from trajopt.symbolic import kinematics as kin
from trajopt.symbolic.forces import drag_acceleration, third_body_acceleration, zonal_acceleration
from trajopt.symbolic.structure import Structure

ORBITS = np.random.default_rng(0).uniform([1, -0.5, -0.5, -1, -1, -7], [3, 0.5, 0.5, 1, 1, 7], (4, 6))
LEGENDRE = {
    2: lambda s: (3 * s**2 - 1) / 2,
    3: lambda s: (5 * s**3 - 3 * s) / 2,
    4: lambda s: (35 * s**4 - 30 * s**2 + 3) / 8,
}


def evaluated(matrix, elements, **parameters):
    known = {kin.parameter[name]: value for name, value in parameters.items()}
    return np.array(matrix.xreplace(known | dict(zip(kin.ELEMENTS, map(sympy.Float, elements), strict=True))), float)


def position_and_axes(elements, flip):
    position, velocity = equinoctial_to_cartesian(elements, 1.0).reshape(2, 3) * [1, flip, flip]
    normal = np.cross(position, velocity)
    axes = np.array([position, np.cross(normal, position), normal])
    return position, axes / np.linalg.norm(axes, axis=1, keepdims=True)


def gradient(potential, position):
    with mpmath.workdps(40):
        return np.array(
            [mpmath.diff(potential, tuple(position), order) for order in np.eye(3, dtype=int).tolist()], float
        )


@pytest.mark.parametrize("flip", [1, -1])
@pytest.mark.parametrize("degree", [2, 3, 4])
def test_a_zonal_harmonic_is_the_gradient_of_its_potential(degree, flip):
    def potential(x, y, z):
        r = mpmath.norm([x, y, z])
        return -((0.8 / r) ** degree) * LEGENDRE[degree](z / r) / r

    coefficients = {f"J{n}": int(n == degree) for n in LEGENDRE}
    for elements in ORBITS:
        position, axes = position_and_axes(elements, flip)
        found = evaluated(zonal_acceleration(3), elements, radius=0.8, flip=flip, **coefficients).ravel()
        assert found == pytest.approx(axes @ gradient(potential, position), abs=1e-13 * np.linalg.norm(found))


@pytest.mark.parametrize("flip", [1, -1])
@pytest.mark.parametrize("distance", [4.0, 2e4])
def test_a_third_body_is_the_gradient_of_its_tide_with_no_loss_of_digits(distance, flip):
    place = (distance * np.array([0.6, -0.7, 0.4])).tolist()

    def potential(*position):
        return (
            1 / mpmath.norm(mpmath.matrix(place) - mpmath.matrix(position))
            - mpmath.fdot(place, position) / mpmath.norm(place) ** 3
        )

    for elements in ORBITS:
        position, axes = position_and_axes(elements, flip)
        found = evaluated(third_body_acceleration(1, sympy.Matrix(place)), elements, flip=flip).ravel()
        assert found == pytest.approx(axes @ gradient(potential, position), abs=1e-13 * np.linalg.norm(found))


@pytest.mark.parametrize("flip", [1, -1])
def test_drag_is_against_the_wind_of_air_that_turns_about_a_tilted_pole(flip):
    pole = np.array([0.36, -0.48, 0.8])
    numbers = {"drag": 0.3, "air_spin": 0.2, "air_radius": 1.5, "scale_height": 0.7}
    numbers |= {f"pole_{axis}": part for axis, part in zip("xyz", pole, strict=True)}
    drag = drag_acceleration(Structure(drag="exponential", tilted_pole=True)).xreplace({kin.m: 0.9})
    for elements in ORBITS:
        position, axes = position_and_axes(elements, flip)
        wind = equinoctial_to_cartesian(elements, 1.0)[3:] * [1, flip, flip] - 0.2 * np.cross(pole, position)
        wanted = -0.3 * np.exp((1.5 - np.linalg.norm(position)) / 0.7) / 0.9 * np.linalg.norm(wind) * wind
        assert evaluated(drag, elements, flip=flip, **numbers).ravel() == pytest.approx(axes @ wanted, abs=1e-13)


def test_gauss_equations_change_the_velocity_by_the_push_and_leave_the_position():
    state = sympy.Matrix([kin.position, kin.velocity])
    pushed = state.jacobian(kin.ELEMENTS) * kin.GAUSS_CORE * kin.GAUSS_FACTOR
    for elements in ORBITS:
        cartesian, (position, axes) = equinoctial_to_cartesian(elements, 1.0), position_and_axes(elements, 1)
        assert evaluated(state, elements, flip=1).ravel() == pytest.approx(cartesian, abs=1e-14)
        assert evaluated(pushed, elements, flip=1) == pytest.approx(np.vstack([np.zeros((3, 3)), axes.T]), abs=1e-13)
        coasting = evaluated(state.diff(kin.L) * kin.longitude_rate, elements, flip=1).ravel()
        assert coasting == pytest.approx([*cartesian[3:], *(-position / np.linalg.norm(position) ** 3)], abs=1e-13)
