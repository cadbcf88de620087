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

    def _gains(self) -> np.ndarray:
        return np.asarray(self._thrust * (self.switching + np.hypot(self.switching, self._width)) / 2)

    def gain(self) -> float:
        """The mean of the engine's part of the Hamiltonian."""
        return float(self._gains() @ self._shares)

    def best_departure(self) -> float:
        """The longitude at which that part rises through its mean, so that lam_L is zero."""
        over = self._gains() > self.gain()
        return float((np.argmax(over & ~np.roll(over, 1)) - 1 / 2) * math.tau / _SAMPLES)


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


def _without_wait(multistart: Multistart, found: Iterate) -> Iterate:
    """Where the apse may point anywhere at no cost, turn it so that the first burn begins at departure."""
    context, unknowns, slots = multistart.context, found.unknowns.copy(), shape_slots(found.bvp)
    if len(slots) == 2:
        turn = found.longitude("departure") - _FirstRevolution(found.shooting, unknowns).best_departure()
        turned = complex(*unknowns[slots]) * np.exp(1j * turn)
        unknowns[slots] = turned.real, turned.imag
    equals = converged([multistart.shoot_from(found.formulation, unknowns)])
    most = found.objective * (1 + context.options.eccentric.same_cost)
    return next((iterate for iterate in equals if iterate.objective < most), found)


def eccentric_family(multistart: Multistart, spiral: Iterate) -> Iterate | None:
    """A cheaper averaged solution, at the widest throttle that shows one."""
    context, options = multistart.context, multistart.context.options.eccentric
    for _ in range(options.narrowings):
        starts = [_kicked(context, spiral, size, turn) for size, turn in product(options.sizes, options.turns)]
        found = converged(multistart.shoot_all(spiral.formulation, starts))
        if found and found[0].objective < spiral.objective * (1 - options.least_gain):
            best = converged([found[0], *multistart.restarts(spiral.formulation, found[0].unknowns)])[0]
            return _without_wait(multistart, best)
        width = spiral.regularization.throttle_width
        if np.ptp(_FirstRevolution(spiral.shooting, spiral.unknowns).switching) > options.flat_widths * width:
            break
        narrower = spiral.formulation.regularized(throttle_width=width / options.divisor)
        spiral = narrow_to(context, spiral, narrower.regularization)[0]
    return None
