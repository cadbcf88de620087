"""The transfers found so far, ranked by their true cost, and the choice of which candidates to refine."""

from __future__ import annotations

import math
from typing import NamedTuple

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.verdict import judge
from trajopt.propagation.propagator import FINEST_TOLERANCE
from trajopt.search.candidate import Candidate, by_objective
from trajopt.search.context import Context
from trajopt.search.heuristics import Heuristic
from trajopt.search.refinement.exact import make_extremal, refine
from trajopt.search.refinement.proximal import release_switches
from trajopt.search.refinement.switching_times import optimise_switching_times
from trajopt.search.sameness import is_same


class Judged(NamedTuple):
    extremal: Extremal
    iterate: Iterate


def _bias(candidate: Candidate, extremal: Extremal) -> float:
    """The factor on a candidate's objective that its model explains. An exact one that came out dearer has slid."""
    regularization, ratio = candidate.formulation.regularization, extremal.cost / candidate.objective
    return ratio if regularization.is_smoothed or regularization.penalty_width else min(ratio, 1.0)


class Incumbents:
    """`judged` holds the exact flights, best first, and `smoothed` the refined candidates that never became exact.

    `unfinished` holds true transfers on their way to being extremals.
    """

    def __init__(self, context: Context) -> None:
        self.context, self.options = context, context.options.refinement
        self.judged: list[Judged] = []
        self.smoothed: list[Iterate] = []
        self.unfinished: list[Iterate] = []
        self._tried: list[Candidate] = []
        self._released: list[float] = []

    @property
    def best(self) -> Extremal | None:
        """The best transfer, or else the nearest miss."""
        return self.judged[0].extremal if self.judged else None

    @property
    def has_transfer(self) -> bool:
        return self.best is not None and self.best.status != "failed"

    @property
    def has_extremal(self) -> bool:
        return self.best is not None and self.best.status == "optimal"

    @property
    def has_minimum(self) -> bool:
        """An extremal, or a transfer whose switches went downhill for as long as that paid."""
        return self.has_extremal or (self.has_transfer and self.judged[0].iterate.regularization.proximal is not None)

    @property
    def releases_agree(self) -> bool:
        """Whether enough sets of held switches led to about the best cost: more, while none has come to rest."""
        options = self.context.options
        most, enough = self.cost * (1 + options.rounds.least_gain), options.short_burns.agreeing[not self.has_extremal]
        return self.has_minimum and sum(cost < most for cost in self._released) >= enough

    @property
    def cost(self) -> float:
        """The best transfer's; infinite if there is none."""
        return self.judged[0].extremal.cost if self.has_transfer else math.inf

    def _rank(self, judged: Judged) -> tuple[bool, float]:
        extremal = judged.extremal
        if extremal.status == "failed":
            return True, extremal.boundary_error
        return False, extremal.cost * (1 + self.options.extremal_premium * (extremal.status == "feasible"))

    def enter(self, iterate: Iterate | None, verdict: Extremal | None = None) -> None:
        if iterate and iterate.regularization.is_smoothed:
            self.smoothed.append(iterate)
        elif iterate:
            self.judged = sorted([*self.judged, Judged(verdict or judge(iterate), iterate)], key=self._rank)

    def enter_held(self, held: Iterate) -> None:
        """Enter what a transfer with held switches leads to, if it may beat the best."""
        self.unfinished.append(held)
        if not (found := optimise_switching_times(self.context, held)):
            released = release_switches(self.context, held)
            found = optimise_switching_times(self.context, released) or released
        self.enter_released(found)

    def enter_released(self, released: Iterate) -> None:
        """Enter a transfer whose switches have gone downhill, if it may beat the best."""
        self._released.append(released.objective)
        if not released.objective < self.cost * (1 + self.options.extremal_premium * (not self.has_extremal)):
            return
        if released.regularization.tolerance <= FINEST_TOLERANCE and (verdict := judge(released)).status == "optimal":
            self.enter(released, verdict)
        else:
            self.enter(make_extremal(self.context, released, self.unfinished.append))

    def others(self) -> tuple[Extremal, ...]:
        """The distinct extremals met beside the best."""
        kept = self.judged[:1]
        for judged in self.judged[1:]:
            if judged.extremal.status == "optimal" and not self._is_among(judged.iterate, kept):
                kept.append(judged)
        return tuple(judged.extremal for judged in kept[1:])

    def _is_among(self, iterate: Iterate, known: list[Judged]) -> bool:
        return any(is_same(iterate, old.iterate, self.context.options.sameness.extremal) for old in known)

    def untried(self, candidates: list[Candidate]) -> list[Candidate]:
        """Cheapest first."""
        resolution = self.context.options.sameness.candidate
        waiting = (item for item in candidates if not any(is_same(item, old, resolution) for old in self._tried))
        return sorted(waiting, key=by_objective)

    def _refined(self, candidate: Candidate) -> tuple[Iterate | None, Extremal | None]:
        iterate = refine(self.context, candidate, self.unfinished.append)
        return iterate, judge(iterate) if iterate and not iterate.regularization.is_smoothed else None

    def _smoothing_bias(self) -> float:
        """How far behind a candidate may be and still win."""
        context, options, bvp = self.context, self.options, self.context.bvp
        a_revolution = options.revolution / max(context.span, options.revolution)
        if not bvp.free_arrival and context.span < context.options.spans.direct:
            return options.rendezvous_margin
        few_passes = bvp.has_zones and context.span < context.options.spans.arc
        if few_passes and context.applies(Heuristic.WIDE_MARGIN_FOR_FEW_PASSES):
            return options.few_passes_margin * a_revolution
        share = options.fuel_margin if bvp.fuel else options.zone_margin if bvp.has_zones else options.plain_margin
        return options.margin_floor + a_revolution * share

    def _most_objective(self, leader: Candidate, ratio: float | None, *, disappointed: bool) -> float:
        """The dearest candidate worth refining. `ratio` is the least of a transfer's cost to its candidate's."""
        margin, (floor, factor, most) = self._smoothing_bias(), self.options.widening
        if disappointed and not self.has_extremal:
            margin = margin + floor + min(factor * margin, most) if ratio else 1.0
        penalised = leader.formulation.regularization.penalty_width and margin < self.options.penalty_margin
        if penalised and self.context.applies(Heuristic.WIDE_MARGIN_UNDER_PENALTY):
            margin = self.options.penalty_margin
        return max(leader.objective, self.cost / ratio if ratio else 0.0) * (1 + margin)

    def _has_tried_enough(self, tried: int, leader: Candidate, *, in_haste: bool) -> bool:
        """Once a candidate has given a transfer."""
        options = self.options
        if in_haste:
            penalised = bool(leader.formulation.regularization.penalty_width)
            return self.has_extremal or penalised or tried > options.most_in_haste
        if tried >= (options.most_after_extremal if self.has_extremal else options.most_after_transfer):
            return True
        is_long = leader.span > options.one_batch_from
        return is_long and self.has_extremal and self.context.applies(Heuristic.FIRST_BATCH)

    def _is_smoothed_among_touches(self, iterate: Iterate) -> bool:
        is_stuck = iterate.regularization.is_smoothed and iterate.formulation.mesh and iterate.formulation.touches
        return bool(is_stuck) and self.context.applies(Heuristic.SMOOTHED_AMONG_TOUCHES)

    def refine_best(self, candidates: list[Candidate], *, in_haste: bool = False) -> None:
        """Work down the candidates while one may beat the best extremal so far; in haste, settle for the first.

        A candidate that leads nowhere leaves the list, so that its objective does not discourage the search.
        """
        context, options, tried = self.context, self.options, 0
        ratio: float | None = None
        if not in_haste and any(context.is_very_long(item.span) for item in candidates):
            in_haste = context.applies(Heuristic.FIRST_EXTREMAL)
        while tried < options.most_tried and (waiting := self.untried(candidates)):
            leader, disappointed = min(candidates, key=by_objective), tried or (self._tried and not self.has_transfer)
            most = self._most_objective(leader, ratio, disappointed=bool(disappointed))
            batch = [item for item in waiting[: 1 if in_haste else options.batch] if item.objective <= most]
            if not batch or (ratio and self._has_tried_enough(tried, leader, in_haste=in_haste)):
                break
            context.history.report("refining to the exact model")
            self._tried += batch
            tried += len(batch)
            for candidate, (iterate, verdict) in zip(batch, context.map(self._refined, batch), strict=True):
                self.enter(iterate, verdict)
                if verdict and verdict.status != "failed":
                    ratio = min(ratio or math.inf, _bias(candidate, verdict))
                elif in_haste and iterate and self._is_smoothed_among_touches(iterate):
                    return
                elif iterate is None or (verdict and iterate.regularization.penalty_width):
                    candidates.remove(candidate)
