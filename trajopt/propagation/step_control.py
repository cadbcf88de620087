"""The integrator's error norm and step factor, as a kernel so that all lanes are judged at once."""

from __future__ import annotations

from trajopt.propagation.job import ERROR, JOB, STEP_FACTOR, TOLERANCE
from trajopt.symbolic.graph import Graph, Node
from trajopt.symbolic.layout import CLOCK, GIVEN, LAM_L, LAM_MASS, LAM_P, LAM_T, LANES, MASS, TIME, F, P
from trajopt.symbolic.tape import Tape


def control_tape() -> Tape:
    """Reads the job's blocks from its start, and writes the rows of its `control` block."""
    graph = Graph()

    def read(block: str, row: int) -> Node:
        assert JOB.fields is not None
        return graph.leaf("input", JOB.fields[block][1] // (8 * LANES) + row)

    y = [read("point", row) for row in range(GIVEN + 1)]
    # An error in lam_t goes on feeding the other costates for as long as the flight lasts.
    time_left = read("stages", TIME) * (1 + y[GIVEN] - y[CLOCK])
    per_costate = 1 / (
        graph.total(y[row] ** 2 for row in range(LAM_P + 1, LAM_L + 1)) + (y[LAM_P] * y[P]) ** 2 + 1e-200
    )
    weights = dict.fromkeys(range(F, MASS + 1), graph.one) | dict.fromkeys(range(LAM_P, LAM_MASS + 1), per_costate)
    weights |= {P: 1 / y[P] ** 2, TIME: 1 / (time_left + y[TIME]) ** 2}
    weights |= {LAM_P: per_costate * y[P] ** 2, LAM_T: per_costate * time_left**2}

    high, low = (
        graph.total(weight * read(block, row) ** 2 for row, weight in weights.items())
        for block in ("high_error", "low_error")
    )
    error = high / (read("control", TOLERANCE) * (high + 0.01 * low + 1e-300).sqrt())
    factor = 0.85 / (error + 1e-30).sqrt().sqrt().sqrt()
    # Written so that an error which is not a number gives the shortest next step.
    factor = (factor - 0.2).choose((5.0 - factor).choose(factor, 5.0), 0.2)
    return graph.tape({ERROR: error, STEP_FACTOR: factor}, "lanes")
