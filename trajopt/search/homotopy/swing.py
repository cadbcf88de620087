"""How far the osculating elements swing about the averaged ones, and what that leaves out of the cost."""

from __future__ import annotations

import math

from trajopt.bvp.iterate import Iterate
from trajopt.bvp.problem import Side
from trajopt.symbolic.layout import F, G, P


def swing(averaged: Iterate, side: Side) -> float:
    """About how far J2 takes an end's osculating elements from the mean ones, as a share of the change of orbit."""
    model = averaged.bvp.model
    end, point = (
        (model.departure, averaged.first_point) if side == "departure" else (model.arrival, averaged.last_point)
    )
    eccentricity = math.hypot(point[F], point[G])
    size = abs(model["J2"]) * (model["radius"] * (1 + eccentricity) / point[P]) ** 2
    size /= 1 - eccentricity  # the potential at the periapsis, against the orbit's own energy
    return 0.0 if end.shape.mean else float(size / averaged.bvp.change_of_orbit)


def unexplained_share(averaged: Iterate, share: float, radians: float) -> float:
    """What averaging may leave out of the cost: a share of it, some radians' worth, and the swings at both ends."""
    return share + radians / averaged.span + swing(averaged, "departure") + swing(averaged, "arrival")
