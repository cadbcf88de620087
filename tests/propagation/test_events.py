"""Events are found on time, however short, and lanes fly as single flights do."""

import math
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import trajopt
from trajopt.orbits.elements import classical_to_equinoctial
from trajopt.propagation.job import Outcome
from trajopt.propagation.prepare import prepare
from trajopt.propagation.propagator import Propagator, point_at
from trajopt.propagation.trajectory import Trajectory
from trajopt.research import Dynamics, Point
from trajopt.symbolic.layout import INTEGRATED, LANES, POINT_ROWS

FEEBLE = trajopt.Spacecraft(mass_kg=1000, thrust_n=1e-7, exhaust_velocity_km_s=30)
PROGRADE = [-1, 0, 0, 0, 0, 0, 0]


@pytest.mark.parametrize(("shadow", "entry_s"), [("penumbra", 266.060), ("umbra", 291.328)])
def test_shadow_entry_matches_orekit(shadow, entry_s):
    """The times are credited to Orekit in poliastro's tests; ERFA's geometric Sun gives both within 0.005 s."""
    orbit = (6828.137, 0.0073, *np.radians([87, 20, 10, 0]))
    elements = classical_to_equinoctial(orbit)
    problem = trajopt.Problem(
        body=trajopt.Body.named("earth"),
        spacecraft=FEEBLE,
        initial=trajopt.EquinoctialOrbit(**dict(zip(("p_km", *"fghk", "true_longitude_rad"), elements, strict=True))),
        target=trajopt.ClassicalOrbit(a_km=6828.138),
        shadow=shadow,
        epoch=datetime(2020, 1, 1),
    )
    dynamics = Dynamics(problem, horizon_s=1e4)
    (entry,) = dynamics.fly(Point([1, *elements[1:]], PROGRADE), elements[5] + 1).events
    assert entry.before.time * dynamics.units.time_s == pytest.approx(entry_s, abs=0.0055)


@pytest.mark.parametrize("half_width", [0.3, 1e-2, 1e-4, 1e-5, -1e-5])
def test_a_grazing_eclipse_is_not_missed_nor_a_near_miss_taken_for_one(problems, half_width):
    """On a circle the cylinder covers cos(half width) = sqrt(1 - R^2/r^2) / cos(the Sun's height over the plane)."""
    edge = math.sqrt(1 - (6378.137 / 6778) ** 2)
    height = math.acos(edge / (1 + math.copysign(1 - math.cos(half_width), -half_width)))
    still_sun = trajopt.CircularSun(longitude_rad=math.pi / 2, obliquity_rad=height, period_s=1e25)
    model = prepare(replace(trajopt.load(problems / "eclipse-spiral.toml"), sun=still_sun), 1e7).with_parameters(
        thrust=0.0
    )
    for first in np.random.default_rng(0).uniform(0, 4, 5):
        path = Trajectory(Propagator(model, model.exact), point_at([1, 0, 0, 0, 0, first], PROGRADE, 12.5))
        found = [path.nodes[leg.last, 5] for leg in path.legs[:-1]]
        assert path.outcome == Outcome.ARRIVED
        wanted = [math.pi * middle + side * half_width for middle in (1.5, 3.5) for side in (-1, 1)]
        assert found == pytest.approx(wanted if half_width > 0 else [], abs=1e-14 / abs(half_width))


@pytest.mark.parametrize("half_width", [1e-1, 1e-3, 1e-5])
@pytest.mark.parametrize("apsis", ["a burn at apoapsis", "a coast at periapsis"])
def test_a_very_short_burn_or_coast_is_not_missed(problems, apsis, half_width):
    """With lam_p alone the primer's length is 2 |lam_p| p^1.5 / w, so S = 0 where w has one value."""
    model = prepare(trajopt.load(problems / "earth-mars.toml"), 1e10).with_parameters(thrust=1e-30)
    burn = apsis.startswith("a burn")
    f, middle = -0.3 if burn else 0.3, math.tau
    size = (1 + f * math.cos(half_width)) / 2
    for first in np.random.default_rng(0).uniform(1, 5, 5):
        path = Trajectory(
            Propagator(model, model.exact), point_at([1, f, 0, 0, 0, first], np.multiply(PROGRADE, size), 9.0)
        )
        assert [leg.thrusting for leg in path.legs] == [not burn, burn, not burn]
        found = [path.nodes[leg.last, 5] for leg in path.legs[:-1]]
        assert found == pytest.approx([middle - half_width, middle + half_width], abs=1e-14 / half_width)


@pytest.mark.parametrize("name", ["eclipse-spiral", "eclipse-fuel-6-days"])
def test_lanes_agree_with_single_flights(problems, name):
    model, rng = prepare(trajopt.load(problems / f"{name}.toml"), 1e7), np.random.default_rng(0)
    propagator = Propagator(model, model.exact)
    costates = rng.normal([-0.3, 0, 0, 0, 0, 0, 0.1], [0.8, 0.2, 0.2, 0, 0, 1e-3, 0.1], (3 * LANES + 3, 7))
    points = np.array([point_at([1, 0.02, 0, 0, 0, rng.uniform(0, 6)], row, rng.uniform(7, 60)) for row in costates])
    ends, outcomes = propagator.fly_many(points)
    assert np.sum(outcomes == Outcome.ARRIVED) > LANES
    for point, end, outcome in zip(points, ends, outcomes, strict=True):
        block = np.zeros((POINT_ROWS, LANES))
        block[:, 0] = point
        alone = propagator.fly(block)
        assert alone.outcome == outcome
        if outcome == Outcome.ARRIVED:
            assert alone.end[:INTEGRATED, 0] == pytest.approx(end[:INTEGRATED], rel=1e-9, abs=1e-9)
    assert np.array_equal(propagator.fly_many(points[::-1])[0][::-1, :INTEGRATED], ends[:, :INTEGRATED])
