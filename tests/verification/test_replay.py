"""The replay's integrator, against motion that is known in closed form."""

import numpy as np
import pytest

from trajopt.results.verification.geometry import TIME
from trajopt.results.verification.replay import Replay


def on_circle(t):
    return np.array([np.cos(t), np.sin(t), 0 * t, -np.sin(t), np.cos(t), 0 * t, 1 + 0 * t, t])


def gravity(point, _):
    pull = -point[:3] / np.linalg.norm(point[:3], axis=0) ** 3
    return np.vstack([point[3:6], pull, 0 * point[TIME], 1 + 0 * point[TIME]])


@pytest.mark.parametrize("span", [0.05, 0.9], ids=["one step", "several"])
def test_it_flies_a_circle_and_finds_the_least_between_rows(span):
    starts = np.pi - span * np.array([0.31, 1.31, -0.69])
    first, last = on_circle(starts), on_circle(starts + span)
    last[1, 2] += 1e-6
    replay = Replay(gravity, first, last, np.ones_like(first))
    assert replay.defects[1, 2] == pytest.approx(-1e-6, abs=1e-10)
    assert np.abs(replay.defects[:, :2]).max() < 1e-10
    assert first[0].min() > -1 + span**2 / 25
    assert replay.least(lambda point: point[0], np.ones(3, bool)) == pytest.approx(-1, abs=span**2 / 1e4)
    radius = replay.least(lambda point: np.hypot(*point[:2]), np.array([True, True, False]))
    assert radius == pytest.approx(1, abs=1e-7)


def test_the_size_of_the_batches_changes_no_interval(monkeypatch):
    starts, spans = np.linspace(0, 6, 23), np.resize([0.05, 0.9, 2.0], 23)
    first, last = on_circle(starts), on_circle(starts + spans)
    whole = Replay(gravity, first, last, np.ones_like(first))
    monkeypatch.setattr("trajopt.results.verification.replay._INTERVALS_AT_ONCE", 4)
    monkeypatch.setattr("trajopt.results.verification.replay._INTERVALS_HELD", 10)
    parts, among = Replay(gravity, first, last, np.ones_like(first)), starts > 1
    assert parts.defects == pytest.approx(whole.defects, abs=1e-13)
    assert parts.least(lambda point: point[0], among) == pytest.approx(whole.least(lambda point: point[0], among))
