"""What each stage of a search did, and why it stopped. Progress, failure messages and the report read it."""

from __future__ import annotations

import enum
import threading
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from trajopt.propagation.model import Model
from trajopt.search.budget import Budget, OutOfTimeError
from trajopt.search.heuristics import Heuristic

Progress = Callable[[str], None]

_DAY_S, _HOUR_S = 86400.0, 3600.0


class Stop(enum.Enum):
    """Why a stage stopped."""

    BETTER_CANDIDATE = "it found a cheaper candidate in the smoothed model"
    BETTER_TRANSFER = "it found a cheaper transfer"
    NOTHING_BETTER = "it found nothing cheaper"
    # It gave up.
    THRUST_NEEDED = "a coast does not reach the target"
    GUESS_TOO_FAR = "shooting from the guess led to no transfer"
    NO_START_CONVERGED = "shooting converged from none of its starts"
    HOMOTOPY_STALLED = "its homotopy stalled before the problem as stated"
    NO_CANDIDATE = "its solutions could not be followed to the target's phase or to a minimum"
    PAST_LIMITS = "its solutions break a limit"
    STILL_SMOOTHED = "shooting failed before the throttle and the shadow's edges were exact"
    NO_TRANSFER = "its exact flights miss the target"
    DURATION_TOO_SHORT = "the duration is under the minimum time"
    # The search as a whole ended.
    COAST = "a coast reaches the target, so no fuel is needed"
    FROM_GUESS = "the guess led to a transfer"
    ROUND_ORBIT = "the apse is best reached on a round orbit"
    CONFIRMED = "further starts confirmed the best transfer"
    ROUNDS_SPENT = "its rounds were spent"
    GOOD_ENOUGH = "it found a transfer within the duration"
    CONDITIONS_MET = "its best particle met every condition"
    GENERATIONS_SPENT = "its generations were spent"
    TIME_LIMIT = "the time limit was spent"


# In the order of how far a search that gives up so has come.
SETBACKS = (
    *(Stop.NO_START_CONVERGED, Stop.HOMOTOPY_STALLED, Stop.NO_CANDIDATE, Stop.PAST_LIMITS, Stop.STILL_SMOOTHED),
    *(Stop.NO_TRANSFER, Stop.DURATION_TOO_SHORT, Stop.TIME_LIMIT),
)


@dataclass(frozen=True, kw_only=True)
class StageRecord:
    """One stage of a search, as `docs/results.md` describes it.

    Costs are those known when it stopped, in s for least time and in km/s of delta-v for least fuel. `best_cost` is a
    real transfer's, and `smoothed_cost` only a candidate's.
    """

    name: str
    round: int
    flights: int
    best_cost: float | None
    smoothed_cost: float | None
    stopped: str
    reason: str
    heuristics: Mapping[str, int] = field(default_factory=dict)


def cost_in_words(cost: float, *, fuel: bool) -> str:
    if fuel:
        return f"{cost:.6g} km/s"
    return f"{cost:.6g} s" if cost < _HOUR_S else f"{cost / _DAY_S:.6g} days"


class History:
    """`costs` gives the best transfer's cost and the best candidate's, in canonical units; the search sets it."""

    def __init__(self, model: Model, budget: Budget, progress: Progress | None) -> None:
        self.records: list[StageRecord] = []
        self.costs: Callable[[], tuple[float | None, float | None]] = lambda: (None, None)
        self._budget, self._progress, self._fuel = budget, progress, model.minimises_fuel
        self._unit = model.units.speed_km_s if self._fuel else model.units.time_s
        self._counts: Counter[str] = Counter()
        self._counting, self._flights, self._is_open = threading.Lock(), 0, False

    def count(self, heuristic: Heuristic) -> None:
        with self._counting:
            self._counts[heuristic.key] += 1

    def report(self, activity: str) -> None:
        """Tell the user what is under way, and the best cost so far."""
        if self._progress is None:
            return
        best, smoothed = self._costs()
        if best is not None:
            activity += f"; best so far {cost_in_words(best, fuel=self._fuel)}"
        elif smoothed is not None:
            activity += f"; best so far about {cost_in_words(smoothed, fuel=self._fuel)} (smoothed)"
        self._progress(activity)

    def run(self, name: str, round_number: int, stage: Callable[[], Stop | None]) -> Stop | None:
        """Run a stage and record it, unless it does not apply. A search within a stage is part of that stage's work."""
        if self._is_open:
            return stage()
        self._is_open, stop = True, None
        try:
            return (stop := stage())
        except OutOfTimeError:
            stop = Stop.TIME_LIMIT
            raise
        finally:
            self._is_open = False
            if stop is not None:
                self.record(name, round_number, stop)

    def record(self, name: str, round_number: int, stop: Stop) -> None:
        """Enter the work done since the last record."""
        best, smoothed = self._costs()
        self.records.append(
            StageRecord(
                name=name,
                round=round_number,
                flights=self._budget.flights - self._flights,
                best_cost=best,
                smoothed_cost=smoothed,
                stopped=stop.name.lower(),
                reason=stop.value,
                heuristics=dict(sorted(self._counts.items())),
            )
        )
        self._counts, self._flights = Counter(), self._budget.flights

    def furthest_setback(self) -> StageRecord | None:
        """The stage that came nearest to a transfer before it gave up."""
        order = [stop.name.lower() for stop in SETBACKS]
        setbacks = [record for record in self.records if record.stopped in order]
        return max(setbacks, key=lambda record: order.index(record.stopped), default=None)

    def _costs(self) -> tuple[float | None, float | None]:
        best, smoothed = (None if cost is None else float(cost * self._unit) for cost in self.costs())
        return best, smoothed
