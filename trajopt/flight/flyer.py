"""Flights of one model from Python: many at once in lanes, or one with its derivatives and a log."""

from __future__ import annotations

import ctypes
import math
import threading
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from trajopt.flight import job as jobs
from trajopt.flight import kernels
from trajopt.flight.job import Outcome
from trajopt.flight.model import Model
from trajopt.flight.settings import SETTINGS_START, has_closed_coasts, settings_for
from trajopt.symbolic import layout
from trajopt.symbolic.layout import GIVEN, LANES, POINT_ROWS, L
from trajopt.symbolic.structure import Variant

FINEST_TOLERANCE = 2e-13
_ARRIVAL_BLIND_SPAN = 0.8  # rad before the end in which a zone that the flight ends on is not entered
_OUTCOMES = tuple(Outcome)
_threads = threading.local()


@dataclass(frozen=True)
class Touch:
    """A pass that grazes a zone: no eclipse, and one jump with multiplier `xi` at its nearest point."""

    zone: int
    longitude: float
    xi: float


@dataclass(frozen=True)
class Contacts:
    """Where a flight meets zones without entering them: its touches in order, and edges it starts or ends on."""

    touches: tuple[Touch, ...] = ()
    departure_zone: int = -1
    arrival_zone: int = -1


NO_CONTACTS = Contacts()


@dataclass(frozen=True)
class Flight:
    """`end` and each row of `least_psi` (one a touch) hold a value and then its tangents."""

    outcome: Outcome
    end: np.ndarray
    end_rates: np.ndarray
    least_psi: np.ndarray
    log: np.ndarray
    steps: int


def point_at(elements: np.ndarray, costates: np.ndarray, final_longitude: float) -> np.ndarray:
    """The first point of a flight, at t = 0 and full mass."""
    point = np.zeros(POINT_ROWS)
    point[: L + 1], point[layout.LAM_P : layout.LAM_MASS + 1] = elements, costates
    point[[layout.MASS, layout.THROTTLE, layout.CLOCK, GIVEN]] = 1.0, 1.0, point[L], final_longitude
    return point


class _Workspace:
    """A thread's job, with quick ways into it."""

    def __init__(self) -> None:
        memory = jobs.new_job()
        self.job: Any = memory[0]
        self.settings = memory.view(np.uint8)[SETTINGS_START:]
        self.address = memory.ctypes.data
        self.end_rates = memory["stages"][0, 0, : layout.INTEGRATED, 0]


@cache
def _function(address: int) -> Any:
    return ctypes.PYFUNCTYPE(None, *[ctypes.c_void_p] * 4)(address)


def _address(array: Any) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(array))  # several times quicker than `array.ctypes.data`


class Flyer:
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
    ) -> None:
        model = model.with_parameters(nodes=nodes) if nodes else model
        self.model, self.variant = model, variant
        self._run, self.library = kernels.driver(), kernels.flight(model.structure, variant)
        self._constants = (_address(model.parameters), _address(model.table_data))
        self.closed_coasts = has_closed_coasts(model.structure, variant)
        self._settings = settings_for(model.structure, variant).copy()
        self._settings["parameters"], self._settings["tables"] = self._constants
        self._settings["tolerance"], self._settings["nodes"], self._settings["horizon"] = (
            tolerance,
            nodes,
            model.horizon,
        )
        self._settings["floor"] = floor * model["radius"]
        self._settings["swept_clock"] = model["swept_clock"] and not nodes
        self._settings["max_steps"] = 50 + steps_per_radian if nodes else math.tau * steps_per_radian
        self._settings_bytes = self._settings.view(np.uint8).reshape(2, -1)

    def _start(self, task: int, sources: np.ndarray, results: np.ndarray, *, tangents: bool = False) -> _Workspace:
        if not hasattr(_threads, "workspace"):
            _threads.workspace = _Workspace()
        space: _Workspace = _threads.workspace
        space.settings[:] = self._settings_bytes[int(tangents)]
        job = space.job
        job["task"], job["sources"], job["results"] = task, _address(sources), _address(results)
        job["count"], job["rows_in"] = 1 if tangents else len(sources), sources.shape[1]
        return space

    def fly_many(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The last point and the outcome of each flight, flown together in SIMD lanes."""
        points = np.ascontiguousarray(points)
        ends, outcomes = np.empty((len(points), POINT_ROWS)), np.empty(len(points))
        space = self._start(jobs.FLY, points, ends)
        space.job["outcomes"] = _address(outcomes)
        self._run(space.address)
        return ends, outcomes.astype(int)

    def fly(
        self,
        start: np.ndarray,
        contacts: Contacts = NO_CONTACTS,
        touch_tangents: np.ndarray | None = None,
        log_level: int = jobs.NO_LOG,
    ) -> Flight:
        """One flight from a block whose lane 0 is its first point and whose other lanes are tangents to that."""
        span = start[GIVEN, 0] - start[L, 0]
        touches = np.zeros((len(contacts.touches) + 1, jobs.TOUCH_WIDTH))
        for row, touch in zip(touches, contacts.touches, strict=False):
            row[[jobs.TOUCH_XI, jobs.TOUCH_LONGITUDE, jobs.TOUCH_ZONE]] = touch.xi, touch.longitude, touch.zone
        if touch_tangents is not None:
            touches[:-1, jobs.TOUCH_XI + 1 : jobs.TOUCH_XI + LANES] = touch_tangents
        capacity = 1 + log_level * (100 + int(4 * min(span, 1e6)) if span > 0 else 100)
        while True:
            end, outcome, log = np.empty((POINT_ROWS, LANES)), np.empty(1), np.empty((capacity, jobs.LOG_WIDTH))
            space = self._start(jobs.FLY, start, end, tangents=True)
            job = space.job
            job["outcomes"] = _address(outcome)
            if log_level:
                job["log"], job["log_level"], job["log_capacity"] = _address(log), log_level, capacity
            if contacts is not NO_CONTACTS:
                job["touches"], job["touch_count"] = _address(touches), len(contacts.touches)
                job["departure_zone"], job["arrival_zone"] = contacts.departure_zone, contacts.arrival_zone
                job["arrival_blind_from"] = start[GIVEN, 0] - _ARRIVAL_BLIND_SPAN
            self._run(space.address)
            if (ending := _OUTCOMES[int(outcome[0])]) is not Outcome.LOG_FULL:
                least_psi = touches[:-1, jobs.TOUCH_PSI : jobs.TOUCH_PSI + LANES]
                written, steps = log[: job["log_count"]], int(job["steps_taken"])
                return Flight(ending, end, space.end_rates.copy(), least_psi, written, steps)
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
        _function(kernel)(_address(block), _address(result), *self._constants)
        return result

    def rates(self, points: np.ndarray) -> np.ndarray:
        """Derivatives by the clock; the costates' need row LAM_T. In the averaged model they are means."""
        return self.evaluate(self.library.address("rates_lanes"), points, layout.INTEGRATED)

    def observe(self, points: np.ndarray) -> np.ndarray:
        """The switching function, primer, Hamiltonian, thrust and each zone's psi."""
        width = layout.FIRST_ZONE + self.model.structure.zone_count
        return self.evaluate(self.library.address("observe_lanes"), points, width)
