"""Relative motion between two displaced non-Keplerian orbits, and its bounds. See docs/relative-motion.md."""

from trajopt.relative.exact import bounds
from trajopt.relative.file import load
from trajopt.relative.formation import Formation
from trajopt.relative.orbit import DisplacedOrbit
from trajopt.relative.output import save
from trajopt.relative.paper import EccentricityWarning, first_order_position_km, paper_bounds
from trajopt.relative.ranges import Bounds, ComponentBounds, Place, Range

__all__ = [
    "Bounds",
    "ComponentBounds",
    "DisplacedOrbit",
    "EccentricityWarning",
    "Formation",
    "Place",
    "Range",
    "bounds",
    "first_order_position_km",
    "load",
    "paper_bounds",
    "save",
]
