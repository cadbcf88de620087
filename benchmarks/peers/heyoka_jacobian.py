"""One flight with its derivatives by the seven initial costates, from heyoka's variational equations."""

from __future__ import annotations

import json
import sys
from functools import partial
from typing import Any

import heyoka
import numpy as np

from benchmarks.peers.heyoka_system import COSTATES, TOLERANCES, WIDTH, described, system
from benchmarks.timing import error_of, jacobian_error_of, least_seconds, loosest

_COLUMNS, _BATCH = len(COSTATES), 8


def answer(question: dict[str, Any]) -> dict[str, Any]:
    equations, first, last = system(question["numbers"]), question["first_longitude"], question["last_longitude"]
    start, end, jacobian = (np.array(question[name]) for name in ("start", "end", "jacobian"))
    costates, seeds = heyoka.make_vars(*COSTATES), np.eye(WIDTH, _BATCH, _COLUMNS - WIDTH)
    all_columns, one_column = (heyoka.var_ode_sys(equations, wanted) for wanted in (costates, costates[:1]))

    def whole(tolerance: float, **settings: bool) -> Any:
        """The usual way: one system that holds every column."""
        return heyoka.taylor_adaptive(all_columns, start, tol=tolerance, **settings)

    def in_lanes(tolerance: float, **settings: bool) -> Any:
        """A column in each lane of a batch, as trajopt does it."""
        return heyoka.taylor_adaptive_batch(one_column, np.ones((WIDTH, _BATCH)), tol=tolerance, **settings)

    def fly(integrator: Any) -> tuple[np.ndarray, np.ndarray]:
        state = integrator.state
        if state.ndim == 1:
            integrator.time, state[:WIDTH], state[WIDTH:] = first, start, seeds[:, :_COLUMNS].ravel()
            integrator.propagate_until(last)
            return state[:WIDTH], state[WIDTH:].reshape(WIDTH, _COLUMNS)
        integrator.set_time(first)
        state[:WIDTH], state[WIDTH:] = start[:, None], seeds
        integrator.propagate_until(last)
        return state[:WIDTH, 0], state[WIDTH:, :_COLUMNS]

    def is_accurate(integrator: Any) -> bool:
        found, slopes = fly(integrator)
        accurate = error_of(found, end) <= question["accuracy"]
        return bool(accurate and jacobian_error_of(slopes, jacobian) <= question["jacobian_accuracy"])

    def quickest(build: Any, settings: list[dict[str, bool]]) -> dict[str, Any]:
        tolerance = loosest(lambda tolerance: is_accurate(build(tolerance, compact_mode=True)), TOLERANCES)
        tried = [build(tolerance, **setting) for setting in settings]
        timed = [(least_seconds(partial(fly, each), 0.3), described(each)) for each in tried if is_accurate(each)]
        return dict(zip(("seconds", "setting"), min(timed), strict=True))

    compact = [{"compact_mode": True}, {"compact_mode": True, "fast_math": True}]
    unrolled = [] if question["quick"] else [{"fast_math": True}]
    return {"whole": quickest(whole, compact), "in_lanes": quickest(in_lanes, compact + unrolled)}


if __name__ == "__main__":
    print(json.dumps(answer(json.load(sys.stdin))))
