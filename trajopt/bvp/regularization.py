"""How far a model is from the exact one: smoothing, averaging, damped jumps and the exterior penalty."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from trajopt.propagation.model import Model
from trajopt.propagation.propagator import FINEST_TOLERANCE, BurnWindows, Propagator, ProximalTerm
from trajopt.symbolic.structure import Variant


@dataclass(frozen=True)
class Regularization:
    """The default is the exact model at the finest tolerance. A width of 0 is a sharp edge."""

    tolerance: float = FINEST_TOLERANCE  # of an integration step
    throttle_width: float = 0.0
    zone_width: float = 0.0
    damping: float = 0.0  # the slope of psi, per radian, under which a costate jump fades
    nodes: int = 0  # of the quadrature that averages over a revolution; 0 does not average
    penalty_width: float = 0.0  # the depth over which a running cost turns a flight back from the limits; 0 is none
    penalty_heights: tuple[float, ...] = ()  # the clearance from each limit at which that cost begins
    cutoff: float | None = None  # a longitude at which the engine stops whatever the switching function says
    proximal: ProximalTerm | None = None  # holds the switches of a sharp throttle
    windows: BurnWindows | None = None  # or else these keep each of its burns as long as it must be

    @property
    def is_averaged(self) -> bool:
        return self.nodes > 0

    @property
    def is_smoothed(self) -> bool:
        """If not, its flights are real transfers: the other terms change the control, but not the physics."""
        return bool(self.throttle_width or self.zone_width or self.nodes)

    def with_penalty_of(self, other: Regularization) -> Regularization:
        return replace(self, penalty_width=other.penalty_width, penalty_heights=other.penalty_heights)

    def applied_to(self, model: Model) -> Model:
        model = model.with_parameters(
            throttle_width=self.throttle_width, zone_width=self.zone_width, damping=self.damping
        )
        if self.cutoff is not None:
            model = model.with_parameters(cutoff=self.cutoff)
        if self.penalty_width:
            model = model.with_penalty(self.penalty_width, self.penalty_heights)
        return model

    def variant(self, *, fuel: bool) -> Variant:
        throttle: Any = "full" if not fuel else "soft" if self.throttle_width else "switched"
        return Variant(throttle=throttle, soft_zones=self.zone_width > 0, averaged=self.is_averaged)

    def propagator(self, model: Model, **limits: float) -> Propagator:
        """For a model that this has been `applied_to`."""
        variant = self.variant(fuel=model.minimises_fuel)
        return Propagator(
            model, variant, self.tolerance, nodes=self.nodes, proximal=self.proximal, windows=self.windows, **limits
        )
