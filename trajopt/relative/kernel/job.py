"""The record through which the compiled search takes a formation and returns its extremes."""

from __future__ import annotations

import numpy as np

# The scores that are maximised are -x, x, -y, y, -distance, distance, -elevation and elevation.
SCORES = 8
LENGTH_SCORES = 6
# The places found are those of the scores, then those of the least and the most z.
PLACES = SCORES + 2

_CRAFT = np.dtype([(name, np.float64) for name in ("e", "mean_motion", "first_true_anomaly", "first_mean_anomaly")])

# The deputy's track is that of `DeputyTrack`, with each orbit's angles counted from its periapsis.
JOB = np.dtype(
    [
        ("chief", _CRAFT),
        ("deputy", _CRAFT),
        ("period", np.float64),
        *((name, np.complex128) for name in ("backward", "centre", "forward", "tilt")),
        *((name, np.float64) for name in ("height", "chief_a", "contact", "length_tolerance")),
        # The search fills in the rest, and each craft's first mean anomaly.
        ("best", np.float64, SCORES),
        *((name, np.float64, PLACES) for name in ("times", "chief_true_anomalies", "deputy_eccentric_anomalies")),
    ]
)
