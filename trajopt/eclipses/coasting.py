"""A coast, flown by the solver's own integrator."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from trajopt.eclipses.track import Track
from trajopt.problem.coast import Coast
from trajopt.problem.model import ClassicalOrbit
from trajopt.propagation.coasting import at_epoch, first_elements, sky_tables
from trajopt.propagation.job import Outcome
from trajopt.propagation.model import Model, bare_model
from trajopt.propagation.propagator import point_at
from trajopt.propagation.trajectory import Trajectory
from trajopt.propagation.without_tangents import PropagatorWithoutTangents
from trajopt.symbolic.layout import CLOCK, TIME, L
from trajopt.symbolic.structure import Variant

_STRETCH_RAD = 200 * math.tau  # so that memory does not grow with the duration
_STEPPED = Variant(throttle="full", soft_zones=True)  # even a Keplerian coast then has a node each half radian
_TOLERANCE = 1e-11  # milliseconds after a year of low orbit
_SPARE_SPAN = 1.1  # the last step ends past the duration
_FLOOR = 0.99  # of the radius: the flight goes on a little, so that where it met the surface can be found


def coast_tracks(coast: Coast, duration_s: float) -> Iterator[Track]:
    """One stretch after another. They end early if the integrator loses the orbit."""
    model = _model(coast, duration_s)
    propagator = PropagatorWithoutTangents(model, _STEPPED, _TOLERANCE, floor=_FLOOR)
    elements, start = first_elements(model), 0.0
    while True:
        point = point_at(elements, np.zeros(7), elements[L] + _STRETCH_RAD)
        point[TIME] = start
        flown = Trajectory(propagator, point)
        yield _track(model, flown)
        if flown.outcome != Outcome.ARRIVED or flown.duration >= model.horizon:
            return
        elements, start = flown.nodes[-1, : L + 1].copy(), flown.duration
        elements[L] %= math.tau


def _model(coast: Coast, duration_s: float) -> Model:
    """With no shadow: nothing about the flight changes there."""
    model = bare_model(replace(coast, shadow=None), (at_epoch(coast, "initial"), ClassicalOrbit()))
    if coast.forces.third_bodies or coast.custom:  # a pass by the Moon can turn the true longitude back
        model = model.with_parameters(swept_clock=1.0)
    horizon = duration_s / model.units.time_s
    return model.with_parameters(thrust=0.0, zone_width=1.0).with_tables(
        sky_tables(model, _SPARE_SPAN * horizon), horizon
    )


def _track(model: Model, flown: Trajectory) -> Track:
    def physical(points: np.ndarray) -> np.ndarray:
        states = model.cartesian(points[:, : L + 1])
        return np.column_stack([points[:, CLOCK], points[:, TIME] * model.units.time_s, states])

    nodes = flown.nodes[flown.nodes[:, TIME] < model.horizon]
    if flown.duration >= model.horizon:
        nodes = np.vstack([nodes, flown.at_times(np.array([model.horizon]))])
    return Track(physical(nodes), lambda clocks: physical(flown.at_clocks(clocks)))
