"""Filling an archive with candidates: from direct swarms, from the averaged model, and from restarts of the best."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.search.archive import Archive
from trajopt.search.candidate import Candidate, converged
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.departure import at_best_departure, is_estimable
from trajopt.search.earliest_arrival import earliest_minima, has_earliest_arrival, is_eccentric, is_predictable
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.count import earlier_meeting
from trajopt.search.homotopy.schedule import Schedule
from trajopt.search.homotopy.swing import unexplained_share
from trajopt.search.homotopy.target import on_side_of
from trajopt.search.initial.averaged import AveragedSearch
from trajopt.search.initial.multistart import Multistart
from trajopt.search.initial.swarm import SearchBox, fixed_arrival_longitude, swarm_starts
from trajopt.search.sameness import is_same


class Explorer:
    """What it finds goes to its `archive`, but for the solutions that go `past_limits`."""

    def __init__(self, context: Context, penalty_heights: tuple[float, ...] = ()) -> None:
        self.context, self.options, self.multistart = context, context.options.starts, Multistart(context)
        self.schedule = Schedule(context, penalty_heights)
        self.archive, self.averaged = Archive(self.schedule), AveragedSearch(self.multistart, self.schedule)
        self.past_limits: list[Iterate] = []
        self._restarted_from = self._shifted_from = math.inf
        self._dearer_counts = self._passed_over = 0
        self._best_averaged: Iterate | None = None

    @property
    def has_nothing(self) -> bool:
        return not (self.archive.candidates or self.past_limits)

    @property
    def confirmations(self) -> int:
        """The starts that led to the best candidate and, for a rendezvous, the neighbouring counts that it beat."""
        return self.archive.confirmations + (0 if self.context.bvp.free_arrival else self._dearer_counts)

    @property
    def has_one_family(self) -> bool:
        """Whether most starts converge, and all to one family: a rendezvous may have one solution for each count."""
        if self.multistart.mostly_fails or self.past_limits:
            return False
        if self.context.bvp.free_arrival:
            return not (self.archive.has_several_families or self._passed_over)
        spans = sorted(item.span for item in self.archive.candidates)
        return bool(np.all(np.diff(spans) > self.context.options.restarts.same_count))

    def excess_over_estimate(self, cost: float) -> float:
        """By what share a cost exceeds the averaged optimum, if that is more than averaging explains; or else 0.

        With drag it explains too much to tell.
        """
        context, averaged = self.context, self._best_averaged
        if averaged is None or context.is_short or not context.bvp.free_arrival or context.bvp.model.structure.drag:
            return 0.0
        excess = cost / averaged.objective - 1
        return excess if excess > unexplained_share(averaged, *context.options.rounds.doubt) else 0.0

    @property
    def direct_formulation(self) -> Formulation:
        bvp = self.context.bvp
        rendezvous = Longitude.PHASE if fixed_arrival_longitude(bvp) is None else Longitude.FIXED
        return Formulation(self.schedule.coarse, arrival=Longitude.PARAMETER if bvp.free_arrival else rendezvous)

    def explore_directly(self, effort: int) -> None:
        context, options, bvp = self.context, self.options, self.context.bvp
        context.history.report("flying the swarm")
        least, most = bvp.estimate.span_range
        if self.archive.candidates and not bvp.fuel:
            cutoff = options.span_cutoff[0] * max(least, self.archive.best.span) + options.span_cutoff[1]
            most = cutoff if cutoff < most and context.applies(Heuristic.SPAN_CUTOFF) else most
        count = self.multistart.count_at(effort)
        if not bvp.free_arrival:
            count += min(options.rendezvous_an_effort * effort, round((most - least) / math.tau))
        if effort > 1 and context.span < context.options.spans.few and context.applies(Heuristic.EXTRA_STARTS):
            count += options.extra_an_effort * effort
        self.adopt(*self.multistart.solutions(self.direct_formulation, (least, most), effort, count))
        doubtful = not bvp.free_arrival and (effort > 1 or self.has_nothing or not bvp.fuel)
        if doubtful and context.applies(Heuristic.ORBIT_BEFORE_RENDEZVOUS):  # the scan then finds each meeting
            to_orbit = Formulation(self.schedule.coarse, arrival=Longitude.PARAMETER)
            self.adopt(*self.multistart.solutions(to_orbit, (least, most), effort, options.to_orbit))
        self.restart_from_best()

    def explore_averaged(self, effort: int) -> None:
        self.context.history.report("searching the averaged model")
        self.adopt(*self.averaged.solutions(effort))
        if self.context.span < self.context.options.spans.many:
            self.restart_from_best()
        self.try_other_arrivals()
        self.try_earlier_meetings()

    def explore(self, effort: int) -> None:
        """For a related problem: in the model that suits its span, and in the other if that gives no candidate."""
        ways = [self.explore_directly, *[self.explore_averaged] * self.context.can_average]
        for way in ways if self.context.is_short else reversed(ways):
            way(effort)
            if self.archive.candidates:
                return

    def try_other_phase(self, lead: float) -> None:
        """Where an averaged solution led to no transfer, scan again from `lead` rad further on."""
        if self._best_averaged and self.context.applies(Heuristic.OTHER_ARRIVAL_PHASE):
            found = self.schedule.osculating(self._best_averaged, lead)
            self._scan_first_curve(iterate for iterate in found if not self.archive.is_known(iterate))

    def restart_from_best(self) -> None:
        """Shoot from perturbations of the best candidate, and again if one of them leads to a better."""
        context, options, formulation = self.context, self.context.options.restarts, self.direct_formulation
        while self.archive.least_objective < self._restarted_from * (1 - options.least_gain):
            best = self.archive.best
            self._restarted_from, self._dearer_counts = best.objective, 0
            found = self.multistart.restarts(formulation, best.unknowns) if context.applies(Heuristic.RESTARTS) else []
            for iterate in self._on_other_curves(found, best):
                self.adopt(iterate)
                other_count = abs(iterate.span - best.span) > options.other_count
                self._dearer_counts += other_count and iterate.objective > best.objective

    def try_other_arrivals(self) -> None:
        """Shoot to arrivals up to a turn from the best candidate's, unless scans have led that far both ways."""
        context, archive, options = self.context, self.archive, self.context.options.restarts
        if not (archive.candidates and context.bvp.free_arrival and context.bvp.revolutions is None):
            return
        while (best := archive.best).objective < self._shifted_from * (1 - options.least_gain):
            self._shifted_from, formulation = best.objective, best.formulation.with_end("arrival", Longitude.PARAMETER)
            is_dear = context.is_very_long(best.span) or formulation.touches or formulation.mesh
            crosses_gaps = formulation.regularization.damping  # as a scan with sharp zones does by itself
            if is_dear or crosses_gaps or archive.has_neighbours(best) or not context.applies(Heuristic.OTHER_ARRIVALS):
                return
            starts = [best.later_by(turns * math.tau).unknowns for turns in options.unscanned_shifts]
            shoot = partial(converge, context, formulation, correction=options.unscanned)
            for iterate in converged(context.map(shoot, starts)):
                if iterate.objective < archive.least_objective * (1 + options.unscanned_radians / best.span):
                    archive.scan_from(iterate)

    def try_earlier_meetings(self) -> None:
        """For a quickest rendezvous that is too long for restarts."""
        context, archive, bvp = self.context, self.archive, self.context.bvp
        if bvp.fuel or bvp.free_arrival or bvp.revolutions is not None or context.span < context.options.spans.many:
            return
        for leader in archive.leaders(context.options.scan.alternation_margin):
            if leader.formulation.touches or leader.formulation.mesh:
                continue
            if context.applies(Heuristic.EARLIER_MEETINGS) and (earlier := earlier_meeting(context, leader)):
                archive.add_minimum(earlier)

    def _on_other_curves(self, restarts: list[Iterate], best: Candidate) -> list[Iterate]:
        context = self.context
        skips_folds = restarts and context.bvp.free_arrival and best.formulation.regularization.damping
        if not (skips_folds and context.applies(Heuristic.RESTART_ON_KNOWN_CURVE)):
            return restarts
        fixed = restarts[0].formulation.with_fixed_ends
        if (origin := converge(context, fixed, best.unknowns[:FIRST_TOUCH])) is None:
            return restarts

        def leads_back(restart: Iterate) -> bool:
            unknowns = restart.unknowns.copy()
            unknowns[FINAL_LONGITUDE] = origin.unknowns[FINAL_LONGITUDE]
            found = converge(context, fixed, unknowns)
            return found is not None and is_same(found, origin, context.options.sameness.candidate)

        return [item for item, known in zip(restarts, context.map(leads_back, restarts), strict=True) if not known]

    def adopt(self, *solutions: Iterate) -> None:
        """Take in solutions of a smoothed model, averaged or not."""
        for solution in solutions:
            averaged = solution.regularization.is_averaged
            iterate = self.schedule.stiffened(solution) if averaged and self.schedule.penalised else solution
            if not averaged and self.archive.is_known(iterate):
                self._try_symmetric_branch(iterate)
            elif self.breaks_limits(iterate):
                self.past_limits.append(iterate)
            elif not self._is_promising(iterate) or self._has_stalled(iterate):
                self._passed_over += 1
            elif averaged:
                if is_estimable(self.context, iterate) and self.context.applies(Heuristic.ESTIMATED_DEPARTURE):
                    iterate = at_best_departure(self.context, iterate, self.schedule.fine)
                if self._best_averaged is None or iterate.objective < self._best_averaged.objective:
                    self._best_averaged = iterate
                self._unaverage(iterate)
            else:
                self.archive.scan_from(iterate)

    def _unaverage(self, averaged: Iterate) -> None:
        """By a scan or by the earliest arrival: first the one that suits, and the other if that finds nothing.

        An eccentric orbit gets both, for J2 favours an arrival at its periapsis and the thrust one at its apoapsis.
        """
        suits = is_predictable(self.context, averaged)
        if not (suits and self._add_earliest(averaged)) or is_eccentric(self.context, averaged):
            self._scan_first_curve(chain(self.schedule.osculating(averaged), self._from_local_swarm(averaged)))
        if not (suits or self.archive.candidates):
            self._add_earliest(averaged)

    def _add_earliest(self, averaged: Iterate) -> bool:
        context = self.context
        if not (has_earliest_arrival(context, averaged) and context.applies(Heuristic.EARLIEST_ARRIVAL)):
            return False
        is_hurried = context.is_very_long(averaged.span) and context.applies(Heuristic.FIRST_EXTREMAL)
        count = 1 if is_hurried else context.options.earliest_arrival.minima
        model = self.schedule.smooth if is_eccentric(context, averaged) else self.schedule.fine
        minima = list(islice(earliest_minima(context, averaged, model), count))
        for iterate in minima:
            self.archive.add_minimum(on_side_of(context, averaged, iterate))
        return bool(minima)

    def _scan_first_curve(self, solutions: Iterable[Iterate]) -> None:
        for iterate in solutions:
            if self.archive.scan_from(iterate):
                return

    def _try_symmetric_branch(self, iterate: Iterate) -> None:
        bvp, margin = self.context.bvp, min(self.options.symmetric_margin, 1 / iterate.span)
        near_best = iterate.objective < self.archive.least_objective * (1 + margin)
        on_curve = bvp.free_arrival and iterate.formulation.arrival == Longitude.PARAMETER
        if bvp.has_free_element and near_best and on_curve and self.context.applies(Heuristic.SYMMETRIC_BRANCH):
            self.archive.add_minimum_near(iterate)

    def breaks_limits(self, iterate: Iterate) -> bool:
        if self.schedule.penalised:
            return False
        if iterate.regularization.is_averaged:
            return iterate.breaks_limits()
        return self.context.may_meet_limits and iterate.breaks_limits(self.context.options.limits.blur)

    def _has_stalled(self, iterate: Iterate) -> bool:
        """Whether a long averaged flight is still far past a limit, under the stiffest penalty that it would take."""
        context = self.context
        if not (self.schedule.penalised and iterate.regularization.is_averaged):
            return False
        is_deep = iterate.breaks_limits(context.options.penalty.stalled_breach)
        return is_deep and iterate.span > context.options.spans.many and context.applies(Heuristic.STALLED_STIFFENING)

    def _is_promising(self, iterate: Iterate) -> bool:
        factor, (share, radians) = self.options.promising, self.options.promising_averaged
        if iterate.regularization.is_averaged:
            most = unexplained_share(iterate, 0.0, self.options.most_promising_radians)
            factor = 1 + min(share + radians / iterate.span, most)
        return iterate.objective < factor * self.archive.least_objective

    def _from_local_swarm(self, averaged: Iterate) -> Iterator[Iterate]:
        context, options = self.context, self.options
        matched = self.archive.least_objective < options.local_margin * averaged.objective
        if matched or averaged.span > context.options.spans.very_many or not context.applies(Heuristic.LOCAL_SWARM):
            return
        formulation = Formulation(self.schedule.coarse, arrival=Longitude.PARAMETER)
        spans = (options.local_spans[0] * averaged.span, options.local_spans[1] * averaged.span)
        box = SearchBox(context, formulation.regularized(tolerance=options.local_tolerance), spans)
        box.close_in_on(averaged.unknowns, options.local_box)
        starts = swarm_starts(box, context.options.swarm.size, options.local_generations, options.local_count)
        yield from converged(self.multistart.shoot_all(formulation, starts))
