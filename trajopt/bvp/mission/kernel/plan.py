"""The record that tells the compiled code which mission to fly, and holds its working memory."""

from __future__ import annotations

from typing import Any

import numpy as np

from trajopt.numerics.constrained_newton.records import MOST_UNKNOWNS
from trajopt.problem.limits import MAX_ASSISTS
from trajopt.symbolic.layout import INTEGRATED, JUNCTION_INPUTS, JUNCTION_ROWS, LANES, POINT_ROWS

COSTATES = 7  # of a leg, and as many defects
MOST_LEGS = MAX_ASSISTS + 1

PLAN = np.dtype(
    [
        # Each lane of a block is a set of unknowns: the point's own, or those with one of them nudged.
        ("inputs", "f8", (MOST_LEGS + 1, JUNCTION_INPUTS, LANES)),
        ("junctions", "f8", (MOST_LEGS + 1, JUNCTION_ROWS, LANES)),
        *((name, "f8", (MOST_LEGS, POINT_ROWS, LANES)) for name in ("starts", "ends")),
        *((name, "f8", (MOST_UNKNOWNS, LANES)) for name in ("unknowns", "residuals")),
        # Each leg as it is flown, and its last point's slopes by each row of its first.
        *((name, "f8", (POINT_ROWS, LANES)) for name in ("source", "result")),
        *((name, "f8", (MOST_LEGS, POINT_ROWS)) for name in ("first", "last")),
        ("slopes", "f8", (MOST_LEGS, POINT_ROWS, INTEGRATED)),
        ("outcome", "f8", (1,)),
        *((name, "i8", (MOST_LEGS + 1,)) for name in ("kernels", "parameters", "tables")),
        *((name, "i8", (MOST_LEGS,)) for name in ("references", "reference_counts")),
        ("turns", "f8", (MOST_LEGS,)),
        # A variable is a slot of the junctions from its first up to its stop.
        *((name, "i8", (MOST_UNKNOWNS,)) for name in ("slots", "first_junctions", "stop_junctions")),
        ("scales", "f8", (MOST_UNKNOWNS,)),
        *((name, "i8") for name in ("driver", "job", "legs", "variables", "count", "columns")),
        *((name, "i8") for name in ("has_user_physics", "is_exact", "fuel")),
        ("fixed", "i8"),  # a variable that stays where it is, or -1
        *((name, "f8") for name in ("longest", "flow", "time_price", "cost_scale")),
    ]
)
Plan = Any
