"""The finalists: the best candidates are sharpened and judged, and the best verdict is kept."""

from __future__ import annotations

import numpy as np

from trajopt.search.context import Context
from trajopt.search.extremal import Extremal
from trajopt.search.formulation import MOST_DIRECT_SPAN
from trajopt.search.scan import Candidate
from trajopt.search.sharpen import any_transfer, over_folds, polish, sharpen
from trajopt.search.shot import Shot
from trajopt.search.verdict import judge

# An extremal is preferred to a merely feasible transfer that is cheaper by less than this share.
_PREMIUM = 3e-4
_MOST_TRIED = 8
_NEAR_MISS = 1e-3
_FEW_PASSES = 15.0  # rad


def _rank(extremal: Extremal) -> tuple[bool, float]:
    if extremal.status == "failed":
        return True, extremal.boundary_error
    return False, extremal.cost * (1 + _PREMIUM * (extremal.status == "feasible"))


class Finals:
    """`soft` holds the finalists that never reached the exact model."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.judged: list[tuple[Extremal, Shot]] = []
        self.soft: list[Shot] = []
        self._unfinished: list[Shot] = []
        self._rescued = 0
        self._tried: list[Candidate] = []

    @property
    def best(self) -> Extremal | None:
        return self.judged[0][0] if self.judged else None

    @property
    def best_shot(self) -> Shot:
        return self.judged[0][1]

    @property
    def has_transfer(self) -> bool:
        return self.best is not None and self.best.status != "failed"

    def enter(self, shot: Shot | None, verdict: Extremal | None = None) -> None:
        if shot is not None and shot.formulation.level.obeys_exact_model:
            self.judged = sorted([*self.judged, (verdict or judge(shot), shot)], key=lambda pair: _rank(pair[0]))
        elif shot is not None:
            self.soft.append(shot)

    def _sharpened(self, candidate: Candidate) -> tuple[Shot | None, Extremal | None]:
        shot = sharpen(self.context, candidate, self._unfinished.append)
        return shot, judge(shot) if shot and shot.formulation.level.obeys_exact_model else None

    def _margin(self) -> float:
        """How far behind a candidate may be and still win, since soft edges bias each a little differently."""
        context = self.context
        per_revolution = 6.3 / max(context.estimate.span, 6.3)
        if not context.free_arrival and context.estimate.span < 60:
            return 0.25  # few and quick to sharpen, and users want to see the other revolution counts
        if context.has_zones and context.estimate.span < _FEW_PASSES:
            return 0.15 * per_revolution  # one soft edge can be a large part of such a flight
        return 2e-5 + per_revolution * (0.1 if context.fuel else 0.03 if context.has_zones else 0.01)

    def sharpen_best(self, candidates: list[Candidate], *, eager: bool = False) -> None:
        """Work down the candidates while one may beat the best extremal so far; if `eager`, settle for the first.

        A candidate that leads nowhere leaves the list, so that its cost does not discourage the search.
        """
        eager = eager or any(self.context.ranks_softly(item.span) for item in candidates)
        ranked, tried = sorted(candidates, key=lambda item: item.cost), 0.0
        bias = None  # the least ratio of an extremal's cost to its candidate's
        while tried < _MOST_TRIED and (
            waiting := [item for item in ranked if not any(item.is_like(old) for old in self._tried)]
        ):
            settled = self.best is not None and self.best.status == "optimal"
            reference = ranked[0].cost if bias is None or not self.best else max(ranked[0].cost, self.best.cost / bias)
            margin = self._margin()
            if (tried or (self._tried and not self.has_transfer)) and not settled:
                margin = margin + 0.002 + min(2 * margin, 0.02) if bias else 1.0
            if ranked[0].formulation.level.guard_width:  # each one's guard has still to be set
                margin = max(margin, 0.012)
            batch = [item for item in waiting[: 1 if eager else 2] if item.cost <= reference * (1 + margin)]
            if (
                not batch
                or (eager and bias and (settled or tried > 2 or ranked[0].formulation.level.guard_width))
                or (bias and tried >= _MOST_TRIED // (2 if settled else 1.3))
            ):
                break
            self.context.crew.report("sharpening to the exact model")
            self._tried += batch
            for candidate, (shot, verdict) in zip(batch, self.context.map(self._sharpened, batch), strict=True):
                repeated = verdict and any(abs(verdict.cost / old.cost - 1) < 1e-8 for old, _ in self.judged)
                tried += 0.3 if repeated and self.context.estimate.span < _FEW_PASSES else 1
                self.enter(shot, verdict)
                if shot is None or (verdict and verdict.status == "failed" and shot.formulation.level.guard_width):
                    candidates[:] = [item for item in candidates if item is not candidate]
                    ranked = [item for item in ranked if item is not candidate]
                if verdict and verdict.status != "failed":
                    bias = min(bias or verdict.cost / candidate.cost, verdict.cost / candidate.cost)

    def rescue_soft(self, rng: np.random.Generator) -> None:
        """Look for any exact transfer near the finalists that stayed soft, if they promise to beat the best.

        A finalist that just misses the target gets the same chance.
        """
        waiting, self._rescued = sorted(self.soft[self._rescued :], key=lambda shot: shot.cost), len(self.soft)
        for soft in waiting[:2]:
            if self._is_beaten_by(soft) and soft.formulation.level.throttle_width and soft.span < MOST_DIRECT_SPAN:
                shot = over_folds(soft, rng, self._unfinished.append)
                self.enter(shot if shot.formulation.level.obeys_exact_model else None)
            if self._is_beaten_by(soft):
                self.enter(any_transfer(soft))
        if self.best and not self.has_transfer and self.best.boundary_error < _NEAR_MISS:
            self.enter(any_transfer(self.best_shot))

    def _is_beaten_by(self, soft: Shot) -> bool:
        return not self.has_transfer or soft.cost < 0.995 * self.best_shot.cost

    def salvage(self) -> None:
        """When the time runs out with no transfer judged, take one that was on its way to being an extremal."""
        if self._unfinished and not self.has_transfer:
            self.enter(polish(min(self._unfinished, key=lambda shot: shot.cost)))

    def others(self) -> tuple[Extremal, ...]:
        """The distinct extremals met beside the best."""
        kept: list[Extremal] = []
        for extremal, _ in self.judged:
            if not kept or (
                extremal.status == "optimal" and all(abs(extremal.cost / old.cost - 1) > 1e-8 for old in kept)
            ):
                kept.append(extremal)
        return tuple(kept[1:])
