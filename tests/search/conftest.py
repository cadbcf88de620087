import math

import pytest

import trajopt

EARTH = trajopt.Body.named("earth")


@pytest.fixture(scope="session")
def circles():
    """A transfer about Earth between circular orbits, for 1000 kg at 30 km/s."""

    def build(first_km, last_km, thrust_n, *, first_deg=0.0, last_deg=0.0, exhaust_km_s=30.0, **objective):
        return trajopt.Problem(
            body=EARTH,
            spacecraft=trajopt.Spacecraft(mass_kg=1000, thrust_n=thrust_n, exhaust_velocity_km_s=exhaust_km_s),
            initial=trajopt.ClassicalOrbit(
                a_km=first_km, e=0, i_rad=math.radians(first_deg), raan_rad=0, argp_rad=0, true_anomaly_rad=0
            ),
            target=trajopt.ClassicalOrbit(a_km=last_km, e=0, i_rad=math.radians(last_deg)),
            objective=trajopt.Objective(**objective),
        )

    return build
