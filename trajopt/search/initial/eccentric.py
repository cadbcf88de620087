"""Least fuel from a nearly circular orbit: switching to the family that burns at one apse, and later at the other.

A spiral that stays circular has a flat switching function, and costs Edelbaum's delta-v however long it lasts. With
time to spare, a path through ellipses comes nearer to Hohmann's. That family exists only at narrow throttles, and is
not joined to the spiral's, so no homotopy leads to it.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from trajopt.bvp.iterate import Iterate, Shooting
from trajopt.search.candidate import converged
from trajopt.search.context import Context
from trajopt.search.homotopy.smoothing import narrow_to
from trajopt.search.initial.multistart import Multistart
from trajopt.search.initial.restarts import shape_slots
from trajopt.symbolic.layout import ENERGY_SLOT, LAM_L, SWITCHING, THRUST, F, G, L

_SAMPLES = 32


class _FirstRevolution:
    """The switching function around the initial orbit, with each sample's share of the period."""

    def __init__(self, shooting: Shooting, unknowns: np.ndarray) -> None:
        points = np.repeat(shooting.first_point(unknowns)[None], _SAMPLES, axis=0)
        points[:, L], points[:, LAM_L] = np.linspace(0, math.tau, _SAMPLES, endpoint=False), 0.0
        seen = shooting.propagator.observe(points)
        times = (1 + points[:, F] * np.cos(points[:, L]) + points[:, G] * np.sin(points[:, L])) ** -2
        self.switching, self._thrust, self._shares = seen[:, SWITCHING], seen[:, THRUST], times / times.sum()
        self._width = shooting.formulation.regularization.throttle_width

    def throttle(self, scale: float | np.ndarray = 1.0) -> np.ndarray:
        """Its mean, with the costates so many times as large."""
        switching = np.multiply.outer(scale, self.switching + 1) - 1
        return np.asarray((1 + switching / np.hypot(switching, self._width)) / 2 @ self._shares)

    def gain(self) -> float:
        """The mean of the engine's part of the Hamiltonian."""
        return float(self._thrust * (self.switching + np.hypot(self.switching, self._width)) / 2 @ self._shares)


def _kicked(context: Context, spiral: Iterate, size: float, turn: float) -> np.ndarray:
    """Unknowns that favour one side of the orbit, scaled to burn as much as the spiral does at first."""
    bvp, shooting, slots = context.bvp, spiral.shooting, shape_slots(context.bvp)
    before, unknowns = _FirstRevolution(shooting, spiral.unknowns), spiral.unknowns.copy()
    bearing = turn + np.angle(complex(*unknowns[slots]))
    length = np.linalg.norm(unknowns[: len(bvp.model.departure.shape.constraints)])
    unknowns[slots] = size * length * np.array([math.cos(bearing), math.sin(bearing)])[: len(slots)]
    scales = np.geomspace(*context.options.eccentric.scales)
    scale = np.interp(before.throttle(), _FirstRevolution(shooting, unknowns).throttle(scales), scales)
    unknowns[bvp.costate_slots] *= scale
    unknowns[ENERGY_SLOT] = spiral.unknowns[ENERGY_SLOT] * _FirstRevolution(shooting, unknowns).gain() / before.gain()
    return unknowns


def starts_nearly_circular(context: Context, averaged: Iterate) -> bool:
    eccentricity = math.hypot(*averaged.first_point[[F, G]])
    return bool(shape_slots(context.bvp)) and eccentricity < context.options.eccentric.most_eccentricity


def eccentric_family(multistart: Multistart, spiral: Iterate) -> Iterate | None:
    """A cheaper averaged solution, at the widest throttle that shows one."""
    context, options = multistart.context, multistart.context.options.eccentric
    for _ in range(options.narrowings):
        starts = [_kicked(context, spiral, size, turn) for size, turn in product(options.sizes, options.turns)]
        found = converged(multistart.shoot_all(spiral.formulation, starts))
        if found and found[0].objective < spiral.objective * (1 - options.least_gain):
            return converged([found[0], *multistart.restarts(spiral.formulation, found[0].unknowns)])[0]
        width = spiral.regularization.throttle_width
        if np.ptp(_FirstRevolution(spiral.shooting, spiral.unknowns).switching) > options.flat_widths * width:
            break
        narrower = spiral.formulation.regularized(throttle_width=width / options.divisor)
        spiral = narrow_to(context, spiral, narrower.regularization)[0]
    return None
