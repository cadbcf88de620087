"""Where the proximal point method puts its next reference switches."""

from __future__ import annotations

import numpy as np

from trajopt.bvp.iterate import Iterate
from trajopt.bvp.switching import switching_violation
from trajopt.search.context import Context
from trajopt.search.refinement.rounding import switches_of
from trajopt.symbolic.layout import CLOCK, SWITCHING

Switches = tuple[float, ...]

_NESTEROV = 3


def typical_burn(switches: Switches) -> float:
    lengths = np.diff(switches)[::2]
    return min(float(lengths @ lengths / lengths.sum()), 1.0)


def recentred(context: Context, last: Iterate) -> Switches:
    """The switches, with each tiny burn moved towards the switching function's peak. Alone, it would only creep."""
    options, switches, path = context.options.proximal, switches_of(last), last.trajectory()
    burns, reach = np.reshape(switches, (-1, 2)), options.recentring
    room = np.diff([path.nodes[0, CLOCK], *switches, path.nodes[-1, CLOCK]])[::2]
    is_tiny = (np.minimum(room[:-1], room[1:]) > 2 * options.difference) & (
        np.diff(burns).ravel() < options.recentred_share * typical_burn(switches)
    )
    if is_tiny.any():
        clocks = burns[is_tiny].mean(axis=1) + np.array([[-1], [0], [1]]) * options.difference
        before, middle, after = path.propagator.observe(path.at_clocks(clocks.ravel()))[:, SWITCHING].reshape(3, -1)
        bend = before - 2 * middle + after
        shift = (after - before) / (2 * np.fmax(-bend, np.finfo(float).eps)) * options.difference
        back, forth = (np.minimum(reach, side[is_tiny] / 2) for side in (room[:-1], room[1:]))
        burns[is_tiny] += shift.clip(-back, forth)[:, None]
    return tuple(burns.ravel().tolist())


def with_missing_arc(context: Context, last: Iterate, switches: Switches) -> list[Switches]:
    """The references to try in turn: first with a further arc, if the proximal term hides the need of one."""
    options, violation = context.options.proximal, switching_violation(last.trajectory())
    is_hidden = violation.size > max(options.hidden_factor * violation.at_switches, context.bvp.tolerance)
    reach = options.new_arc * typical_burn(switches)
    if not is_hidden or np.abs(np.array(switches) - violation.clock).min() < 2 * reach:
        return [switches]
    return [tuple(sorted((*switches, violation.clock - reach, violation.clock + reach))), switches]


class Inertia:
    """Nesterov's extrapolation of the references, which starts afresh after a step that fails or changes the arcs."""

    def __init__(self) -> None:
        self._last, self._count = np.zeros(0), 0

    def ahead_of(self, switches: Switches) -> Switches:
        last, here = self._last, np.array(switches)
        has_moved = len(last) == len(here) and not np.array_equal(last, here)
        self._last, self._count = here, self._count + 1 if has_moved else 0
        ahead = here + self._count / (self._count + _NESTEROV) * (here - last) if has_moved else here
        return tuple(ahead.tolist()) if np.all(np.diff(ahead) > np.diff(here) / 2) else switches


class Anderson:
    """Anderson's extrapolation: to the mix of recent switches at which the switching function would be least.

    D. G. Anderson, Iterative procedures for nonlinear integral equations, J. ACM 12 (1965).
    """

    def __init__(self, context: Context) -> None:
        self._options = context.options.proximal
        self._recent: list[np.ndarray] = []  # each has the switches, and the switching function there

    @staticmethod
    def _sample(iterate: Iterate) -> np.ndarray:
        here, path = np.array(switches_of(iterate)), iterate.trajectory()
        is_free = (here > path.nodes[0, CLOCK]) & (here < path.nodes[-1, CLOCK])
        clocks = here.clip(*path.nodes[[0, -1], CLOCK])
        return np.array([here, path.propagator.observe(path.at_clocks(clocks))[:, SWITCHING] * is_free])

    def ahead_of(self, last: Iterate) -> Switches | None:
        here, misses = sample = self._sample(last)
        recent = [old for old in self._recent if old.shape[1] == len(here) and not np.array_equal(old[0], here)]
        self._recent = [*recent[-self._options.memory :], sample]
        if len(self._recent) < 2:
            return None
        moves, changes = np.diff(self._recent, axis=0).transpose(1, 2, 0)
        sizes = np.linalg.norm(changes, axis=0) + np.finfo(float).tiny
        step = -(moves / sizes) @ np.linalg.lstsq(changes / sizes, misses, rcond=self._options.secant_cutoff)[0]
        shrinkage = np.max(-np.diff(step) / np.diff(here), initial=0.0)
        return tuple((here + step / max(1.0, shrinkage / self._options.most_shrinkage)).tolist())
