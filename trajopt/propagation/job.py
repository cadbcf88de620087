"""The record through which Python hands the compiled driver its task, its settings and its working memory."""

from __future__ import annotations

import enum

import numpy as np

from trajopt.symbolic.layout import CLOCK, EVENT_ROWS, GAIN, INTEGRATED, LANES, POINT_ROWS, RESTART, TANGENTS

FLY, ADVANCE, EVALUATE = range(3)  # tasks
ELLIPSE, HYPERBOLA, PARABOLA = range(3)
CONIC_NAMES = ("ellipse", "hyperbola", "parabola")
ERROR, STEP_FACTOR, TOLERANCE = range(3)  # rows of the control block; the error is a share of the tolerance
STAGE_ROWS = INTEGRATED + 1
STAGES, DENSE_TERMS = 16, 7
MAP_ROWS = 48  # the most rows that an evaluated kernel reads or writes


class Outcome(enum.IntEnum):
    """How a flight ended."""

    ARRIVED = 0
    UNDER_SURFACE = 1
    OUT_OF_MASS = 2
    ESCAPED = 3
    OUT_OF_TIME = 4
    STALLED = 5  # the longitude stopped rising, or the steps ran out
    CHATTERED = 6
    LOST_TOUCH = 7
    LOG_FULL = 8


class Mark(enum.IntEnum):
    """What a row of a flight's log records. An event has two rows: BEFORE, then its own kind."""

    STEP = 0
    BEFORE = 1
    ENTRY = 2
    EXIT = 3
    SWITCH = 4
    TOUCH = 5
    RESTART = 6
    CAP = 7  # a thruster reaches its greatest power, or falls from it
    ASSIST = 8


# A log row is a point up to its clock, then these.
LOG_POINT = CLOCK + 1
LOG_MARK, LOG_ZONE, LOG_INSIDE, LOG_XI, LOG_SLOPE, LOG_TIME_TANGENTS = range(LOG_POINT, LOG_POINT + 6)
LOG_WIDTH = LOG_TIME_TANGENTS + TANGENTS
NO_LOG, LOG_EVENTS, LOG_STEPS = range(3)

# A touch row: its multiplier and its least psi, each with tangents, where to expect it and on which zone, and then
# how often it was met, and by which flight and where. The rows rise in longitude.
TOUCH_XI, TOUCH_PSI = 0, LANES
TOUCH_LONGITUDE, TOUCH_ZONE, TOUCH_MET, TOUCH_FLIGHT, TOUCH_CLOCK, TOUCH_WIDTH = range(2 * LANES, 2 * LANES + 6)
TOUCH_WINDOW = 1.2  # rad each side of the expected longitude
ARRIVAL_BLIND_SPAN = 0.8  # rad before the end in which a zone that the flight ends on is not entered

# The wait after a shadow is a bit of `inside`. Its block holds the delay's kernel's rows at the exit, then xi, its last
# try and that one's miss, and the tangents' shift of the exit.
WAITING = 1 << RESTART
WAIT_XI, WAIT_LAST_XI, WAIT_LAST_MISS, WAIT_SHIFT, _WAIT_ROWS = range(GAIN + 1, GAIN + 6)

_BLOCKS = {
    **dict.fromkeys(("point", "ahead", "probe", "zeros", "spare", "exit_point"), POINT_ROWS),
    "wait": _WAIT_ROWS,
    **dict.fromkeys(("events", "events_ahead", "events_probed", "events_sampled"), EVENT_ROWS),
    "control": 3,
    **dict.fromkeys(("high_error", "low_error"), STAGE_ROWS),
    **dict.fromkeys(("map_in", "map_out"), MAP_ROWS),
}
_ADDRESSES = (
    *(
        "rates",
        "events_all",
        "events_one",
        "events_tangents",
        "jump",
        "anchor",
        "restore",
        "delay",
        "kernel",
        "parameters",
        "tables",
    ),
    *("events_lanes", "coast_lanes", "step_control", "sources", "results", "outcomes", "touches", "log"),
    *("queue", "references"),
)
_COUNTS = (
    *("task", "count", "rows_in", "rows_out", "with_tangents", "nodes", "first_event", "event_count", "switched"),
    *("soft_events", "swept_clock", "reference_count", "are_windows", "first_limit", "starts_waiting", "exit_log"),
    "cap_event",  # 0 where there is no thruster
    *("are_segments", "resumed"),  # the flights are parts of one, and so many of the last start from its nodes
    *("closed_coasts", "max_steps", "departure_zone", "arrival_zone", "touch_count"),
    *("log_level", "log_capacity", "log_count", "next_flight", "stale", "dense_ready", "steps_taken"),
)

JOB = np.dtype(
    [
        *((name, "f8", (rows, LANES)) for name, rows in _BLOCKS.items()),
        ("stages", "f8", (STAGES, STAGE_ROWS, LANES)),
        ("dense", "f8", (DENSE_TERMS, STAGE_ROWS, LANES)),
        *((name, "f8", (LANES,)) for name in ("step", "next_step", "ones", "shift", "accepted", "dense_weights")),
        ("allowed_step", "f8", (LANES,)),
        *((name, "i8", (LANES,)) for name in ("flight", "inside", "blind", "steps", "crossings", "outcome")),
        ("next_touch", "i8", (LANES,)),  # of a zone
        *((name, "i8", (LANES,)) for name in ("exit_inside", "exit_blind", "exit_touch", "exit_tries")),
        *((name, "i8", (len(CONIC_NAMES),)) for name in ("coast_one", "coast_all")),
        *((name, "i8") for name in (*_ADDRESSES, *_COUNTS)),
        *((name, "f8") for name in ("tolerance", "max_step", "floor", "horizon", "arrival_blind_from", "nudge")),
    ],
    align=True,
)


def new_job() -> np.ndarray:
    """A zeroed job on a cache line's boundary, so that no vector straddles two lines."""
    memory = np.zeros(JOB.itemsize + 64, np.uint8)
    offset = -memory.ctypes.data % 64
    job = memory[offset : offset + JOB.itemsize].view(JOB)
    job["ones"] = 1.0
    return job
