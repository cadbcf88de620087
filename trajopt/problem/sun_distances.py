"""How far each body is from the Sun. The figures are rounded, and only to judge input by: no flight uses them."""

from __future__ import annotations

from trajopt.orbits.bodies import AU_KM

SUN_DISTANCE_AU = {
    "mercury": 0.39, "venus": 0.72, "earth": 1.0, "moon": 1.0, "mars": 1.52,
    "jupiter": 5.2, "saturn": 9.6, "uranus": 19.2, "neptune": 30.1,
}  # fmt: skip


def sun_distance_km(name: str) -> float:
    return SUN_DISTANCE_AU[name] * AU_KM
