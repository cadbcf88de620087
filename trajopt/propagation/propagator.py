"""Flights of one model from Python: many at once in lanes, or one with its derivatives and a log."""

from __future__ import annotations

import ctypes
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from trajopt.propagation import job as jobs
from trajopt.propagation import kernels
from trajopt.propagation.job import Outcome
from trajopt.propagation.model import Model
from trajopt.propagation.settings import SETTINGS_START, has_closed_coasts, is_smooth, settings_for
from trajopt.symbolic import layout
from trajopt.symbolic.layout import GIVEN, LANES, POINT_ROWS, L
from trajopt.symbolic.structure import Variant

FINEST_TOLERANCE = 2e-13
_COAST_SLOPE = 10.0  # a tenth of a radian into a window, the switching function is lower by one
_BURN_HOLD = 500.0  # over a burn's length: it loses a few thousandths of that where the function is -1
_LOGGED_ROWS = 0.15  # a radian, at a tolerance of 1. A log that proves too short costs a second flight
_OUTCOMES = tuple(Outcome)
_threads = threading.local()
Runner = Callable[[Callable[[], None]], object]


def alone(task: Callable[[], None]) -> None:
    """The runner that uses only the caller's thread."""
    task()


@dataclass(frozen=True)
class Touch:
    """A pass that grazes a zone or a limit, and has one jump with multiplier `xi` at its nearest point."""

    zone: int
    longitude: float
    xi: float


@dataclass(frozen=True)
class Contacts:
    """Where a flight meets zones without entering them: its touches in order, and edges it starts or ends on."""

    touches: tuple[Touch, ...] = ()
    departure_zone: int = -1
    arrival_zone: int = -1

    @property
    def zones(self) -> list[int]:
        return [self.departure_zone, self.arrival_zone, *(touch.zone for touch in self.touches)]


NO_CONTACTS = Contacts()


@dataclass(frozen=True)
class ProximalTerm:
    """A cost on moving each switch from its reference: `weight` per radian is added to the switching function's slope.

    `switches` are clocks that rise, with a start and a stop for each burn. A burn as long as `short_burn` is held twice
    as firmly, and a shorter one in inverse proportion, lest the least change in the costates put it out.
    """

    switches: tuple[float, ...]
    weight: float
    short_burn: float = 0.0

    @property
    def slopes(self) -> np.ndarray:
        return self.weight * (1 + self.short_burn / np.diff(self.switches)[::2]).repeat(2)


@dataclass(frozen=True)
class BurnWindows:
    """What keeps every burn as long as it must be. Each window is a pair of clocks, and none overlaps another.

    No burn starts within the `coasts`, and the engine runs through the `burns`. A flight that `starts_waiting` does
    not run it before its first shadow.
    """

    coasts: tuple[tuple[float, float], ...] = ()
    burns: tuple[tuple[float, float], ...] = ()
    starts_waiting: bool = False

    @property
    def references(self) -> np.ndarray:
        """The edges in order, and then the slope of the driver's term at each."""
        coasts = [(start, stop, -_COAST_SLOPE) for start, stop in self.coasts]
        burns = [(start, stop, _BURN_HOLD / (stop - start)) for start, stop in self.burns]
        windows = np.reshape(sorted(coasts + burns), (-1, 3))
        return np.concatenate([windows[:, :2].ravel(), windows[:, 2].repeat(2)])


@dataclass(frozen=True)
class Flight:
    """Each row of `end` holds a value and then its tangents."""

    outcome: Outcome
    end: np.ndarray
    end_rates: np.ndarray
    log: np.ndarray
    steps: int


