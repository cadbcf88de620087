"""What the bounds come as."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """Where the two craft are at a bound.

    Attributes
    ----------
    chief_true_longitude_rad, deputy_eccentric_longitude_rad
        In rad.
    t_s
        The time in s, within the first period. Quasi-periodic motion has none.
    """

    chief_true_longitude_rad: float
    deputy_eccentric_longitude_rad: float
    t_s: float | None = None


@dataclass(frozen=True)
class Range:
    """The least and the most that a quantity takes, and one place of each.

    Attributes
    ----------
    least, most
        In the quantity's own unit.
    least_at, most_at
        A place of each.
    """

    least: float
    most: float
    least_at: Place
    most_at: Place


@dataclass(frozen=True)
class ComponentBounds:
    """Bounds of the components of the relative position. They are not reached together.

    Attributes
    ----------
    x_km, y_km, z_km
        Those of the radial, along-track and cross-track components, in km.
    """

    x_km: Range
    y_km: Range
    z_km: Range


@dataclass(frozen=True)
class Bounds(ComponentBounds):
    """Bounds of the components, the distance, and the deputy's elevation over the chief's plane.

    Attributes
    ----------
    x_km, y_km, z_km
        Those of the radial, along-track and cross-track components, in km.
    distance_km
        Those of the distance, in km.
    elevation_deg
        Those of the elevation, in deg.
    """

    distance_km: Range
    elevation_deg: Range


def place(chief_true_longitude: float, deputy_eccentric_longitude: float, t_s: float | None = None) -> Place:
    """A place in plain floats, with its longitudes from 0 to 2 pi."""
    chief, deputy = float(chief_true_longitude) % math.tau, float(deputy_eccentric_longitude) % math.tau
    return Place(chief, deputy, None if t_s is None else float(t_s))
