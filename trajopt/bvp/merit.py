"""The merit of many flights at once: how far each is from meeting the conditions. A swarm minimises it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from trajopt.bvp.conditions import Condition, Equations
from trajopt.bvp.equations import ShootingEquations
from trajopt.symbolic import layout


def outputs_of(shooting: ShootingEquations, departures: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """A row for each flight, laid out as `Iterate.outputs`, from its departure kernel's row and its last point."""
    bvp = shooting.bvp
    arrivals = shooting.propagator.evaluate(shooting.arrival.address("lanes"), ends, layout.ARRIVAL_ROWS)
    outputs = np.hstack([arrivals, departures[:, layout.DEPARTURE_SLOPE :]])
    if bvp.duration:
        outputs[:, layout.ARRIVAL_TIME] = outputs[:, layout.ARRIVAL_TIME] / bvp.duration - 1
    return outputs


def merits(
    outputs: np.ndarray, conditions: Sequence[tuple[Condition, Equations]], transversality_weight: float
) -> np.ndarray:
    """The norm of the conditions' weighted residuals, for each row of outputs."""
    terms = []
    for condition, equations in conditions:
        term = condition.merit(outputs, equations) if condition.merit else equations.weight * outputs[:, equations.rows]
        terms.append(transversality_weight * term if equations.is_transversality else term)
    return np.asarray(np.linalg.norm(np.hstack(terms), axis=1))
