"""The record that tells the compiled code which equations to solve, and the places of an iterate's numbers."""

from __future__ import annotations

import numpy as np

from trajopt.numerics.layout import HEADER, PLAN_FIELDS, STATE, Places
from trajopt.symbolic.layout import ARRIVAL_ROWS, DEPARTURE_ROWS, DEPARTURE_SLOTS, LANES, POINT_ROWS

MOVE, EXTRAPOLATE, ATTEMPT, IMPROVE, RESUME = range(5)  # tasks
LOST, DONE, PAUSED = range(3)  # their answers

# The unknowns are the departure kernel's slots, then these.
FINAL_LONGITUDE = DEPARTURE_SLOTS
FIRST_TOUCH = FINAL_LONGITUDE + 1

# An iterate's outputs are the arrival kernel's rows, then these.
DEPARTURE_SLOPE, DEPARTURE_PHASE, DEPARTURE_SHARE, DEPARTURE_MISS = range(ARRIVAL_ROWS, ARRIVAL_ROWS + 4)
NORMALISATION = DEPARTURE_MISS + 1
FIRST_TOUCH_PSI = NORMALISATION + 1

UNMET_PSI = 1.0  # the clearance of a limit's touch whose pass has vanished, so that its multiplier goes too
LEAST_XI = 1e-12  # a smaller multiplier is what rounding leaves of none
MULTIPLIER_DIVISOR = 10  # a scaled multiplier against a weighted distance, in their complementarity

# An iterate is one array of doubles. These follow its header; the plan says where the parts of varying length begin.
FIRST_POINT = HEADER
LAST_POINT = FIRST_POINT + POINT_ROWS
UNKNOWNS = LAST_POINT + POINT_ROWS

# The working memory holds an iteration's state, then blocks for the kernels, then the iteration's scratch.
WORK, FLIGHTS, OUTCOME = range(STATE, STATE + 3)
BLOCK = DEPARTURE_ROWS * LANES
GIVEN_BLOCK, START_BLOCK, END_BLOCK, FOUND_BLOCK, SCRATCH = range(LANES, LANES + 5 * BLOCK, BLOCK)

_ADDRESSES = ("driver", "exact_rates", "departure", "arrival", "rows", "weights", "active", "scales", "costates")
_COUNTS = ("flown", "touches", "costate_count", "fuel", "outputs")
PLAN = np.dtype(
    [
        *((name, "i8") for name in (*PLAN_FIELDS, *_ADDRESSES, *_COUNTS)),
        *((name, "f8") for name in ("duration", "longest_span")),
        ("node", "i8"),  # if not 0, flights start here: a block with tangents, and then the unknowns that led to it
    ]
)


def places(equations: int, columns: int, touches: int) -> Places:
    """Where each part of an iterate begins. Its outputs are a table between the unknowns and the system."""
    outputs = UNKNOWNS + FIRST_TOUCH + touches
    return Places.after(UNKNOWNS, outputs, outputs + (FIRST_TOUCH_PSI + touches) * (1 + columns), equations, columns)
