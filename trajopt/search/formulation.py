"""What is being solved at one moment of the search: how soft the model is, and how each end is held."""

from __future__ import annotations

import enum
import math
from dataclasses import dataclass, replace
from typing import Any, Literal

from trajopt.flight.flyer import FINEST_TOLERANCE
from trajopt.flight.model import Model
from trajopt.symbolic.structure import Variant

MOST_DIRECT_SPAN = 12 * math.tau  # past this span the search begins with the averaged model
FEW_TURNS = 40 * math.tau  # under this span the phases still split the extremals into families
VERY_LONG = 200 * math.tau  # past this span, one revolution more or less hardly changes the cost
DAMPING = 0.02  # the slope of psi, per radian, under which the search first fades a jump
# In radii. A low guard would bias the steering less, but must be so stiff that shooting along it is unstable.
GUARD_HEIGHT = 0.1

Side = Literal["departure", "arrival"]


@dataclass(frozen=True)
class Level:
    """A rung of the ladder to the exact model. A width of 0 is a sharp edge; `nodes` above 0 averages."""

    tolerance: float = FINEST_TOLERANCE
    throttle_width: float = 0.0
    zone_width: float = 0.0
    damping: float = 0.0
    nodes: int = 0
    guard_width: float = 0.0  # the depth over which a running cost turns a flight back from the surface; 0 is none
    guard_height: float = GUARD_HEIGHT  # where that cost begins, in radii over the surface
    cutoff: float | None = None  # a longitude at which the engine stops whatever the switching function says

    @property
    def obeys_exact_model(self) -> bool:
        """Whether its flights are real transfers. Damping changes the steering, but not the physics."""
        return not (self.throttle_width or self.zone_width or self.nodes)

    def guarded_like(self, other: Level) -> Level:
        return replace(self, guard_width=other.guard_width, guard_height=other.guard_height)

    def applied_to(self, model: Model) -> Model:
        model = model.with_parameters(
            throttle_width=self.throttle_width, zone_width=self.zone_width, damping=self.damping
        )
        if self.cutoff is not None:
            model = model.with_parameters(cutoff=self.cutoff)
        return model.guarded((1 + self.guard_height) * model["radius"], self.guard_width) if self.guard_width else model

    def variant(self, *, fuel: bool) -> Variant:
        throttle: Any = "full" if not fuel else "soft" if self.throttle_width else "switched"
        return Variant(throttle=throttle, soft_zones=self.zone_width > 0, averaged=self.nodes > 0)


class Hold(enum.Enum):
    """What settles an end's longitude."""

    PINNED = "it is not an unknown"
    LOOSE = "it is an unknown with no equation, so the solutions form a curve"
    FREE = "the cost is stationary in it"
    PHASED = "the orbit's own phase constraint"
    EDGE = "the end lies on a zone's edge"


@dataclass(frozen=True)
class Formulation:
    """`touches` holds the zone and the expected longitude of each touch. An end's zone counts only with EDGE."""

    level: Level
    departure: Hold = Hold.PINNED
    arrival: Hold = Hold.PINNED
    departure_zone: int = -1
    arrival_zone: int = -1
    touches: tuple[tuple[int, float], ...] = ()
    boundary_only: bool = False  # ask only for a transfer, not for an extremal

    def hold(self, side: Side) -> Hold:
        return self.departure if side == "departure" else self.arrival

    def holding(self, side: Side, hold: Hold, zone: int = -1) -> Formulation:
        if side == "departure":
            return replace(self, departure=hold, departure_zone=zone)
        return replace(self, arrival=hold, arrival_zone=zone)

    def at(self, **changes: Any) -> Formulation:
        return replace(self, level=replace(self.level, **changes))

    @property
    def pinned(self) -> Formulation:
        return self.holding("departure", Hold.PINNED).holding("arrival", Hold.PINNED)
