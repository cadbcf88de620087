"""The state and costate equations for heyoka, in true longitude, which takes far fewer steps than time does."""

from __future__ import annotations

import math
from typing import Any

import heyoka

from benchmarks.peers.equations import hamiltonian

STATES, COSTATES = ("p", "f", "g", "h", "k", "L", "m"), ("lp", "lf", "lg", "lh", "lk", "lL", "lm")
WIDTH = 14  # p, f, g, h, k, m, t and the costates

# heyoka takes its order from the tolerance, and nothing else: one tolerance for each order is all there is to try.
TOLERANCES = tuple(math.exp(2.01 - 2 * order) for order in range(6, 21))


def system(numbers: dict[str, float]) -> list[tuple[Any, Any]]:
    states, costates, t = heyoka.make_vars(*STATES), heyoka.make_vars(*COSTATES), heyoka.expression("t")
    value = hamiltonian(heyoka, states, costates, numbers["thrust"], 1 / numbers["inverse_exhaust"])
    # This differentiates in reverse mode, which gives much shorter code than `heyoka.diff`.
    slopes = heyoka.diff_tensors([value], diff_args=[*costates, *states], diff_order=1).gradient
    pace = 1.0 / slopes[5]
    variables = [*states[:5], states[6], t, *costates]
    rates = [*(slope * pace for slope in (*slopes[:5], slopes[6])), pace, *(slope * -pace for slope in slopes[7:])]
    return list(zip(variables, heyoka.subs(rates, {"L": heyoka.time}), strict=True))


def described(integrator: Any) -> str:
    batch = f"batch of {integrator.batch_size}" if hasattr(integrator, "batch_size") else "no batch"
    flags = ["compact"] * integrator.compact_mode + ["fast math"] * integrator.llvm_state.fast_math
    return ", ".join([f"heyoka {heyoka.__version__}", f"order {integrator.order}", batch, *flags])
