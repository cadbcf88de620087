"""The search of the averaged model for its best few families of solutions."""

from __future__ import annotations

import math

from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.search.candidate import by_objective, converged, least_objective
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.duration import for_least_time, lengthen
from trajopt.search.homotopy.mirror import cheaper_through, mirror_images
from trajopt.search.homotopy.schedule import Schedule
from trajopt.search.homotopy.smoothing import narrow_to
from trajopt.search.initial.bearings import with_best_bearings
from trajopt.search.initial.eccentric import eccentric_family, starts_nearly_circular
from trajopt.search.initial.multistart import Multistart
from trajopt.search.initial.restarts import bearing_slots, turned
from trajopt.search.sameness import is_same


class AveragedSearch:
    def __init__(self, multistart: Multistart, schedule: Schedule) -> None:
        self.context, self.multistart, self.schedule = multistart.context, multistart, schedule
        self.options = self.context.options.averaged
        self._known: list[Iterate] = []

    def solutions(self, effort: int) -> list[Iterate]:
        """The solutions of the averaged model that are new and near the best, best first."""
        context = self.context
        rough = self._from_swarms(effort)
        new = self._new_among(sorted(rough + self._from_quickest(effort), key=by_objective))
        found: list[Iterate] = []
        for iterate in context.map(self._narrowed, new, averaged=True):  # rough solutions of one may have differed
            if not any(is_same(iterate, old, context.options.sameness.narrowed) for old in found):
                found.append(iterate)
        narrowed = least_objective(found)
        may_gain = self._may_be_spiral(found) and context.applies(Heuristic.ECCENTRIC_FAMILY)
        if may_gain and (eccentric := eccentric_family(self.multistart, min(found, key=by_objective))):
            found.append(eccentric)
        elif context.bvp.fuel and found and context.applies(Heuristic.RESTARTS_PAST_BIFURCATION):
            found += self._past_bifurcation(found[0])
        has_forked = least_objective(found) < narrowed
        if has_forked or (found and context.bvp.fuel and context.bvp.has_free_element):
            found += self._symmetric_branches(found)
        found = sorted(found + self._mirrored(found), key=by_objective)
        has_ring = found and (has_forked or context.bvp.has_free_element) and not self.schedule.penalised
        return with_best_bearings(context, found, self.schedule.smooth) if has_ring else found

    def _mirrored(self, found: list[Iterate]) -> list[Iterate]:
        """The best with its small final e or i the other way round, if that is cheaper."""
        context, best = self.context, min(found, key=by_objective, default=None)
        images = mirror_images(context, best) if best and not self.schedule.penalised else []
        if not (best and images and context.applies(Heuristic.MIRRORED_AVERAGE)):
            return []
        cheaper = cheaper_through(context, best, best.formulation, images)
        return [item for item in cheaper if item.objective < best.objective * (1 - self.options.bifurcation_gain)]

    def _symmetric_branches(self, found: list[Iterate]) -> list[Iterate]:
        """The best's near-symmetric branches, which the swarms' wider throttle may blur or lack."""
        best, known = min(found, key=by_objective), list(found)
        starts = turned(self.context, best.unknowns[:FIRST_TOUCH], (math.pi,))
        for image in converged(self.multistart.shoot_all(best.formulation, starts)):
            is_equal = image.objective < best.objective * (1 + self.options.agreement)
            if is_equal and not any(self._are_same(image, old) for old in known):
                known.append(image)
        return known[len(found) :]

    def _may_be_spiral(self, found: list[Iterate]) -> bool:
        context = self.context
        has_spare_time = context.bvp.fuel and context.bvp.estimate.duty < context.options.eccentric.most_duty
        return bool(has_spare_time and found and starts_nearly_circular(context, found[0]))

    def _narrowed(self, iterate: Iterate) -> Iterate:
        return narrow_to(self.context, iterate, self.schedule.averaged.regularization)[0]

    def _restarts(self, iterate: Iterate) -> list[Iterate]:
        return self.multistart.restarts(iterate.formulation, iterate.unknowns)

    def _from_swarms(self, effort: int) -> list[Iterate]:
        """Swarms fly until about the best cost has been met often enough."""
        bvp, options, needed = self.context.bvp, self.options, self.context.options.rounds.confirmations
        formulation, count = self.schedule.coarse_averaged, self.multistart.count_at(effort)
        found: list[Iterate] = []
        spans = bvp.estimate.span_range
        for flown in range(1, options.most_swarms + 1):
            found += self.multistart.solutions(formulation, spans, effort, count)
            found.sort(key=by_objective)
            is_astray = found and not bvp.fuel and found[0].span > bvp.estimate.span_range[1]
            if is_astray and self.context.applies(Heuristic.SPAN_OF_ESTIMATE):
                spans = (options.near_estimate[0] * bvp.estimate.span, options.near_estimate[1] * bvp.estimate.span)
                continue
            near = options.agreement if flown < needed else options.late_agreement
            confirmed = len(found) >= needed and found[needed - 1].objective < found[0].objective * (1 + near)
            if confirmed and self._is_far_over_estimate(found[0]):
                continue
            if (not found and flown >= options.fruitless_swarms) or (
                confirmed and (flown > 1 or not (bvp.fuel or bvp.has_free_element))
            ):
                break
        return found

    def _from_quickest(self, effort: int) -> list[Iterate]:
        """Where most starts fail, the end of the homotopy in the duration from the quickest averaged transfer."""
        context, duration = self.context, self.context.bvp.duration
        is_needed = effort == 1 and self.multistart.mostly_fails and not (context.is_short or self.schedule.penalised)
        if not (duration and is_needed and context.applies(Heuristic.AVERAGED_DURATION_HOMOTOPY)):
            return []
        related = for_least_time(context)
        quickest = AveragedSearch(Multistart(related), Schedule(related))._from_swarms(effort)[:1]
        in_time = (item for item in quickest if item.objective < duration)
        return converged(lengthen(context, item, self.schedule.coarse_averaged) for item in in_time)

    def _is_far_over_estimate(self, best: Iterate) -> bool:
        bvp = self.context.bvp
        is_dear = bvp.fuel and best.objective > self.options.far_over_estimate * bvp.estimate.delta_v
        return bool(is_dear) and self.context.applies(Heuristic.COST_OF_ESTIMATE)

    def _are_same(self, first: Iterate, second: Iterate) -> bool:
        """Near-symmetric branches part by a share of a revolution's cost once they are unaveraged."""
        context, sameness, spans = self.context, self.context.options.sameness, self.context.options.spans
        if not is_same(first, second, sameness.start):
            return False
        if first.span >= (spans.very_many if context.bvp.fuel else spans.most):
            return True
        same_branch = is_same(first, second, sameness.averaged, bearing_slots(context.bvp))
        return same_branch or not context.applies(Heuristic.AVERAGED_SYMMETRY)

    def _with_restarts(self, found: list[Iterate], to_beat: float) -> list[Iterate]:
        """Sorted solutions, with the restarts of each that takes the lead."""
        context, is_first = self.context, math.isinf(to_beat)
        while found and found[0].objective < to_beat * (1 - context.options.restarts.least_gain):
            if not context.applies(Heuristic.AVERAGED_RESTARTS):
                break
            to_beat, found = found[0].objective, sorted(found + self._restarts(found[0]), key=by_objective)
        runner_up = next((item for item in found if not is_same(item, found[0], context.options.sameness.start)), None)
        if is_first and runner_up:
            close = runner_up.objective < (1 + self.options.close_runner_up) * found[0].objective
            if (close or self.multistart.mostly_fails) and context.applies(Heuristic.RUNNER_UP_RESTARTS):
                found = sorted(found + self._restarts(found[0]) + self._restarts(runner_up), key=by_objective)
        return found

    def _new_among(self, found: list[Iterate]) -> list[Iterate]:
        """The best few solutions and restarts that are not known yet."""
        options, known, count = self.options, self._known, len(self._known)
        for iterate in self._with_restarts(found, least_objective(known)):
            promising = iterate.objective < (1 + options.margin) * least_objective(known)
            if promising and not any(self._are_same(iterate, old) for old in known):
                known.append(iterate)
        new, most = known[count:], least_objective(known) * (1 + options.agreement)
        equals = [iterate for iterate in new[options.carried : 2 * options.carried] if iterate.objective < most]
        return new[: options.carried] + (
            equals if equals and self.context.applies(Heuristic.MORE_SYMMETRIC_BRANCHES) else []
        )

    def _past_bifurcation(self, narrowed: Iterate) -> list[Iterate]:
        """Ever cheaper solutions at the narrower widths, each a restart from the last."""
        widths, found = narrowed.regularization, [narrowed]
        rough = self.schedule.coarse_averaged.regularized(throttle_width=widths.throttle_width)
        while True:
            most = (1 - self.options.bifurcation_gain) * found[-1].objective
            best = self.multistart.restarts(rough, found[-1].unknowns)[:1]
            if not (best and best[0].objective < most and (cheaper := self._narrowed(best[0])).objective < most):
                return found[1:]
            found.append(cheaper)
