"""Problems built in Python are held to the same rules as files."""

import math
import pickle
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime

import numpy as np
import pytest

from trajopt.errors import InputError
from trajopt.orbits.elements import classical_to_cartesian, classical_to_equinoctial
from trajopt.problem.file import problem_from_table, problem_to_table
from trajopt.problem.model import (
    Body,
    CartesianState,
    ClassicalOrbit,
    EphemerisSun,
    EquinoctialOrbit,
    Forces,
    Objective,
    Problem,
    SolverSettings,
    Spacecraft,
)

RAISING = Problem(
    body=Body.named("Earth"),
    spacecraft=Spacecraft(mass_kg=100, thrust_n=1, exhaust_velocity_km_s=math.inf),
    initial=EquinoctialOrbit(p_km=7000, f=0, g=0, h=0, k=0),
    target=ClassicalOrbit(a_km=9000),
)


@dataclass(frozen=True)
class Custom:
    has_target: bool


@pytest.mark.parametrize(
    ("build", "key"),
    [
        (lambda: Body.named("vulcan"), "body.name"),
        (lambda: Body(mu_km3_s2=-1, radius_km=1), "body.mu"),
        (lambda: replace(RAISING.spacecraft, thrust_n=math.nan), "spacecraft.thrust"),
        (lambda: replace(RAISING.spacecraft, mass_kg="100 kg"), "spacecraft.mass"),
        (lambda: Objective(duration_s=1e5), "objective.duration"),
        (lambda: Objective(planar="false"), "objective.planar"),
        (lambda: Forces(third_bodies=("jupiter",)), "forces.third_bodies"),
        (lambda: SolverSettings(threads=0), "solver.threads"),
        (lambda: replace(RAISING, body="earth"), "body"),
        (lambda: replace(RAISING, shadow="umbra"), "sun"),
        (lambda: replace(RAISING, moving_target=True), "target.moving"),
        (lambda: replace(RAISING, target=ClassicalOrbit(i_rad=28.5)), "target.i"),
        (lambda: replace(RAISING, target=ClassicalOrbit(e=math.inf)), "target.e"),
        (lambda: replace(RAISING, target=ClassicalOrbit(), custom=Custom(has_target=False)), "target"),
        (
            lambda: replace(RAISING, initial=CartesianState(position_km=7e3, velocity_km_s=(0, 8, 0))),
            "initial.position",
        ),
    ],
)
def test_construction_refuses(build, key):
    with pytest.raises(InputError) as refusal:
        build()
    assert refusal.value.key == key


def test_custom_equations_may_be_the_whole_target():
    custom = Custom(has_target=True)
    problem = replace(RAISING, target=ClassicalOrbit(), custom=custom)
    assert problem_from_table(problem_to_table(problem), custom=custom) == problem


def test_values_settle_into_plain_hashable_ones():
    problem = replace(
        RAISING,
        initial=CartesianState(position_km=np.array([7000, 0, 0]), velocity_km_s=[0, np.float32(8), 0]),
        forces=Forces(zonal=np.array([1e-3]), third_bodies=["Moon"]),
        objective=Objective(revolutions=np.int64(3)),
        shadow="Umbra",
        epoch=date(2027, 1, 1),
    )
    assert repr((problem.initial.position_km, problem.initial.velocity_km_s)) == "((7000.0, 0.0, 0.0), (0.0, 8.0, 0.0))"
    assert repr(problem.forces) == "Forces(zonal=(0.001,), third_bodies=('moon',), pole='z')"
    assert (problem.shadow, problem.sun, problem.epoch) == ("umbra", EphemerisSun(), datetime(2027, 1, 1, tzinfo=UTC))
    assert hash(problem) == hash(replace(problem))


def test_one_state_is_recognised_in_every_pair_of_forms():
    generator = np.random.default_rng(0)

    def forms(elements):
        state = classical_to_cartesian(elements, RAISING.body.mu_km3_s2)
        yield CartesianState(position_km=state[:3], velocity_km_s=state[3:])
        names = ("a_km", "e", "i_rad", "raan_rad", "argp_rad", "true_anomaly_rad")
        yield ClassicalOrbit(**dict(zip(names, elements, strict=True)))
        if elements[2] < math.pi:
            names = ("p_km", "f", "g", "h", "k", "true_longitude_rad")
            yield EquinoctialOrbit(**dict(zip(names, classical_to_equinoctial(elements), strict=True)))

    for e in (0, 0.3):
        for i in (0, 0.5, 2.5, math.pi):
            elements = np.array([20000, e, i, *generator.uniform(0, math.tau, 3)])
            for initial in forms(elements):
                for target in forms(elements):
                    with pytest.raises(InputError, match="met at the start"):
                        replace(RAISING, initial=initial, target=target)
                for target in forms(elements + np.array([0, 0, 0, 0, 0, 1e-6])):
                    replace(RAISING, initial=initial, target=target)


def test_an_input_error_crosses_process_boundaries():
    error = pickle.loads(pickle.dumps(InputError("is wrong", "initial.e")))  # noqa: S301 - our own bytes
    assert (str(error), error.key) == ("initial.e: is wrong", "initial.e")
