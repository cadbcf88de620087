"""The stages of the search for a mission. Each round flies a new swarm, until further rounds find nothing cheaper."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from trajopt.bvp.conditions import in_words
from trajopt.bvp.extremal import Extremal
from trajopt.bvp.mission.problem import Mission
from trajopt.bvp.mission.shooting import MissionShooting, unknowns_of
from trajopt.problem.model import Planet, Problem
from trajopt.search.budget import Budget, OutOfTimeError
from trajopt.search.findings import Findings, over_budget
from trajopt.search.history import History, Progress, Stop
from trajopt.search.mission.homotopy import Minimum, corrected, descend, made_exact, schedule_of, sharpened
from trajopt.search.mission.options import MissionOptions
from trajopt.search.mission.swarm import swarm_starts
from trajopt.symbolic import layout

_DAY_S = 86400.0


class MissionSearch:
    """`minima` holds those reached at each level of smoothing, and `stalled` those that could not be followed."""

    def __init__(self, mission: Mission, options: MissionOptions, history: History, rng: np.random.Generator) -> None:
        self.mission, self.options, self.history, self._rng = mission, options, history, rng
        self.minima: dict[float, list[Minimum]] = defaultdict(list)
        self.stalled: list[Minimum] = []
        self.extremals: list[tuple[Extremal, Minimum]] = []
        self._fresh: list[Minimum] = []
        self._has_one_basin = mission.legs == 1  # for all that is known
        self._shifted: Extremal | None = None
        self._predicted: Extremal | None = None  # from a guess, with no smoothing
        history.costs = lambda: (None if self.best is None else self.best.cost, None)

    @property
    def transfers(self) -> list[tuple[Extremal, Minimum]]:
        """The best first. One that is only feasible must be clearly cheaper to come before an optimal one."""
        valid = [pair for pair in self.extremals if pair[0].status != "failed"]
        return sorted(
            valid, key=lambda pair: pair[0].cost * (1 + self.options.same_cost * (pair[0].status != "optimal"))
        )

    @property
    def best(self) -> Extremal | None:
        return next((extremal for extremal, _ in self.transfers), self._predicted)

    def _is_new(self, minimum: Minimum) -> bool:
        """If so, it is kept."""
        known, options = self.minima[minimum.smoothing], self.options
        for other in known:
            is_near = np.abs(other.schedule - minimum.schedule).max() < options.apart
            if is_near and abs(other.point.value - minimum.point.value) < options.same_cost * other.point.scale:
                return False
        known.append(minimum)
        return True

    def _improvement(self, before: Extremal | None) -> Stop:
        best = self.best
        is_better = best is not None and (before is None or best.cost < before.cost * (1 - self.options.same_cost))
        return Stop.BETTER_TRANSFER if is_better else Stop.NOTHING_BETTER if best else Stop.HOMOTOPY_STALLED

    def _finish(self, minimum: Minimum) -> None:
        if (extremal := made_exact(minimum, self.options)) is not None:
            self.extremals.append((extremal, minimum))
        else:
            self.stalled.append(sharpened(minimum, self.options.fine_below, self.options))

    def from_guess(self, guess: Extremal | None) -> Stop | None:
        if guess is None:
            return None
        mission, smoothing = self.mission, self.options.levels[-1][0]
        shape = len(mission.scales), mission.legs - 1
        if guess.mission is None or (len(guess.mission.unknowns), len(guess.mission.assists)) != shape:
            return Stop.GUESS_TOO_FAR
        unknowns, turns = unknowns_of(mission, guess)
        if extremal := corrected(MissionShooting(mission, turns, 0.0), unknowns, self.options):
            self._predicted = extremal if extremal.status == "optimal" else None
        if self.best is None and (minimum := descend(mission, turns, unknowns, smoothing, self.options)):
            self._finish(minimum)
        return Stop.FROM_GUESS if self.best and self.best.status == "optimal" else Stop.GUESS_TOO_FAR

    def explore(self) -> Stop:
        """The swarm's best particle in each of some basins descends to a minimum of the energy."""
        mission, options = self.mission, self.options
        self.history.report("searching the dates with a swarm")
        tried: list[np.ndarray] = []
        self._fresh = []
        swarm = options.small_swarm if self._has_one_basin else options.swarm
        for start in swarm_starts(mission, options.first_smoothing, swarm, self._rng):
            schedule = schedule_of(mission, start.unknowns, start.turns)
            if any(np.abs(schedule - other).max() < options.apart for other in tried):
                continue
            tried.append(schedule)
            minimum = descend(mission, start.turns, start.unknowns, options.first_smoothing, options)
            self._fresh += [minimum] if minimum and self._is_new(minimum) else []
            if len(tried) == swarm.starts + swarm.starts_an_assist * (mission.legs - 1):
                break
        self._has_one_basin &= len(self.minima[options.first_smoothing]) == 1
        if not self.minima[options.first_smoothing]:
            return Stop.NO_START_CONVERGED
        return Stop.BETTER_CANDIDATE if self._fresh else Stop.NOTHING_BETTER

    def refine(self) -> Stop | None:
        """Each new minimum is followed down, the cheapest first, as long as it can rival a transfer that is known."""
        if not self._fresh:
            return None
        before = self.best
        self.history.report("following the minima to the exact engine")
        for minimum in sorted(self._fresh, key=lambda minimum: minimum.point.value):
            self._follow(minimum)
        return self._improvement(before)

    def _follow(self, minimum: Minimum) -> None:
        for smoothing, margin in self.options.levels:
            if smoothing < minimum.smoothing:
                if (minimum := sharpened(minimum, smoothing, self.options)).smoothing > smoothing:
                    if self.mission.fuel and minimum.smoothing < self.options.most_rounded:
                        break
                    self.stalled.append(minimum)
                    return
                if not self._is_new(minimum):
                    return
            rival = self.transfers[0][1] if self.best else None
            while rival and rival.smoothing < smoothing:
                rival = rival.previous
            if rival and rival.smoothing == smoothing and minimum.point.value > margin * rival.point.value:
                return
        self._finish(minimum)

    def shift_months(self) -> Stop | None:
        """From the best transfer, with each date at the Earth moved to the ripples beside its own."""
        mission, before = self.mission, self.best
        at_earth = [index for index, junction in enumerate(mission.junctions) if junction.orbit == Planet("earth")]
        movers = {0: ("date", None), mission.legs: ("duration", None)}
        wanted = [movers.get(index, ("share", index)) for index in at_earth]
        columns = [column for column, item in enumerate(mission.variables) if (item.kind, item.junction) in wanted]
        if not columns or before is None or before is self._shifted:
            return None
        while (best := self.best) is not self._shifted:
            self._shifted, start = best, self.transfers[0][1]
            for column in columns:
                for shift in self.options.month_shifts:
                    unknowns = self._moved(start, column, shift * self.options.month_days * _DAY_S)
                    minimum = descend(
                        mission, start.shooting.turns, unknowns, start.smoothing, self.options, start.previous
                    )
                    if minimum and self._is_new(minimum):
                        self._finish(minimum)
        return self._improvement(before)

    def _moved(self, start: Minimum, column: int, seconds: float) -> np.ndarray:
        mission, unknowns = self.mission, start.point.unknowns.copy()
        kind, shift = mission.variables[column].kind, seconds / mission.model.units.time_s
        duration = start.schedule[mission.legs] - start.schedule[0]
        if kind == "share" or (kind == "duration" and mission.duration_kind == layout.FREE_DURATION):
            unknowns[column] += shift / duration
        else:
            whole = mission.window if kind == "date" else mission.duration
            unknowns[column] = math.asin(np.clip(math.sin(unknowns[column]) + 2 * shift / whole, -0.999, 0.999))
        return unknowns

    def run(self, guess: Extremal | None) -> Stop:
        history, options, assists = self.history, self.options, self.mission.legs - 1
        if history.run("warm start", 0, lambda: self.from_guess(guess)) == Stop.FROM_GUESS:
            return Stop.FROM_GUESS
        confirmations = 0
        for number in range(1, options.rounds + options.rounds_an_assist * assists + 1):
            before = self.best
            for name, stage in (
                ("swarm", self.explore),
                ("smoothing homotopy", self.refine),
                ("perturbed restarts", self.shift_months),
            ):
                history.run(name, number, stage)
            if self._has_one_basin and self.best and self.best.status == "optimal":
                return Stop.CONFIRMED
            confirmations = confirmations + 1 if self._improvement(before) == Stop.NOTHING_BETTER else 0
            if confirmations == options.confirmations + options.confirmations_an_assist * assists:
                return Stop.CONFIRMED
        return Stop.ROUNDS_SPENT


