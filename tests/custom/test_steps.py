"""A step in a user's expression is refused with its place and the fix; a corner is not."""

from dataclasses import replace

import pytest
import sympy
from sympy import Abs, Max, Min, Piecewise, atan, atan2, cos, exp, sin, sqrt, tan, tanh

import trajopt
from trajopt.custom import Acceleration, Physics
from trajopt.custom import symbols as s
from trajopt.propagation.model import bare_model

BASE = trajopt.Problem(
    body=trajopt.Body.named("earth"),
    spacecraft=trajopt.Spacecraft(mass_kg=500, thrust_n=15, exhaust_velocity_km_s=20),
    initial=trajopt.ClassicalOrbit(a_km=12000, e=0.2, i_rad=0.35, raan_rad=0.4, argp_rad=1.0, true_anomaly_rad=0.3),
    target=trajopt.ClassicalOrbit(a_km=17000, e=0.1),
    sun=trajopt.CircularSun(longitude_rad=1.0, obliquity_rad=0.4, period_s=3e7),
)
SUNWARD = (s.x * s.sun_x + s.y * s.sun_y + s.z * s.sun_z) / s.r / sqrt(s.sun_x**2 + s.sun_y**2 + s.sun_z**2)


def halved(condition):
    return Piecewise((0.5, condition), (1, True))


def accepts(**terms):
    return bare_model(replace(BASE, custom=Physics(**terms))).structure.user is not None


def test_solve_names_the_key_the_place_and_the_fix():
    with pytest.raises(
        trajopt.InputError, match=r"step, from 1 to 0\.5, where r = 14000; .*tanh.*no_thrust_zones"
    ) as error:
        trajopt.solve(replace(BASE, custom=Physics(thrust_factor=halved(s.r > 14000))))
    assert error.value.key == "custom.thrust_factor"


@pytest.mark.parametrize(
    "factor",
    [
        *map(halved, (s.t > 3e7, s.m < 480, s.L > 900, s.a > 4e5, s.e > 0.3, s.z > 0, s.energy > 0, SUNWARD < 0)),
        *map(halved, (Abs(s.r - 14000) < 1, (s.t - 9000) ** 2 < 100, cos(s.true_anomaly) > 0.9999, sin(s.t / 600) > 0)),
        Piecewise((1, s.r < 13000), (13000 / s.r, s.r < 15000), (0.866, True)),
        Piecewise((1, s.r < 13000), (halved(s.z > 0), True)),
        2 + s.z / Abs(s.z),
        2 + Max(s.z, 0) / s.z,
        4 + s.true_anomaly,
        1 + sin(s.true_anomaly / 2),
        4 + atan2(s.y, s.x),
        2 + atan(s.y / s.x),
        2 + atan(tan(s.t / 1000)),
    ],
    ids=str,
)
def test_a_step_in_the_thrust_or_in_a_force_is_refused(factor):
    with pytest.raises(trajopt.InputError, match=r"custom\.thrust_factor: has a step"):
        accepts(thrust_factor=factor)
    with pytest.raises(trajopt.InputError, match=r"custom\.accelerations\[0\]: has a step"):
        accepts(accelerations=[Acceleration("orbit", (0, 1e-12 * factor, 0))])


@pytest.mark.parametrize(
    "factor",
    [
        Min(1, (13000 / s.r) ** 2),
        Max(0, SUNWARD),
        Piecewise((1, s.r < 13000), (13000 / sqrt(s.x**2 + s.y**2 + s.z**2), True)),
        Piecewise((1, s.r < 2 * s.body_radius), (12756.274 / s.r, True)),
        Piecewise((1, s.r < 13000), (2.718282 * exp(-s.r / 13000), True)),
        Piecewise((0, s.t < 1000), ((s.t - 1000) / 0.01, s.t < 1000.01), (1, True)),
        Piecewise((sqrt(s.r - 13000), s.r > 13000), (0, True)),
        Piecewise((1, s.t >= 0), (0, True)),
        halved(s.r < s.body_radius),
        1 + tanh((s.r - 14000) / 1e-3),
        Abs(s.true_anomaly),
        2 + cos(s.true_anomaly - 1) + sin(2 * atan2(s.y, s.x)),
        2 + atan2(s.z, sqrt(s.x**2 + s.y**2)),
        2 + s.x / sqrt(s.x**2 + s.y**2),
        2 + 1e4 / s.a,
        1 + 1 / (s.r - 7000),
        Abs(s.z) ** 0.25,
    ],
    ids=str,
)
def test_a_continuous_expression_is_accepted(factor):
    assert accepts(thrust_factor=factor)


def test_the_value_of_a_parameter_decides_whether_pieces_meet():
    factor = Piecewise((1, s.r < 13000), (sympy.Symbol("knee") / s.r, True))
    assert accepts(thrust_factor=factor, parameters={"knee": 13000})
    with pytest.raises(trajopt.InputError, match="has a step"):
        accepts(thrust_factor=factor, parameters={"knee": 12000})


def test_a_zone_may_step_only_away_from_its_edge_and_a_target_anywhere():
    with pytest.raises(trajopt.InputError, match=r"no_thrust_zones\[0\]: has a step.*true_anomaly wraps.*cos"):
        accepts(no_thrust_zones=[s.true_anomaly > 2.5])
    assert accepts(no_thrust_zones=[Abs(s.true_anomaly) > 2.5, Abs(s.true_anomaly - 1) < 0.2])
    assert accepts(target_equations=[atan2(s.g, s.f) - 1])


@pytest.mark.parametrize(
    "factor", [sympy.Heaviside(s.z), sympy.sign(s.z), sympy.floor(s.t), sympy.ceiling(s.t), s.t % 60], ids=str
)
def test_a_step_function_is_refused_at_once_with_the_fix(factor):
    with pytest.raises(trajopt.InputError, match=r"which has a step; .*tanh"):
        Physics(thrust_factor=factor)


def test_a_piecewise_corner_is_solved_and_verifies():
    factor = Piecewise((1, s.r < 13000), ((13000 / s.r) ** 2, True))
    solution = trajopt.solve(replace(BASE, custom=Physics(thrust_factor=factor)))
    assert (solution.status, trajopt.verify(solution).failures) == ("optimal", ())
    assert solution.table["thrust_n"].min() < 0.8 * solution.greatest_thrust_n