class Batch:
    """Segments of one flight: points to fly in lanes, or blocks with tangents. The last `resumed` start at nodes.

    Each thread that flies them reports its own copy of the rows of `touches`, and its steps.
    """

    def __init__(self, starts: np.ndarray, touches: np.ndarray, resumed: int) -> None:
        self.starts, self.touches, self.resumed = np.ascontiguousarray(starts), touches, resumed
        self.ends, self.outcomes = np.empty(starts.shape), np.empty(len(starts))
        self.reports: list[tuple[np.ndarray, int]] = []

    @property
    def has_arrived(self) -> bool:
        return bool(np.all(self.outcomes == Outcome.ARRIVED))

    @property
    def steps(self) -> int:
        return sum(steps for _, steps in self.reports)

    def met_touches(self) -> np.ndarray:
        """The rows as a single thread would have left them."""
        copies = np.array([touches for touches, _ in self.reports])
        met = copies[..., jobs.TOUCH_MET]
        rows = copies[np.where(met > 0, copies[..., jobs.TOUCH_PSI], np.inf).argmin(axis=0), np.arange(met.shape[1])]
        rows[:, jobs.TOUCH_MET] = met.sum(axis=0)
        return np.asarray(rows)


def point_at(elements: np.ndarray, costates: np.ndarray, final_longitude: float) -> np.ndarray:
    """The first point of a flight, at t = 0 and full mass."""
    point = np.zeros(POINT_ROWS)
    point[: L + 1], point[layout.LAM_P : layout.LAM_MASS + 1] = elements, costates
    point[[layout.MASS, layout.THROTTLE, layout.CLOCK, GIVEN]] = 1.0, 1.0, point[L], final_longitude
    return point


def touch_rows(contacts: Contacts) -> np.ndarray:
    rows = np.zeros((len(contacts.touches), jobs.TOUCH_WIDTH))
    stated = [(touch.xi, touch.longitude, touch.zone) for touch in contacts.touches]
    rows[:, [jobs.TOUCH_XI, jobs.TOUCH_LONGITUDE, jobs.TOUCH_ZONE]] = np.reshape(stated, (-1, 3))
    return rows


class _Workspace:
    """A thread's job, with quick ways into it."""

    def __init__(self) -> None:
        memory = jobs.new_job()
        self.job: Any = memory[0]
        self.settings = memory.view(np.uint8)[SETTINGS_START:]
        self.address = memory.ctypes.data
        self.end_rates = memory["stages"][0, 0, : layout.INTEGRATED, 0]

    def meet(self, contacts: Contacts, touches: np.ndarray | None) -> None:
        if contacts is not NO_CONTACTS:
            self.job["departure_zone"], self.job["arrival_zone"] = contacts.departure_zone, contacts.arrival_zone
        if touches is not None:
            self.job["touches"], self.job["touch_count"] = address_of(touches), len(touches)


@cache
def _function(address: int) -> Any:
    return ctypes.PYFUNCTYPE(None, *[ctypes.c_void_p] * 4)(address)


def address_of(array: Any) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(array))  # several times quicker than `array.ctypes.data`


def _copied(records: np.ndarray) -> np.ndarray:
    return records.view(np.uint8).copy().view(records.dtype)  # as bytes, for NumPy would go field by field


def call(kernel: int, block: np.ndarray, rows: int, parameters: np.ndarray, table_data: np.ndarray) -> np.ndarray:
    """The block that any kernel writes for one block of inputs."""
    result = np.zeros((rows, LANES))
    _function(kernel)(address_of(block), address_of(result), address_of(parameters), address_of(table_data))
    return result


