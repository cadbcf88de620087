"""A Keplerian coast in closed form, against the same flight with the coast integrated."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

import trajopt
from benchmarks.environment import PROBLEMS
from benchmarks.spiral import COMPARED, Spirals, our_loosest
from benchmarks.table import Row, duration
from benchmarks.timing import BenchmarkError, error_of, least_seconds
from trajopt.propagation.model import bare_model
from trajopt.propagation.propagator import Propagator, point_at
from trajopt.symbolic.layout import GIVEN, MASS, L

_ACCURACY = 1e-11  # the closed form is good to rounding; this is about as near as the integrator comes
_COASTS = 512
_LONG_REVOLUTIONS = 10  # a lone flight must be this long for its time not to be Python's


class Integrated(Spirals):
    """The same flights, with the closed form denied."""

    def propagator(self, *tolerance: float) -> Propagator:
        propagator = super().propagator(*tolerance)
        propagator._settings["closed_coasts"] = 0
        return propagator


def _coasts() -> Spirals:
    """One revolution of an orbit of e = 0.75, with costates too small for the engine to start."""
    model, rng = bare_model(trajopt.load(PROBLEMS / "cnes-10n-fuel.toml")), np.random.default_rng(0)
    slow, longitudes = model.departure.elements[:L], rng.uniform(0, math.tau, _COASTS)
    points = [point_at(np.append(slow, at), rng.uniform(-1e-4, 1e-4, 7), at + math.tau) for at in longitudes]
    return Spirals(model, np.array(points))


def measure(*, quick: bool) -> Iterator[Row]:
    closed, budget_s = _coasts(), 0.1 if quick else 1.0
    integrated = Integrated(closed.model, closed.points)
    propagator, reference = closed.propagator(), closed.ends()
    if (reference[:, COMPARED.index(MASS)] != 1).any():
        raise BenchmarkError("the engine ran during a coast")
    ours = least_seconds(lambda: propagator.fly_many(closed.points), budget_s) / _COASTS
    yield _row("A coast of one revolution, among many", ours, integrated.seconds_each(reference, _ACCURACY)[0])

    start = closed.first_with_tangents()
    start[GIVEN, 0] = start[L, 0] + _LONG_REVOLUTIONS * math.tau
    end = propagator.fly(start).end[COMPARED, 0]
    tolerance = our_loosest(
        lambda tol: error_of(integrated.propagator(tol).fly(start).end[COMPARED, 0], end) <= _ACCURACY
    )
    stepper = integrated.propagator(tolerance)
    seconds = (
        least_seconds(lambda: propagator.fly(start), budget_s),
        least_seconds(lambda: stepper.fly(start), budget_s),
    )
    yield _row(f"A coast of {_LONG_REVOLUTIONS} revolutions, with its Jacobian", *seconds)


def _row(work: str, closed_s: float, integrated_s: float) -> Row:
    against = f"{duration(integrated_s)}: our own integrator"
    return Row(work=work, ours=duration(closed_s), against=against, value=integrated_s / closed_s, at_least=5)
