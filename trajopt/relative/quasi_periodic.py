"""Exact bounds of quasi-periodic motion, in which the two longitudes are independent.

For each quantity one longitude is eliminated exactly, which leaves a polynomial or a search in the other alone.
L is the chief's true longitude and K the deputy's eccentric one; `DeputyTrack` defines w and z.
"""

from __future__ import annotations

import cmath
import math

import numpy as np

from trajopt.orbits.arrays import Array, ComplexArray
from trajopt.relative import elevation
from trajopt.relative.ellipse import nearest_and_farthest
from trajopt.relative.extremes import (
    length_tolerance,
    maximise,
    merged,
    resolve,
    root_angles,
    squared_modulus,
    stationary_angles,
)
from trajopt.relative.formation import Formation
from trajopt.relative.ranges import Bounds, Place, Range, place

_GRID = np.linspace(0, math.tau, 256, endpoint=False)


def quasi_periodic_bounds(formation: Formation) -> Bounds:
    """Bounds over all pairs of longitudes."""
    return Bounds(_radial(formation), along_track(formation), cross_track(formation), *_sight_line(formation))


def cross_track(formation: Formation) -> Range:
    """z is a sinusoid in K, whatever L is."""
    track = formation._track
    top = -cmath.phase(track.tilt)
    return Range(*track.height_range, place(0.0, top + math.pi), place(0.0, top))


def along_track(formation: Formation) -> Range:
    """y = Im(w exp(-i L)) reaches |w| a quarter turn from w, and |w|^2 is a trigonometric polynomial in K."""
    candidates = stationary_angles(squared_modulus(formation._track.series()))
    w, _ = formation._track.at(candidates)
    best = np.abs(w).argmax()
    reach, angle = cmath.polar(w[best])
    return Range(
        -reach, reach, place(angle + math.pi / 2, candidates[best]), place(angle - math.pi / 2, candidates[best])
    )


def _radial(formation: Formation) -> Range:
    """At a given L, x is a sinusoid in K."""
    chief, track = formation.chief, formation._track

    def mean_and_wave(longitude: Array) -> tuple[Array, ComplexArray]:
        turn = np.exp(-1j * longitude)
        radius = chief._radius_towards_km(turn)
        return (track.centre * turn).real - radius, track.forward * turn + (track.backward * turn).conj()

    def scores(longitude: Array) -> Array:
        mean, wave = mean_and_wave(longitude)
        swing = np.abs(wave)
        return np.array([swing - mean, swing + mean])

    # Even steps in L alone would stride over the apoapsis of a slender ellipse.
    grid = _GRID
    if chief._is_slender:
        grid = merged(grid, np.sort(chief._true_longitude(grid) % math.tau), math.tau)
    values = scores(grid)
    at, best = maximise(scores, grid, values, math.tau, np.full(2, length_tolerance(values, formation._size_km)))
    top = -np.angle(mean_and_wave(at)[1])
    return Range(float(-best[0]), float(best[1]), place(at[0], top[0] + math.pi), place(at[1], top[1]))


def _sight_line(formation: Formation) -> tuple[Range, Range]:
    """Distance and elevation. K fixes z, so only the chief's nearest and farthest places from w matter."""
    view = _ViewOfChiefEllipse(formation)
    contact = formation._contact_km

    def score(near: Array, height: Array, far: Array) -> Array:
        near_down, near_up = elevation.elevation_scores(height, np.abs(near), contact)
        far_down, far_up = elevation.elevation_scores(height, far, contact)
        down, up = np.maximum(near_down, far_down), np.maximum(near_up, far_up)
        return np.array([-np.hypot(near, height), np.hypot(far, height), down, up])

    grid, overhead = _GRID, {}
    if (crossings := view.crossings()).size:
        # Two crossings of a slender ellipse can fall within one step, each with an extreme of its own. The view is
        # the same from both, so only a sample half-way shows that it swings between them.
        with_halves = (crossings[:, None] + crossings) / 2
        grid = merged(grid, np.unique(with_halves.round(6)), math.tau)
        overhead = view.overhead_passes(crossings)
    grid, samples = resolve(view.sample, grid, math.tau, components=2, floor=contact)
    tolerance = np.repeat([length_tolerance(samples, formation._size_km), elevation.TOLERANCE_RAD], 2)
    # Nothing beats a pass straight below or above, so there is no need to search.
    tolerance[[row for row, side in ((2, -1), (3, 1)) if side in overhead]] = np.inf
    at, best = maximise(lambda k: score(*view.sample(k)), grid, score(*samples), math.tau, tolerance)
    for row, side in ((2, -1), (3, 1)):
        if side in overhead:
            at[row], best[row] = overhead[side], math.pi / 2

    # The elevation is greatest at the nearest place if the deputy is above the plane, else at the farthest.
    height = formation._track.at(at)[1]
    places = view.places(at, np.array([True, False, height[2] < 0, height[3] > 0]))
    return Range(float(-best[0]), float(best[1]), *places[:2]), Range(*elevation.in_degrees(*best[2:]), *places[2:])


class _ViewOfChiefEllipse:
    """The deputy's track in axes at the centre of the chief's ellipse, with x towards its periapsis."""

    def __init__(self, formation: Formation) -> None:
        chief = formation.chief
        self.track, self.contact = formation._track, formation._contact_km
        self.a, self.b = chief.a_km, math.sqrt(chief.a_km * chief.p_km)
        self.turn = cmath.exp(-1j * chief._periapsis_longitude)
        self.focus = chief.a_km * chief.e

    def sample(self, longitude: Array) -> Array:
        """Rows: the least planar distance (negative inside the ellipse), z, and the greatest planar distance."""
        point, height = self._point(longitude)
        nearest, farthest = nearest_and_farthest(point, self.a, self.b)
        return np.array([np.copysign(np.abs(point - nearest), self._level(point)), height, np.abs(point - farthest)])

    def places(self, longitude: Array, chief_is_near: Array) -> list[Place]:
        """Each K with the L of the nearest or the farthest point."""
        chief = np.where(chief_is_near, *nearest_and_farthest(self._point(longitude)[0], self.a, self.b))
        return list(map(place, np.angle((chief - self.focus) / self.turn), longitude))

    def crossings(self) -> Array:
        """The K at which w crosses the ellipse."""
        series = self.track.series(self.focus / self.turn) * self.turn
        mirrored = series[::-1].conj()
        # Stretched so that the ellipse is the unit circle.
        level = squared_modulus((series + mirrored) / (2 * self.a) + (series - mirrored) / (2 * self.b))
        level[2] -= 1
        candidates = root_angles(level) % math.tau
        return np.asarray(candidates[np.abs(self._level(self._point(candidates)[0])) < 1e-6])

    def overhead_passes(self, crossings: Array) -> dict[int, float]:
        """One of the crossings for each sign that z has at them."""
        point, height = self._point(crossings)
        # The level times a bounds the planar distance, which must be too small to tilt the line of sight.
        upright = np.abs(self._level(point)) * self.a < elevation.TOLERANCE_RAD * np.abs(height)
        passes = zip(crossings[upright].tolist(), height[upright].tolist(), strict=True)
        return {1 if z > 0 else -1: longitude for longitude, z in passes if abs(z) > self.contact}

    def _point(self, longitude: Array) -> tuple[ComplexArray, Array]:
        w, height = self.track.at(longitude)
        return w * self.turn + self.focus, height

    def _level(self, point: ComplexArray) -> Array:
        return np.asarray((point.real / self.a) ** 2 + (point.imag / self.b) ** 2 - 1)
