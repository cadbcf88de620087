"""The events of a mission that its flight does not show, and the plain record of them."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Encounter:
    """A gravity assist, `t_s` after departure, with the excess velocities before and after it.

    `price` is the cost's derivative by the least altitude in km. `next_leg` has the canonical elements and costates
    just after it, and the longitude at which that leg ends.
    """

    t_s: float
    incoming_km_s: Vector
    outgoing_km_s: Vector
    price: float
    next_leg: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Itinerary:
    """In inertial axes. A price is in kg of propellant, or in s, and is by the speed allowed in km/s.

    Where the engine has no mass flow, it is in km/s of delta-v. `unknowns` are those of the shooting, for a warm start.
    """

    departure_s: float
    launch_excess_km_s: Vector
    arrival_excess_km_s: Vector
    launch_price: float
    arrival_price: float
    assists: tuple[Encounter, ...]
    unknowns: tuple[float, ...]

    def record(self) -> dict[str, Any]:
        def plain(value: Any) -> Any:
            if isinstance(value, dict):
                return {name: plain(item) for name, item in value.items()}
            return [*map(plain, value)] if isinstance(value, tuple) else value

        return dict(plain(asdict(self)))

    @staticmethod
    def of(record: dict[str, Any]) -> Itinerary:
        """A damaged record raises KeyError, TypeError or ValueError."""
        assists = [
            Encounter(
                _numbers([item["t_s"]], 1)[0],
                _numbers(item["incoming_km_s"], 3),
                _numbers(item["outgoing_km_s"], 3),
                float(item["price"]),
                _numbers(item["next_leg"], _NEXT_LEG),
            )
            for item in record["assists"]
        ]
        return Itinerary(
            **{name: _numbers([record[name]], 1)[0] for name in ("departure_s", "launch_price", "arrival_price")},
            **{name: _numbers(record[name], 3) for name in ("launch_excess_km_s", "arrival_excess_km_s")},
            assists=tuple(assists),
            unknowns=_numbers(record["unknowns"], -1),
        )


_NEXT_LEG = 6 + 7 + 1


def _numbers(stated: Any, count: int) -> Any:
    values = np.array(stated, float).reshape(count)
    if not np.isfinite(values).all():
        raise ValueError("a number of the mission is not finite")
    return tuple(values.tolist())
