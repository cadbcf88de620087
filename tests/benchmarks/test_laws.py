"""The campaign's laws relate problems as they say, and a poor optimum breaks one."""

import math

import numpy as np
import pytest

import trajopt
from benchmarks.campaign import trial
from benchmarks.campaign.laws import LAWS

LAW = {law.name: law for law in LAWS}
ORBIT = {"e": 0.2, "i_rad": 0.5, "raan_rad": 1.0, "argp_rad": 2.0, "true_anomaly_rad": 0.7}
PROBLEM = trajopt.Problem(
    body=trajopt.Body.named("earth"),
    spacecraft=trajopt.Spacecraft(mass_kg=1000, thrust_n=30, exhaust_velocity_km_s=30),
    initial=trajopt.ClassicalOrbit(a_km=15000, **ORBIT),
    target=trajopt.ClassicalOrbit(a_km=20000, e=0.1, i_rad=0.4, raan_rad=1.1, argp_rad=2.5),
)


def test_the_reversed_transfer_is_the_first_flown_backward_in_a_mirror():
    forward, backward = map(trajopt.solve, LAW["reversing time"].pair(PROBLEM, np.random.default_rng(0)))
    duration_s = forward.time_of_flight_s
    assert backward.time_of_flight_s == pytest.approx(duration_s, rel=1e-7)
    mirrored = np.array(backward.at(0.7 * duration_s).position_km) * [1, -1, 1]
    assert mirrored == pytest.approx(forward.at(0.3 * duration_s).position_km, abs=0.1)


def test_a_poor_optimum_breaks_the_laws_that_it_can(monkeypatch):
    def poor_unless_as_stated(problem, seed=0):
        return trial.Outcome("optimal", True, 1.0 if problem.initial == PROBLEM.initial else 1.01, 0.0, "")

    monkeypatch.setattr(trial, "solve", poor_unless_as_stated)
    excesses = trial.excesses_of(0, PROBLEM, poor_unless_as_stated(PROBLEM))
    assert excesses.keys() == {"freeing an element", "turning the axes", "reversing time"}
    assert [excesses["turning the axes"], excesses["reversing time"]] == pytest.approx([0.01, 0.01])

    monkeypatch.setattr(trial, "solve", lambda _: trial.Outcome("failed", True, 0.0, 0.0, ""))
    assert set(trial.excesses_of(0, PROBLEM, poor_unless_as_stated(PROBLEM)).values()) == {math.inf}
