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
    """A state with its costates, in canonical units.

    Parameters
    ----------
    elements
        (p, f, g, h, k, L), with L in rad.
    costates
        Those of the elements, and then that of the mass.
    mass
        As a share of the initial mass.
    time
        From departure.
    """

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
    """A moment at which the throttle or the costates change.

    Attributes
    ----------
    kind
        The "entry" or "exit" of a zone, a "switch" where S = 0, or the "restart" after a delay.
    zone
        The one entered or left, or None.
    xi
        The costates jump by -xi grad psi.
    before, after
        The point on each side.
    """

    kind: Literal["entry", "exit", "switch", "restart"]
    zone: int | None
    xi: float
    before: Point
    after: Point


@dataclass(frozen=True, eq=False)
class Flight:
    """One flight of the state and the costates, in canonical units.

    Attributes
    ----------
    outcome
        "arrived", or why the flight stopped short.
    end
        Its last point.
    events
        Its events, in order.
    sensitivity
        Exact through every event. Its rows are the final elements, mass, time and costates; its columns are the seven
        initial costates, then the final longitude.
    """

    outcome: str
    end: Point
    events: tuple[Event, ...]
    sensitivity: np.ndarray
    _trajectory: Trajectory = field(repr=False)

    def at(self, time: float) -> Point:
        """The point at a time within the flight; at an event's own time, the one just after it.

        Parameters
        ----------
        time
            In canonical units.

        Returns
        -------
        Point
            The state and the costates then.
        """
        time = limits.between(time, float(self._trajectory.nodes[0, TIME]), self.end.time, "time")
        return point_of(self._trajectory.at_times(np.array([time]))[0])


@dataclass(frozen=True, eq=False)
class Residual:
    """The conditions on arrival.

    Attributes
    ----------
    names, values
        Each condition, and its miss in canonical units.
    jacobian
        It has a column for each initial costate, then one for the final longitude.
    """

    names: tuple[str, ...]
    values: np.ndarray
    jacobian: np.ndarray
