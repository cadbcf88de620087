"""The estimate of the best point of departure, against transfers solved from stated points."""

import math
from dataclasses import replace

import pytest

import trajopt
from trajopt.search.context import Context
from trajopt.search.departure import best_departure
from trajopt.search.explorer import Explorer
from trajopt.symbolic.layout import PHASE_SLOT

FROM_GTO = trajopt.Problem(
    body=trajopt.Body.named("earth"),
    spacecraft=trajopt.Spacecraft(mass_kg=1000, thrust_n=0.3, exhaust_velocity_km_s=20),
    initial=trajopt.ClassicalOrbit(a_km=24500, e=0.71, i_rad=0.9, raan_rad=0, argp_rad=0),
    target=trajopt.ClassicalOrbit(a_km=36000, e=0.75),
    forces=trajopt.Forces(zonal=(1.08263e-3,)),
)


def leaving_at(anomaly):
    initial = replace(FROM_GTO.initial, true_anomaly_rad=anomaly % math.tau)
    return trajopt.solve(replace(FROM_GTO, initial=initial)).time_of_flight_s


def test_it_finds_the_place_and_what_it_saves():
    explorer = Explorer(context := Context.of(FROM_GTO))
    averaged = explorer.averaged.solutions(1)[0]
    shift, gain = best_departure(context, averaged, explorer.schedule.fine)
    first = averaged.unknowns[PHASE_SLOT]
    there, *elsewhere = (leaving_at(first + shift + turn) for turn in (0.0, -1.0, 1.0))
    assert there < min(elsewhere)
    assert gain > 1e-3
    assert 1 - there / leaving_at(first) == pytest.approx(gain, rel=0.25)
    assert trajopt.solve(FROM_GTO).time_of_flight_s < there * (1 + 1e-6)
