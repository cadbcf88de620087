"""The records that Python, the compiled method and the equations share."""

from __future__ import annotations

from typing import Any

import numpy as np

MOST_UNKNOWNS, MOST_ESCAPES = 72, 8
RESTORE, MINIMISE, TEST_CURVATURE = range(3)  # tasks

_VECTOR, _MATRIX = (MOST_UNKNOWNS,), (MOST_UNKNOWNS, MOST_UNKNOWNS)

# The equations read `data` and `unknowns`, and write the fields from `is_found` to `jacobian`.
POINT = np.dtype(
    [
        ("data", "i8"),
        ("unknowns", "f8", _VECTOR),
        ("is_found", "i8"),
        ("value", "f8"),
        ("residual", "f8", _VECTOR),
        ("jacobian", "f8", _MATRIX),
        ("rank", "i8"),
        *((name, "f8") for name in ("violation", "residual_norm")),
        ("normal", "f8", _VECTOR),  # the shortest step that removes the defects
        ("order", "i8", _VECTOR),  # of the defects' rows in `triangle`
        *((name, "f8", _MATRIX) for name in ("triangle", "reflectors", "tangents")),
    ]
)

OPTIONS = np.dtype(
    [
        *((name, "i8") for name in ("steps", "restorations", "first_restorations")),
        *((name, "f8") for name in ("longest_step", "least_damping", "damping_growth", "damping_decay")),
        *((name, "f8") for name in ("most_damping", "flat_curvature", "shortest_share")),
        ("escapes", "f8", (MOST_ESCAPES,)),  # up to the first zero
    ]
)

RUN = np.dtype(
    [
        *((name, "i8") for name in ("equations", "count", "variables", "expansions")),
        ("scale", "f8"),
        *((name, "f8", _VECTOR) for name in ("scales", "step", "vector")),
        *((name, "f8", _MATRIX) for name in ("matrix", "inverse")),
    ]
)

# Those records in compiled code, and an array of theirs.
Point = Any
Options = Any
Run = Any
Array = Any
