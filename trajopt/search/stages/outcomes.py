"""Why a stage stopped, from what it left in an explorer or among the incumbents."""

from __future__ import annotations

from trajopt.search.explorer import Explorer
from trajopt.search.history import Stop
from trajopt.search.refinement.incumbents import Incumbents


def of_exploring(explorer: Explorer, objective_before: float) -> Stop:
    if explorer.archive.candidates:
        gained = explorer.archive.least_objective < objective_before * (1 - explorer.context.options.rounds.least_gain)
        return Stop.BETTER_CANDIDATE if gained else Stop.NOTHING_BETTER
    if explorer.past_limits:
        return Stop.PAST_LIMITS
    return Stop.NO_CANDIDATE if explorer.multistart.solved else Stop.NO_START_CONVERGED


def of_refining(incumbents: Incumbents, cost_before: float) -> Stop:
    if incumbents.has_transfer:
        gained = incumbents.cost < cost_before * (1 - incumbents.context.options.sameness.extremal.cost)
        return Stop.BETTER_TRANSFER if gained else Stop.NOTHING_BETTER
    if incumbents.best is None:
        return Stop.STILL_SMOOTHED
    return Stop.PAST_LIMITS if "limits" in incumbents.best.unmet else Stop.NO_TRANSFER
