"""Choosing the closed form that suits a coast, and how far to look along it at a time."""

from __future__ import annotations

import math

from trajopt.jit.memory import compiled
from trajopt.propagation.driver.primitives import Job, run
from trajopt.propagation.job import ELLIPSE, HYPERBOLA, PARABOLA
from trajopt.symbolic.layout import CLOCK, GIVEN, LANES, F, G, L

SWITCHING_STRIDE = 0.35  # rad on a circle; the switching function turns more often than a shadow does


@compiled
def _conic(f: float, g: float, start: float, stop: float) -> int:
    """The elliptic and hyperbolic forms cancel near e = 1, where the series is used as far as it converges fast."""
    squared = f * f + g * g
    if abs(squared - 1.0) < 0.1:
        e = math.sqrt(squared)
        first = start - math.atan2(g, f)
        first -= 2 * math.pi * math.floor(first / (2 * math.pi) + 0.5)
        widest = max(abs(first), abs(first + stop - start))
        if widest < math.pi and abs(1.0 - e) / (1.0 + e) * math.tan(widest / 2) ** 2 < 0.1:
            return PARABOLA
    return ELLIPSE if squared < 1.0 else HYPERBOLA


@compiled
def longitude_at(job: Job, lane: int, clock: float) -> float:
    """On a coast the clock and L gain alike."""
    return float(clock + (job.point[L, lane] - job.point[CLOCK, lane]))


@compiled
def coast_to(job: Job, lane: int, clock: float, with_tangents: int) -> None:
    """Set the lane of `probe` to where its point coasts to."""
    y = job.point
    final, longitude = y[GIVEN, lane], longitude_at(job, lane, clock)
    y[GIVEN, lane] = longitude
    conic = _conic(y[F, lane], y[G, lane], y[L, lane], longitude)
    if with_tangents:
        for tangent in range(1, LANES):
            y[GIVEN, tangent] = y[L, tangent]
    run(job, job.coast_all[conic] if with_tangents else job.coast_one[conic], y, job.probe, lane)
    y[GIVEN, lane], job.probe[CLOCK, lane] = final, clock


@compiled
def anomaly_parts(job: Job, lane: int, clock: float) -> tuple[float, float]:
    """The eccentricity times the true anomaly's cosine and sine."""
    f, g, longitude = job.point[F, lane], job.point[G, lane], longitude_at(job, lane, clock)
    cosine, sine = math.cos(longitude), math.sin(longitude)
    return f * cosine + g * sine, f * sine - g * cosine


@compiled
def stride_from(e_cosine: float, e_sine: float, longest: float) -> float:
    """A span short enough to hold one extreme of an event function at most, and to stay short of an asymptote."""
    w = 1.0 + e_cosine
    return 0.0 if w < 1e-5 else min(longest * min(1.0, math.sqrt(w)), 0.5 * w / (abs(e_sine) + 1e-30))


@compiled
def coast_stride(job: Job, lane: int, clock: float) -> float:
    longest = 0.7 if job.inside[lane] else SWITCHING_STRIDE
    if job.point[F, lane] ** 2 + job.point[G, lane] ** 2 < 0.1:
        return longest
    e_cosine, e_sine = anomaly_parts(job, lane, clock)
    return stride_from(e_cosine, e_sine, longest)
