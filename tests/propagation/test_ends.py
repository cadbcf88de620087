"""Every mix of fixed and free elements, prograde and retrograde, against Cartesian geometry."""

import itertools
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import sympy
from scipy.spatial.transform import Rotation

import trajopt
from trajopt.orbits.elements import cartesian_to_classical, cartesian_to_equinoctial, equinoctial_to_cartesian
from trajopt.propagation import kernels
from trajopt.propagation.ends import HALF_TURN_ABOUT_X, end_of, is_retrograde
from trajopt.propagation.model import bare_model
from trajopt.propagation.propagator import Propagator
from trajopt.symbolic import kinematics as kin
from trajopt.symbolic import layout
from trajopt.symbolic.constraints import phase_constraint, slow_constraints
from trajopt.symbolic.structure import Structure

MU, UNIT_KM = 398600.4418, 10000.0
CLASSICAL = ("a_km", "e", "i_rad", "raan_rad", "argp_rad", "true_anomaly_rad")
EQUINOCTIAL = ("p_km", "f", "g", "h", "k", "true_longitude_rad")
MIXES = [mix for mix in itertools.product([True, False], repeat=6) if any(mix)]
BASE = trajopt.Problem(
    body=trajopt.Body.named("earth"),
    spacecraft=trajopt.Spacecraft(mass_kg=500, thrust_n=15, exhaust_velocity_km_s=20),
    initial=trajopt.ClassicalOrbit(**dict(zip(CLASSICAL, (12000, 0.2, 0.3, 0.4, 1.0, 0.3), strict=True))),
    target=trajopt.ClassicalOrbit(a_km=17000),
)


def state_of(a_km, e, i, raan, argp, anomaly):
    p_km, axes = a_km * (1 - e * e), Rotation.from_euler("ZXZ", [raan, i, argp])
    position = np.array([math.cos(anomaly), math.sin(anomaly), 0]) * p_km / (1 + e * math.cos(anomaly))
    velocity = np.array([-math.sin(anomaly), e + math.cos(anomaly), 0]) * math.sqrt(MU / p_km)
    return axes.apply([position, velocity]).ravel()


def target(orbit, *, turned):
    problem = replace(BASE)
    object.__setattr__(problem, "target", orbit)  # some mixes are no transfer, but each must mean what it says
    return end_of(problem, orbit, departure=False, length_km=UNIT_KM, turned=turned)


@cache
def compiled(shape):
    misses = slow_constraints(Structure(), shape, "target")
    misses += [2 * sympy.sin(phase_constraint(shape, "target") / 2)] if shape.phase else []
    return sympy.lambdify([kin.ELEMENTS, [kin.parameter[f"target_{index}"] for index in range(6)]], misses, "math")


def miss(end, state, *, turned):
    elements = cartesian_to_equinoctial(state * (HALF_TURN_ABOUT_X if turned else 1), MU) / [UNIT_KM, 1, 1, 1, 1, 1]
    return np.abs(compiled(end.shape)(elements, end.wanted)).max(initial=0.0)


def given(names, values, mix):
    return {name: value for name, value, fixed in zip(names, values, mix, strict=True) if fixed}


@pytest.mark.parametrize(("inclination", "turned"), [(0.7, False), (2.0, False), (2.6, True), (1.0, True)])
def test_a_classical_target_holds_its_fixed_elements_and_no_others(inclination, turned):
    values = np.array([15000, 0.3, inclination, 4.0, 2.2, -1.1])
    for mix in MIXES:
        end = target(trajopt.ClassicalOrbit(**given(CLASSICAL, values, mix)), turned=turned)
        assert miss(end, state_of(*values), turned=turned) < 1e-13
        for nudge, fixed in zip(np.diag([900, 0.1, 0.2, math.pi, math.pi, math.pi]), mix, strict=True):
            found = miss(end, state_of(*(values + nudge)), turned=turned)
            assert found > 0.01 if fixed else found < 1e-13, (mix, nudge)


@pytest.mark.parametrize(("e", "inclination"), [(0, 0.7), (0, 2.6), (0.3, 0), (0.3, math.pi), (0, 0), (0, math.pi)])
def test_an_angle_with_no_meaning_is_only_the_origin_of_the_next(e, inclination):
    turned, flat = inclination > 2, inclination in (0, math.pi)
    for mix in itertools.product([True, False], repeat=3):
        meaningless = (flat, e == 0, False)
        angles = [
            0.0 if void and not fixed else angle
            for angle, void, fixed in zip((4.0, 2.2, -1.1), meaningless, mix, strict=True)
        ]
        orbit = trajopt.ClassicalOrbit(a_km=15000, e=e, i_rad=inclination, **given(CLASSICAL[3:], angles, mix))
        end = target(orbit, turned=turned)
        assert miss(end, state_of(15000, e, inclination, *angles), turned=turned) < 1e-13, mix
        for nudge, void, fixed in zip(np.eye(3), meaningless, mix, strict=True):
            if not void:
                found = miss(end, state_of(15000, e, inclination, *(angles + nudge)), turned=turned)
                assert found > 0.01 if fixed else found < 1e-13, (mix, nudge)


