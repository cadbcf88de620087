"""The estimate of the best point of departure, against transfers solved from stated points."""

import math
from dataclasses import replace

import pytest

import trajopt
from trajopt.search.context import Context
from trajopt.search.departure import best_departure, with_short_period_term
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


def test_the_short_period_term_tells_what_each_stated_point_of_departure_costs():
    def estimated(anomaly):
        problem = replace(FROM_GTO, initial=replace(FROM_GTO.initial, true_anomaly_rad=anomaly))
        explorer = Explorer(context := Context.of(problem))
        return with_short_period_term(context, explorer.averaged.solutions(1)[0], explorer.schedule.smooth)

    anomalies = (0.0, 2.0)
    (first, second), (exact_first, exact_second) = map(estimated, anomalies), map(leaving_at, anomalies)
    assert abs(exact_second / exact_first - 1) > 1e-3
    assert second / first - 1 == pytest.approx(exact_second / exact_first - 1, rel=0.25)
