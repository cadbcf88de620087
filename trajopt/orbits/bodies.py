"""Constants of the Sun, the Moon and the planets.

Sources
    mu: JPL DE440 as in NAIF's gm_de440.tpc, for each body without its satellites; Earth's is from WGS 84.
    Equatorial radii and poles: the IAU working group on rotational elements (Archinal et al., Celest. Mech.
    Dyn. Astr. 130:22, 2018; its 2009 report for the Moon's pole) as in NAIF's pck00011.tpc; Earth's radius is
    from WGS 84. Poles are evaluated at J2000, periodic terms included.
    Spins, of the planets whose air is modelled: the same report; Earth's is from WGS 84.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

__all__ = ["AU_KM", "BODIES", "G0_KM_S2", "SUN_RADIUS_KM", "BodyConstants"]

AU_KM = 149597870.7
SUN_RADIUS_KM = 695700.0
G0_KM_S2 = 9.80665e-3
GEO_RADIUS_KM = 42164.17
PLANETS = ("mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune")
SPIN_RAD_S: Mapping[str, float] = MappingProxyType({"earth": 7.292115e-5, "mars": 7.088218e-5, "venus": -2.99245e-7})


@dataclass(frozen=True)
class BodyConstants:
    """The constants of a natural body.

    Attributes
    ----------
    mu_km3_s2
        Its gravitational parameter, in km^3/s^2.
    radius_km
        Its equatorial radius, in km.
    pole_right_ascension_deg, pole_declination_deg
        The ICRF direction of its north pole at J2000, in deg.
    """

    mu_km3_s2: float
    radius_km: float
    pole_right_ascension_deg: float
    pole_declination_deg: float


BODIES: Mapping[str, BodyConstants] = MappingProxyType(
    {
        "sun": BodyConstants(132712440041.279419, SUN_RADIUS_KM, 286.13, 63.87),
        "mercury": BodyConstants(22031.8685514, 2440.53, 281.0103, 61.4155),
        "venus": BodyConstants(324858.592, 6051.8, 272.76, 67.16),
        "earth": BodyConstants(398600.4418, 6378.137, 0.0, 90.0),
        "moon": BodyConstants(4902.80011845755, 1737.4, 266.8577, 65.6411),
        "mars": BodyConstants(42828.37362069909, 3396.19, 317.6809, 52.8864),
        "jupiter": BodyConstants(126686531.9003704, 71492.0, 268.0572, 64.4958),
        "saturn": BodyConstants(37931206.23436167, 60268.0, 40.589, 83.537),
        "uranus": BodyConstants(5793951.256527211, 25559.0, 257.311, -15.175),
        "neptune": BodyConstants(6835103.145462294, 24764.0, 299.3337, 42.9504),
    }
)
