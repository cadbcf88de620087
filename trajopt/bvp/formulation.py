"""Which equations are being solved: the regularization, and the arc structure at the ends and along the flight."""

from __future__ import annotations

import enum
from dataclasses import dataclass, replace
from typing import Any

from trajopt.bvp.problem import BoundaryValueProblem, Side
from trajopt.bvp.regularization import Regularization


class Longitude(enum.Enum):
    """What settles an end's longitude."""

    FIXED = "it is not an unknown"
    PARAMETER = "it is an unknown with no equation, so the solutions form a curve"
    FREE = "transversality: the cost is stationary in it"
    PHASE = "the orbit's own phase constraint"
    CORNER = "the end lies on a zone's edge, or on a limit"


@dataclass(frozen=True)
class Formulation:
    """`touches` holds the zone and the expected longitude of each touch. An end's zone counts only at a CORNER.

    A limit counts as a zone after the last. With a `mesh`, the clocks of some nodes, it is solved by multiple shooting.
    """

    regularization: Regularization
    departure: Longitude = Longitude.FIXED
    arrival: Longitude = Longitude.FIXED
    departure_zone: int = -1
    arrival_zone: int = -1
    touches: tuple[tuple[int, float], ...] = ()
    constraints_only: bool = False  # ask only for a transfer, not for an extremal
    mesh: tuple[float, ...] = ()

    @property
    def zones(self) -> list[int]:
        """Those that it touches or ends on."""
        return [self.departure_zone, self.arrival_zone, *(zone for zone, _ in self.touches)]

    def longitude(self, side: Side) -> Longitude:
        return self.departure if side == "departure" else self.arrival

    def with_end(self, side: Side, longitude: Longitude, zone: int = -1) -> Formulation:
        if side == "departure":
            return replace(self, departure=longitude, departure_zone=zone)
        return replace(self, arrival=longitude, arrival_zone=zone)

    def regularized(self, **changes: Any) -> Formulation:
        return replace(self, regularization=replace(self.regularization, **changes))

    @property
    def with_fixed_ends(self) -> Formulation:
        return self.with_end("departure", Longitude.FIXED).with_end("arrival", Longitude.FIXED)

    def without_transversality(self, bvp: BoundaryValueProblem) -> Formulation:
        """The last of the free longitudes is left as a parameter, unless it may rest on a count's bound.

        Where the thrust can hardly move the phase, the time all but decides that longitude, so fixing it is singular.
        """
        free = Longitude.PARAMETER if bvp.revolutions is None else Longitude.FIXED
        if self.arrival_zone >= bvp.model.structure.zone_count:  # without its corner it would break the limit
            return self.with_end("departure", Longitude.FIXED)
        if bvp.free_arrival:
            return self.with_fixed_ends.with_end("arrival", free)
        return self.with_end("departure", free if bvp.free_departure else Longitude.FIXED).with_end(
            "arrival", Longitude.PHASE
        )
