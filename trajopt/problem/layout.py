"""The tables and keys of a problem file."""

from __future__ import annotations

from typing import NamedTuple

from trajopt.problem.units import Dimension

FORMAT = 1


class Element(NamedTuple):
    """Where an element's key goes in the typed orbit, and its dimension if it has one."""

    field: str
    dimension: Dimension | None = None


CLASSICAL = {
    "a": Element("a_km", Dimension.LENGTH),
    "e": Element("e"),
    "i": Element("i_rad", Dimension.ANGLE),
    "raan": Element("raan_rad", Dimension.ANGLE),
    "argp": Element("argp_rad", Dimension.ANGLE),
    "true_anomaly": Element("true_anomaly_rad", Dimension.ANGLE),
}
EQUINOCTIAL = {
    "p": Element("p_km", Dimension.LENGTH),
    "mean_motion": Element("mean_motion_rad_s", Dimension.ANGULAR_RATE),
    "f": Element("f"),
    "g": Element("g"),
    "h": Element("h"),
    "k": Element("k"),
    "true_longitude": Element("true_longitude_rad", Dimension.ANGLE),
}
ELEMENTS = CLASSICAL | EQUINOCTIAL
ALTITUDES = ("periapsis_altitude", "apoapsis_altitude")
STATE = ("position", "velocity")
ORBIT_KEYS = (*CLASSICAL, *ALTITUDES, *EQUINOCTIAL, *STATE, "planet")
CIRCULAR_SUN_KEYS = ("longitude", "obliquity", "period")
LIMIT_KEYS = ("min_altitude", "min_radius", "max_altitude", "max_radius")

TABLES: dict[str, tuple[str, ...]] = {
    "body": ("name", "mu", "radius"),
    "spacecraft": (
        *("mass", "dry_mass"),
        *("thrust", "acceleration", "power", "efficiency", "solar_power"),
        *("isp", "exhaust_velocity"),
    ),
    "initial": ORBIT_KEYS,
    "target": (*ORBIT_KEYS, "moving"),
    "objective": ("minimize", "duration", "revolutions", "planar"),
    "forces": ("zonal", "third_bodies"),
    "shadow": ("model",),
    "sun": ("model", *CIRCULAR_SUN_KEYS),
    "limits": LIMIT_KEYS,
    "solver": ("seed", "tolerance", "time_limit", "swarm_size", "generations", "threads"),
}
TOP_KEYS = ("name", "epoch", "format", *TABLES)
LAYOUT = {"": TOP_KEYS, **TABLES}