class Propagator:
    """Safe to share between threads.

    A flight ends under `floor` times the body's radius, or when it falls a revolution behind `steps_per_radian`.
    """

    def __init__(
        self,
        model: Model,
        variant: Variant,
        tolerance: float = FINEST_TOLERANCE,
        *,
        floor: float = 1.0,
        nodes: int = 0,
        steps_per_radian: float = 2000.0,
        proximal: ProximalTerm | None = None,
        windows: BurnWindows | None = None,
    ) -> None:
        model = model.with_parameters(nodes=nodes) if nodes else model
        self.model, self.variant = model, variant
        self._run, self.library = kernels.driver(), kernels.flight(model.structure, variant)
        self._constants = (address_of(model.parameters), address_of(model.table_data))
        self.closed_coasts = has_closed_coasts(model.structure, variant)
        self._settings = _copied(settings_for(model.structure, variant))
        self._settings["parameters"], self._settings["tables"] = self._constants
        self._settings["tolerance"], self._settings["nodes"], self._settings["horizon"] = (
            tolerance,
            nodes,
            model.horizon,
        )
        self._settings["floor"] = floor * model["radius"]
        self._settings["swept_clock"] = model["swept_clock"] and not nodes
        self._settings["max_steps"] = 50 + steps_per_radian if nodes else math.tau * steps_per_radian
        self._references = np.concatenate([proximal.switches, proximal.slopes]) if proximal else np.zeros(0)
        if windows:
            self._references, self._settings["are_windows"] = windows.references, 1
            self._settings["starts_waiting"] = windows.starts_waiting
        if len(self._references):
            self._settings["references"], self._settings["reference_count"] = self.held_switches
        self._settings_bytes = self._settings.view(np.uint8).reshape(2, -1)

    @property
    def held_switches(self) -> tuple[int, int]:
        """Their address and their count, as a job takes them."""
        return (address_of(self._references), len(self._references) // 2) if len(self._references) else (0, 0)

    def _workspace(self, *, tangents: bool) -> _Workspace:
        if not hasattr(_threads, "workspace"):
            _threads.workspace = _Workspace()
        space: _Workspace = _threads.workspace
        space.settings[:] = self._settings_bytes[int(tangents)]
        return space

    def _start(self, task: int, sources: np.ndarray, results: np.ndarray, *, tangents: bool = False) -> _Workspace:
        space = self._workspace(tangents=tangents)
        job = space.job
        job["task"], job["sources"], job["results"] = task, address_of(sources), address_of(results)
        job["count"], job["rows_in"] = 1 if tangents else len(sources), sources.shape[1]
        return space

    def job_with_tangents(self, contacts: Contacts, touches: np.ndarray | None, nudge: float) -> int:
        """The address of this thread's job, set up for compiled code to fly. The caller keeps `touches` alive.

        With a `nudge`, a smooth model's tangents are differences over that distance.
        """
        space = self._workspace(tangents=True)
        space.meet(contacts, touches)
        self._allow_differences(space, nudge)
        return space.address

    def _allow_differences(self, space: _Workspace, nudge: float) -> None:
        if nudge and is_smooth(self.model.structure, self.variant):
            space.job["nudge"], space.job["rates"] = nudge, self.library.address("rates_lanes")

    def fly_many(self, points: np.ndarray, run: Runner = alone) -> tuple[np.ndarray, np.ndarray]:
        """The last point and the outcome of each flight, flown together in SIMD lanes.

        `run` may call its task in several threads at once. Each takes the next flight whenever a lane falls free.
        """
        points = np.ascontiguousarray(points)
        ends, outcomes = np.empty((len(points), POINT_ROWS)), np.empty(len(points))
        queue = ctypes.c_int64()

        def task() -> None:
            space = self._start(jobs.FLY, points, ends)
            space.job["outcomes"], space.job["queue"] = address_of(outcomes), ctypes.addressof(queue)
            self._run(space.address)

        run(task)
        return ends, outcomes.astype(int)

    def segments_task(self, batch: Batch, contacts: Contacts, final: float, nudge: float) -> Callable[[], None]:
        """A task that flies segments of one flight, which ends at the clock `final`. Several threads may share it."""
        queue = ctypes.c_int64()

        def task() -> None:
            touches, tangents = batch.touches.copy(), batch.starts.ndim > 2
            space = self._start(jobs.FLY, batch.starts, batch.ends, tangents=tangents)
            job = space.job
            job["count"], job["outcomes"] = len(batch.starts), address_of(batch.outcomes)
            job["are_segments"], job["resumed"], job["queue"] = 1, batch.resumed, ctypes.addressof(queue)
            job["arrival_blind_from"] = final - jobs.ARRIVAL_BLIND_SPAN
            space.meet(contacts, touches if len(touches) else None)
            self._allow_differences(space, nudge * tangents)
            self._run(space.address)
            batch.reports.append((touches, int(job["steps_taken"])))

        return task

    def fly(
        self,
        start: np.ndarray,
        contacts: Contacts = NO_CONTACTS,
        log_level: int = jobs.NO_LOG,
        segment: tuple[bool, float] | None = None,
    ) -> Flight:
        """One flight from a block whose lane 0 is its first point and whose other lanes are tangents to that.

        For a `segment` of a flight, give whether it starts at a node, and the clock at which the whole ends.
        """
        is_resumed, final = segment or (False, start[GIVEN, 0])
        span = start[GIVEN, 0] - start[layout.CLOCK if is_resumed else L, 0]
        touches = touch_rows(contacts)
        rows_a_radian = _LOGGED_ROWS * self._settings["tolerance"][0] ** -0.125  # the method is of order 8
        capacity = 1 + log_level * (100 + int(rows_a_radian * min(span, 1e5)) if span > 0 else 100)
        while True:
            end, outcome, log = np.empty((POINT_ROWS, LANES)), np.empty(1), np.empty((capacity, jobs.LOG_WIDTH))
            space = self._start(jobs.FLY, start, end, tangents=True)
            job = space.job
            job["outcomes"] = address_of(outcome)
            if log_level:
                job["log"], job["log_level"], job["log_capacity"] = address_of(log), log_level, capacity
            space.meet(contacts, touches if len(touches) else None)
            job["arrival_blind_from"] = final - jobs.ARRIVAL_BLIND_SPAN
            if segment:
                job["are_segments"], job["resumed"] = 1, is_resumed
            self._run(space.address)
            if (ending := _OUTCOMES[int(outcome[0])]) is not Outcome.LOG_FULL:
                written, steps = log[: job["log_count"]], int(job["steps_taken"])
                return Flight(ending, end, space.end_rates.copy(), written, steps)
            capacity *= 4

    def advance(self, points: np.ndarray) -> np.ndarray:
        """Logged points, each carried to its row GIVEN within the step or coast that followed it."""
        points = np.ascontiguousarray(points)
        moved = points.copy()
        if len(points):
            self._run(self._start(jobs.ADVANCE, points, moved).address)
        return moved

    def evaluate(self, kernel: int, rows: np.ndarray, width: int) -> np.ndarray:
        """The first `width` outputs of a "lanes" kernel for each row of inputs."""
        rows, results = np.ascontiguousarray(rows), np.empty((len(rows), width))
        if len(rows):
            space = self._start(jobs.EVALUATE, rows, results)
            space.job["kernel"], space.job["rows_out"] = kernel, width
            self._run(space.address)
        return results

    def call(self, kernel: int, block: np.ndarray, rows: int) -> np.ndarray:
        """The block that any kernel writes for one block of inputs."""
        result = np.zeros((rows, LANES))
        _function(kernel)(address_of(block), address_of(result), *self._constants)
        return result

    def rates(self, points: np.ndarray) -> np.ndarray:
        """Derivatives by the clock; the costates' need row LAM_T. In the averaged model they are means."""
        return self.evaluate(self.library.address("rates_lanes"), points, layout.INTEGRATED)

    def clearances(self, points: np.ndarray) -> np.ndarray:
        """From each limit."""
        return self.evaluate(self.library.address("limits_lanes"), points, self.model.structure.limit_count)

    def observe(self, points: np.ndarray) -> np.ndarray:
        """The switching function, primer, Hamiltonian, thrust and each zone's psi."""
        width = layout.FIRST_ZONE + self.model.structure.zone_count
        return self.evaluate(self.library.address("observe_lanes"), points, width)
