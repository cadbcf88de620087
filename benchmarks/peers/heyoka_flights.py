"""Many flights by heyoka's batch integrator, at the quickest of its settings that is accurate enough."""

from __future__ import annotations

import json
import sys
from functools import partial
from typing import Any

import heyoka
import numpy as np

from benchmarks.peers.heyoka_system import TOLERANCES, WIDTH, described, system
from benchmarks.timing import error_of, least_seconds, loosest


def answer(question: dict[str, Any]) -> dict[str, Any]:
    equations, first, last = system(question["numbers"]), question["first_longitude"], question["last_longitude"]
    starts, reference = np.array(question["starts"]), np.array(question["reference"])
    native = heyoka.recommended_simd_size()

    def build(tolerance: float, batch: int = native, **settings: bool) -> Any:
        return heyoka.taylor_adaptive_batch(equations, np.ones((WIDTH, batch)), tol=tolerance, **settings)

    def fly(integrator: Any) -> np.ndarray:
        ends, batch = np.empty_like(starts), integrator.batch_size
        for row in range(0, len(starts), batch):
            integrator.set_time(first)
            integrator.state[:] = starts[row : row + batch].T
            integrator.propagate_until(last)
            ends[row : row + batch] = integrator.state.T
        return ends

    def is_accurate(integrator: Any) -> bool:
        return bool(error_of(fly(integrator), reference) <= question["accuracy"])

    def quickest(integrators: list[Any]) -> tuple[float, Any]:
        timed = [(least_seconds(partial(fly, each), 0.3), each) for each in integrators if is_accurate(each)]
        return min(timed, key=lambda pair: pair[0])

    tolerance = loosest(lambda tolerance: is_accurate(build(tolerance, compact_mode=True)), TOLERANCES)
    tried = [build(tolerance, compact_mode=True), build(tolerance, fast_math=True)]
    if not question["quick"]:
        tried += [build(tolerance), build(tolerance, 2 * native, fast_math=True)]
        tried += [build(tolerance, size * native, compact_mode=True, fast_math=True) for size in (1, 2, 4)]
        # A higher order takes longer steps, and may be quicker although it is more accurate than needed.
        tried += [build(tighter, fast_math=True) for tighter in TOLERANCES[TOLERANCES.index(tolerance) + 2 :][:1]]
    seconds, best = quickest(tried)
    return {"seconds": seconds / len(starts), "error": error_of(fly(best), reference), "setting": described(best)}


if __name__ == "__main__":
    print(json.dumps(answer(json.load(sys.stdin))))
