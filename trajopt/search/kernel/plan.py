"""The record that tells the compiled code which equations to solve, and the places of a shot's numbers."""

from __future__ import annotations

import numpy as np

from trajopt.symbolic.layout import ARRIVAL_ROWS, DEPARTURE_ROWS, DEPARTURE_SLOTS, LANES, POINT_ROWS

MOVE, EXTRAPOLATE, ATTEMPT, IMPROVE, RESUME = range(5)  # tasks
LOST, DONE, PAUSED = range(3)  # their answers

# The unknowns are the departure kernel's slots, then these.
FINAL_LONGITUDE = DEPARTURE_SLOTS
FIRST_TOUCH = FINAL_LONGITUDE + 1

# A shot's figures are the arrival kernel's rows, then these.
DEPARTURE_SLOPE, DEPARTURE_PHASE, DEPARTURE_SHARE, DEPARTURE_MISS = range(ARRIVAL_ROWS, ARRIVAL_ROWS + 4)
NORMALISATION = DEPARTURE_MISS + 1
FIRST_TOUCH_PSI = NORMALISATION + 1

# A shot is one array of doubles. It starts with these; the plan says where the parts of varying length begin.
SIZE, ERROR, STEP_LENGTH, FIRST_POINT = range(4)
LAST_POINT = FIRST_POINT + POINT_ROWS
UNKNOWNS = LAST_POINT + POINT_ROWS

# The working memory holds an iteration's state, then blocks for the kernels, then a step and two trial shots.
RADIUS, SPENT, MILESTONE, REACHED_AT, WORK, OUTCOME = range(6)
BLOCK = DEPARTURE_ROWS * LANES
GIVEN_BLOCK, START_BLOCK, END_BLOCK, FOUND_BLOCK, TRIAL_STEP = range(LANES, LANES + 5 * BLOCK, BLOCK)

_ADDRESSES = ("driver", "exact_rates", "departure", "arrival", "rows", "weights", "active", "scales", "costates")
_COUNTS = ("equations", "columns", "flown", "rank", "touches", "costate_count", "fuel")
# `figures`, `system` and `rotated` are tables whose rows hold a value and then its slope by each active unknown.
_PLACES = ("figures", "system", "rotated", "values", "step", "length")
PLAN = np.dtype(
    [*((name, "i8") for name in (*_ADDRESSES, *_COUNTS, *_PLACES)), ("duration", "f8"), ("longest_span", "f8")]
)


def places(equations: int, columns: int, touches: int) -> tuple[int, ...]:
    """Where each part of a shot begins, in the plan's order, and lastly the shot's whole length."""
    figures = UNKNOWNS + FIRST_TOUCH + touches
    system = figures + (FIRST_TOUCH_PSI + touches) * (1 + columns)
    rotated = system + equations * (1 + columns)
    values = rotated + equations * (1 + columns)
    return figures, system, rotated, values, values + equations, values + equations + columns
