"""What `Dynamics` takes and returns. Units are canonical, and costates follow the convention of a `Solution`."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from trajopt.errors import InputError
from trajopt.problem import limits
from trajopt.propagation.propagator import point_at
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic.layout import LAM_MASS, LAM_P, MASS, TIME, L


@dataclass(frozen=True, eq=False)
class Point:
    """`elements` are (p, f, g, h, k, L); `costates` are theirs and then that of the mass."""

    elements: np.ndarray
    costates: np.ndarray
    mass: float = 1.0
    time: float = 0.0

    def __post_init__(self) -> None:
        for name, count in (("elements", 6), ("costates", 7)):
            try:
                values = np.array(getattr(self, name), dtype=float)
            except (TypeError, ValueError):
                values = np.empty(0)
            if values.shape != (count,) or not np.isfinite(values).all():
                raise InputError(f"must be {count} finite numbers", name)
            object.__setattr__(self, name, values)
        object.__setattr__(self, "mass", limits.finite(self.mass, "mass"))
        object.__setattr__(self, "time", limits.finite(self.time, "time"))


def row_of(point: Point, final_longitude: float) -> np.ndarray:
    """The kernels' form of a point that a caller gave."""
    if not isinstance(point, Point):
        raise InputError("must be a trajopt.research.Point", "point")
    p, f, g, _, _, longitude = point.elements
    if not (p > 0 and point.mass > 0 and 1 + f * np.cos(longitude) + g * np.sin(longitude) > 0):
        raise InputError("needs a positive p and mass, and on a hyperbola an L between the asymptotes", "point")
    row = point_at(point.elements, point.costates, limits.finite(final_longitude, "final_longitude"))
    row[MASS], row[TIME] = point.mass, point.time
    return row


def point_of(row: np.ndarray) -> Point:
    return Point(row[: L + 1], row[LAM_P : LAM_MASS + 1], float(row[MASS]), float(row[TIME]))


@dataclass(frozen=True, eq=False)
class Event:
    """The entry or exit of zone `zone`, a "switch" where S = 0, or the "restart" after a delay.

    The costates jump by -`xi` grad psi.
    """

    kind: Literal["entry", "exit", "switch", "restart"]
    zone: int | None
    xi: float
    before: Point
    after: Point


@dataclass(frozen=True, eq=False)
class Flight:
    """`outcome` is "arrived", or says why the flight stopped short at `end`.

    `sensitivity` is exact through every event. Its rows are the final elements, mass, time and costates; its columns
    are the seven initial costates, then the final longitude.
    """

    outcome: str
    end: Point
    events: tuple[Event, ...]
    sensitivity: np.ndarray
    _trajectory: Trajectory = field(repr=False)

    def at(self, time: float) -> Point:
        """The point at a time within the flight; at an event's own time, the one just after it."""
        time = limits.between(time, float(self._trajectory.nodes[0, TIME]), self.end.time, "time")
        return point_of(self._trajectory.at_times(np.array([time]))[0])


@dataclass(frozen=True, eq=False)
class Residual:
    """The conditions on arrival. `jacobian` has a column for each initial costate, then one for the final longitude."""

    names: tuple[str, ...]
    values: np.ndarray
    jacobian: np.ndarray