def test_an_equinoctial_target_holds_its_fixed_elements_and_no_others():
    state, elsewhere = state_of(15000, 0.3, 0.7, 4.0, 2.2, -1.1), state_of(17000, 0.1, 0.3, 1.0, 1.0, 1.0)
    values, others = cartesian_to_equinoctial(state, MU), cartesian_to_equinoctial(elsewhere, MU)
    for mix in MIXES:
        blend = equinoctial_to_cartesian(np.where(mix, values, others), MU)
        end = target(trajopt.EquinoctialOrbit(**given(EQUINOCTIAL, values, mix)), turned=False)
        assert miss(end, blend, turned=False) < 1e-13
        assert miss(end, elsewhere, turned=False) > 0.01


@pytest.mark.parametrize(("a_km", "e"), [(15000, 0.3), (-15000, 1.6)])
@pytest.mark.parametrize("turned", [False, True])
def test_every_way_to_state_a_whole_orbit_gives_the_same_end(a_km, e, turned):
    values = (a_km, e, 2.6 if turned else 0.7, 4.0, 2.2, -1.1)
    state = state_of(*values)
    elements = dict(zip(EQUINOCTIAL, cartesian_to_equinoctial(state, MU), strict=True))
    for orbit in (
        trajopt.ClassicalOrbit(**dict(zip(CLASSICAL, values, strict=True))),
        trajopt.EquinoctialOrbit(**elements),
        trajopt.EquinoctialOrbit(**elements | {"p_km": None, "mean_motion_rad_s": math.sqrt(MU / abs(a_km) ** 3)}),
        trajopt.CartesianState(position_km=tuple(state[:3]), velocity_km_s=tuple(state[3:])),
    ):
        end = target(orbit, turned=turned)
        assert (len(end.shape.constraints), end.shape.phase) == (5, "longitude")
        assert miss(end, state, turned=turned) < 1e-13


@pytest.mark.parametrize("inclination", [0.3, 2.8])
@pytest.mark.parametrize("free", [(), (3,), (4, 5), (1, 2), (0, 3, 4)])
def test_a_departure_keeps_its_fixed_elements_and_has_no_costate_along_the_free_ones(free, inclination):
    values = [12000, 0.2, inclination, 0.4, 1.0, 0.3]
    orbit = trajopt.ClassicalOrbit(**given(CLASSICAL, values, [index not in free for index in range(6)]))
    model = bare_model(
        replace(BASE, initial=orbit, target=trajopt.ClassicalOrbit(a_km=17000, e=0.1, i_rad=inclination + 0.1))
    )
    model = model.with_parameters(departure_hold=layout.PINNED if 5 in free else layout.PHASED)
    assert model.turned == (inclination > 2)
    kernel = kernels.boundary(model.structure, model.exact, model.departure.shape, "initial").address("lanes")
    slots = np.random.default_rng(0).uniform(0.1, 0.5, (1, layout.DEPARTURE_SLOTS))
    (point,) = Propagator(model, model.exact).evaluate(kernel, slots, layout.POINT_ROWS)
    found = cartesian_to_classical(model.cartesian(point[:6]), MU)

    def cost(classical):
        elements = cartesian_to_equinoctial(state_of(*classical) * (HALF_TURN_ABOUT_X if model.turned else 1), MU)
        return point[layout.LAM_P : layout.LAM_MASS] @ (elements / [model.units.length_km, 1, 1, 1, 1, 1])

    for index, nudge in enumerate(np.diag([1e-2, *[1e-6] * 5])):
        if index not in free:
            assert found[index] == pytest.approx(values[index], rel=1e-12)
        elif 5 not in free:  # a free phase is left to an equation of the shooting
            assert abs(cost(found + nudge) - cost(found - nudge)) < 1e-14


def test_a_plane_change_of_half_a_turn_is_refused():
    problem = replace(BASE, initial=replace(BASE.initial, i_rad=0.0), target=trajopt.ClassicalOrbit(i_rad=math.pi))
    with pytest.raises(trajopt.InputError, match="no one element set"):
        is_retrograde(problem, (problem.initial, problem.target))
