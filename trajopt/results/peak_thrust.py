"""The greatest thrust in use on a flight, which sunlight or a user's factor can take past the stated one."""

from __future__ import annotations

import math

import numpy as np

from trajopt.problem.missions import reference_engine
from trajopt.results.flown import Flown
from trajopt.results.rows import exact_rows, mean_rows
from trajopt.symbolic.layout import CLOCK, FIRST_ZONE, LAM_L, SWITCHING, THROTTLE, THRUST, L

_PLACES_ON_A_MEAN_ORBIT = 96
_PEAKS_REFINED = 16  # the highest among the rows may not be the highest between them
_ZOOMS, _SAMPLES_A_ZOOM = 6, 17  # each narrows the bracket eightfold


def greatest_thrust_n(flown: Flown) -> float:
    """The mean over a duty cycle, as in the table. Zero if the engine never runs."""
    model, stated_n = flown.model, reference_engine(flown.model.problem).mean_thrust_n
    follows_sun = model.structure.solar_power or model.problem.thruster is not None
    if not (follows_sun or (model.structure.user and model.structure.user.thrust != 1)):
        return stated_n if flown.averaged or any(leg.thrusting for leg in flown.legs) else 0.0
    return stated_n * (_on_mean_orbits(flown) if flown.averaged else _on_exact_flight(flown)) / model["thrust"]


def _in_use(flown: Flown, points: np.ndarray) -> np.ndarray:
    thrust = points[:, THROTTLE] * flown.trajectory.propagator.observe(points)[:, THRUST]
    return np.where(np.isfinite(thrust), thrust, 0.0)  # a failed flight may end anywhere


def _on_exact_flight(flown: Flown) -> float:
    points, _ = exact_rows(flown)
    thrust = _in_use(flown, points)
    padded = np.pad(thrust, 1)
    peaks = np.flatnonzero((thrust >= padded[:-2]) & (thrust >= padded[2:]))
    peaks = peaks[np.argsort(thrust[peaks])[-_PEAKS_REFINED:]]
    low, high = (np.take(points[:, CLOCK], peaks + side, mode="clip") for side in (-1, 1))
    greatest = float(thrust.max())
    for _ in range(_ZOOMS if len(peaks) else 0):
        clocks = np.linspace(low, high, _SAMPLES_A_ZOOM, axis=1)
        thrust = _in_use(flown, flown.trajectory.at_clocks(clocks.ravel())).reshape(clocks.shape)
        greatest, best = max(greatest, float(thrust.max())), thrust.argmax(axis=1)
        low, high = (clocks[np.arange(len(peaks)), np.clip(best + side, 0, _SAMPLES_A_ZOOM - 1)] for side in (-1, 1))
    return greatest


def _on_mean_orbits(flown: Flown) -> float:
    """Over each whole mean orbit, wherever the switching function and the zones let the engine run."""
    rows = mean_rows(flown)
    points = np.repeat(rows, _PLACES_ON_A_MEAN_ORBIT, axis=0)
    points[:, L] = np.tile(np.linspace(0, math.tau, _PLACES_ON_A_MEAN_ORBIT, endpoint=False), len(rows))
    points[:, LAM_L] = 0.0  # the averaged model keeps lam_t in this row
    seen = flown.trajectory.propagator.observe(points)
    running = (seen[:, FIRST_ZONE:] > 0).all(axis=1) & np.isfinite(seen[:, THRUST])
    if flown.model.minimises_fuel:
        running &= seen[:, SWITCHING] > 0
    return float(seen[running, THRUST].max(initial=0.0))
