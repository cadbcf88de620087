"""Kepler's equation for one craft at one time, in forms that keep their digits on a slender ellipse."""

from __future__ import annotations

import math
from typing import NamedTuple

from trajopt.relative.kernel.compiler import compiled

_MOST_STEPS = 100


class Phase(NamedTuple):
    """An eccentric anomaly E in [-pi, pi], with sin E, 1 - cos E, and the radius over the semi-major axis."""

    anomaly: float
    sine: float
    versine: float
    radius: float


@compiled
def mean_anomaly(anomaly: float, sine: float, e: float) -> float:
    """E - e sin E."""
    if e < 0.9 or abs(anomaly) > 1.0:
        return anomaly - e * sine
    series = 1.0  # of E - sin E, over its first term
    for power in range(19, 3, -2):
        series = 1.0 - series * anomaly * anomaly / (power * (power - 1))
    return (1.0 - e) * anomaly + e * series * anomaly * anomaly * anomaly / 6.0


@compiled
def mean_from_true(true_anomaly: float, e: float) -> float:
    half = true_anomaly / 2.0
    anomaly = 2.0 * math.atan2(math.sqrt(1.0 - e) * math.sin(half), math.sqrt(1.0 + e) * math.cos(half))
    return mean_anomaly(anomaly, math.sin(anomaly), e)


@compiled
def foreseen(near: Phase, e: float, mean_gain: float) -> float:
    """A guess at E when the mean anomaly has gained a little, from its Taylor series."""
    scale = 1.0 / near.radius
    first, second, third = mean_gain * scale, 0.5 * e * near.sine * scale, e * (1.0 - near.versine) * scale / 6.0
    return near.anomaly + first * (1.0 - first * (second - first * (2.0 * second * second - third)))


@compiled
def phase_at(mean: float, e: float, guess: float) -> Phase:
    """Solve for E. The equation is convex over half a revolution, so any guess will do; a near one takes one step."""
    rest = mean - math.tau * math.floor(mean / math.tau + 0.5)
    goal = abs(rest)
    ceiling = min(goal + e, goal / (1.0 - e), math.pi)
    anomaly, sine, versine, step = abs(guess), 0.0, 0.0, 0.0
    for _ in range(_MOST_STEPS):
        anomaly = min(anomaly, ceiling)
        half_sine, half_cosine = math.sin(anomaly / 2.0), math.cos(anomaly / 2.0)
        sine, versine = 2.0 * half_sine * half_cosine, 2.0 * half_sine * half_sine
        slope, miss = 1.0 - e + e * versine, goal - mean_anomaly(anomaly, sine, e)
        bend = 0.5 * e * sine * miss
        # Halley's step near the root, and Newton's farther off.
        step = miss * slope / (slope * slope + (bend if abs(bend) < 0.1 * slope * slope else 0.0))
        anomaly += step
        if step * step < 1e-10 * slope:  # convergence is cubic, so the error left is below rounding
            break
    cosine = 1.0 - versine
    sine, versine = sine + step * (cosine - 0.5 * step * sine), versine + step * (sine + 0.5 * step * cosine)
    side = math.copysign(1.0, rest)
    return Phase(side * anomaly, side * sine, versine, 1.0 - e + e * versine)