def _why_none(search: MissionSearch) -> str:
    if search.extremals:
        nearest = min((extremal for extremal, _ in search.extremals), key=lambda extremal: extremal.boundary_error)
        if "limits" in nearest.unmet:
            return "each transfer that was found breaks a limit on its path, and a mission cannot be steered along one"
        return in_words(nearest.unmet[0])
    if not search.stalled:
        return "no transfer was found, even with a far stronger engine; allow more time, or try other dates"
    mission = search.mission
    shortest = min(np.ptp(minimum.schedule[: mission.legs + 1]) for minimum in search.stalled)
    if not mission.fuel and shortest < search.options.least_leg * mission.duration:
        return (
            "the launch alone reaches the target, so there is no flight to shorten; lower its speed, or move the target"
        )
    factor = 1 + min(minimum.smoothing for minimum in search.stalled)
    if factor < 1 + search.options.levels[-1][0] / 2:
        return "a smoothed transfer was found, but it could not be made exact; change the duration a little"
    return (
        f"no transfer was found with this engine; the nearest needs about {factor:.2g} times its thrust. "
        "Allow more time, more power or more speed at launch, or try other dates"
    )


def _findings(search: MissionSearch, stop: Stop) -> Findings:
    problem, notes = search.mission.model.problem, []
    spent = f"the time limit of {problem.solver.time_limit_s:g} s was spent"
    if (best := search.best) is None:
        nearest = min(
            (extremal for extremal, _ in search.extremals), key=lambda item: item.boundary_error, default=None
        )
        return Findings(
            best=nearest,
            failure=f"{spent} before a transfer was found" if stop == Stop.TIME_LIMIT else _why_none(search),
        )
    if stop == Stop.TIME_LIMIT:
        notes.append(f"{spent}, so a better transfer may have been missed, and another run may differ")
    if any(extremal.unmet == ("limits",) and extremal.cost < best.cost for extremal, _ in search.extremals):
        notes.append("a cheaper transfer breaks a limit, and one that follows the limit may cost less than this")
    if any(extremal is best and minimum.shooting.fixed is not None for extremal, minimum in search.extremals):
        notes.append(
            "the last assist alone reaches the target, so the quickest flight ends there; "
            f"this one keeps {search.options.least_leg:.1%} of its time for a last leg"
        )
    finished = [minimum.point.value for extremal, minimum in search.extremals if extremal.status != "failed"]
    last = search.options.levels[-1]
    if any(item.smoothing <= last[0] and item.point.value * last[1] < min(finished) for item in search.stalled):
        notes.append("a cheaper smoothed transfer was found, but it could not be made exact")
    if short := over_budget(best):
        return short
    others = [best]
    for extremal, _ in search.transfers:
        others += [extremal] if extremal.cost > others[-1].cost * (1 + search.options.same_cost) else []
    return Findings(best=best, others=tuple(others[1:]), notes=tuple(notes))


def find_mission(
    problem: Problem,
    seed: int,
    guess: Extremal | None,
    progress: Progress | None,
    options: MissionOptions | None = None,
) -> Findings:
    budget = Budget(problem.solver.time_limit_s)
    mission = Mission(problem, budget)
    history = History(mission.model, budget, progress)
    search = MissionSearch(mission, options or MissionOptions(), history, np.random.default_rng(seed))
    try:
        stop = search.run(guess)
    except OutOfTimeError:
        stop = Stop.TIME_LIMIT
    history.record("end", history.records[-1].round if history.records else 0, stop)
    return replace(_findings(search, stop), history=tuple(history.records))
