"""Each segment's slopes by its own first point and its own touches, and the outputs' slopes by the two end segments."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from trajopt.bvp.kernel import plan
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH, FIRST_TOUCH_PSI
from trajopt.bvp.multiple.segments import PAIRS, Flown, Segments
from trajopt.propagation.job import TOUCH_PSI, TOUCH_XI
from trajopt.propagation.propagator import Batch
from trajopt.symbolic import layout
from trajopt.symbolic.layout import ARRIVAL_ROWS, DEPARTURE_SLOTS, GIVEN, INTEGRATED, LANES, POINT_ROWS, TANGENTS

# A node's lam_L only starts the iteration that finds it from H. Under this sway, its tangent is not worth a flight.
_LEAST_SWAY = 0.02


@dataclass(frozen=True)
class Jacobian:
    """By scaled unknowns. A segment's are its node's rows, or the departure's slots, and then `own` for its touches.

    Attributes
    ----------
    blocks
        For each segment, the clearances of its touches and then its scaled last point, by its unknowns.
    by_final
        Its scaled last point by the final longitude.
    outputs
        The outputs that precede the touches': by the first segment's unknowns, the last one's, and the final longitude.
    places
        Each touch's place among its segment's.
    """

    flown: Flown
    own: int
    places: np.ndarray
    blocks: np.ndarray
    by_final: np.ndarray
    outputs: tuple[np.ndarray, np.ndarray, np.ndarray]


def _places(owners: np.ndarray) -> np.ndarray:
    order = np.argsort(owners, kind="stable")
    places = np.empty(len(owners), int)
    places[order] = np.arange(len(owners)) - np.searchsorted(owners[order], owners[order])
    return np.where(owners < 0, -1, places)


class _Tangents:
    """The flights that carry seven of the segments' columns."""

    def __init__(self, system: Segments, flown: Flown, places: np.ndarray, columns: list[int], scales: np.ndarray):
        self.columns, states = columns, len(system.node_rows)
        starts, touches = np.zeros((len(flown.starts), POINT_ROWS, LANES)), system.touch_rows(flown.unknowns)
        slots, is_needed = np.zeros((FIRST_TOUCH, LANES)), np.full(len(starts), min(columns) < states)
        slots[:, 0] = flown.unknowns[:FIRST_TOUCH]
        for lane, column in enumerate(columns, 1):
            if column < DEPARTURE_SLOTS:
                slots[column, lane] = scales[column]
            if column < states:
                starts[1:, system.node_rows[column], lane] = system.sizes[column]
            else:
                seeded = np.flatnonzero(places == column - states)
                touches[seeded, TOUCH_XI + lane], is_needed[flown.owners[seeded]] = scales[FIRST_TOUCH + seeded], True
        self.departure = system.propagator.call(system.departure.address("tangents"), slots, layout.DEPARTURE_ROWS)
        starts[0], starts[..., 0] = self.departure[:POINT_ROWS], flown.starts
        self.segments = np.flatnonzero(is_needed)
        self.batch = Batch(starts[self.segments], touches, int(is_needed[1:].sum()))


def _arrival_slopes(system: Segments, end: np.ndarray) -> np.ndarray:
    """By each row of the last point."""
    slopes, rows = np.zeros((ARRIVAL_ROWS, GIVEN + 1)), [*range(INTEGRATED), *[GIVEN] * system.is_averaged]
    for first in range(0, len(rows), TANGENTS):
        some, block = rows[first : first + TANGENTS], np.zeros((POINT_ROWS, LANES))
        block[:, 0], block[some, range(1, 1 + len(some))] = end, 1.0
        found = system.propagator.call(system.arrival.address("tangents"), block, ARRIVAL_ROWS)
        slopes[:, some] = found[:, 1 : 1 + len(some)]
    slopes[layout.ARRIVAL_TIME] /= system.bvp.duration or 1.0
    return slopes


def jacobian_at(system: Segments, flown: Flown, scales: np.ndarray) -> Jacobian | None:
    """`scales` are those of the unknowns before the nodes. None if a segment is lost."""
    places, states, count = _places(flown.owners), len(system.node_rows), len(flown.starts)
    own, met = 1 + int(places.max(initial=-1)), np.flatnonzero(places >= 0)
    has_lam_l = system.is_swept or system.bvp.estimate.sway > _LEAST_SWAY
    columns = [*range(states - 1 if has_lam_l else 2 * PAIRS), *range(states, states + own)]
    groups = [columns[first : first + TANGENTS] for first in range(0, len(columns), TANGENTS)]
    flights = [_Tangents(system, flown, places, group, scales) for group in groups]
    if not system.fly_all([item.batch for item in flights], flown.unknowns):
        return None

    ends, blocks = np.zeros((count, GIVEN + 1, states + own)), np.zeros((count, own + states, states + own))
    by_first, by_last = np.zeros((2, FIRST_TOUCH_PSI, states + own))
    ends[1:, layout.DELTA_V, states - 1] = system.sizes[-1]
    rows = [*range(INTEGRATED), *[GIVEN] * system.is_averaged]
    for item in flights:
        lanes = slice(1, 1 + len(item.columns))
        ends[np.ix_(item.segments, rows, item.columns)] = item.batch.ends[:, rows, lanes]
        slopes = item.batch.met_touches()[met, TOUCH_PSI : TOUCH_PSI + LANES][:, lanes]
        blocks[flown.owners[met, None], places[met, None], item.columns] = slopes
        by_first[ARRIVAL_ROWS : plan.NORMALISATION, item.columns] = item.departure[POINT_ROWS:, lanes]
    blocks[:, own:] = ends[:, system.node_rows] / system.sizes[:, None]
    by_first[plan.NORMALISATION, system.bvp.costate_slots] = flown.unknowns[system.bvp.costate_slots]

    arrival, by_final = _arrival_slopes(system, flown.ends[-1]), np.zeros(FIRST_TOUCH_PSI)
    rates = system.propagator.rates(flown.ends) * system.growth_by_final(flown)[:, None] * scales[FINAL_LONGITUDE]
    by_last[:ARRIVAL_ROWS], by_final[:ARRIVAL_ROWS] = arrival @ ends[-1], arrival[:, :INTEGRATED] @ rates[-1]
    if system.is_averaged:  # its last L is the final longitude itself, however the nodes move
        by_final[:ARRIVAL_ROWS] += arrival[:, layout.L] * (scales[FINAL_LONGITUDE] - rates[-1, layout.L])
    if not np.isfinite(blocks).all():
        return None
    outputs = (by_first, by_last, by_final)
    return Jacobian(flown, own, places, blocks, rates[:, system.node_rows] / system.sizes, outputs)
