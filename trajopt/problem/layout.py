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
# Other ways to give a classical orbit's size and shape, its node and its phase.
STAND_INS = {
    "periapsis_altitude": Element("periapsis_altitude_km", Dimension.LENGTH),
    "apoapsis_altitude": Element("apoapsis_altitude_km", Dimension.LENGTH),
    "c3": Element("c3_km2_s2", Dimension.SPECIFIC_ENERGY),
    "raan_rate": Element("raan_rate_rad_s", Dimension.ANGULAR_RATE),
    "local_time": Element("local_time_h"),
    "mean_anomaly": Element("mean_anomaly_rad", Dimension.ANGLE),
}
ELEMENTS = CLASSICAL | EQUINOCTIAL | STAND_INS
ALTITUDES = ("periapsis_altitude", "apoapsis_altitude")
SIZE_AND_SHAPE = ("a", "e", "c3", *ALTITUDES)
STATE = ("position", "velocity")
ORBIT_KEYS = (*CLASSICAL, *ALTITUDES, *EQUINOCTIAL, *STATE, "planet")
FILE_KEYS = ("file", "object")
END_KEYS = (*ORBIT_KEYS, *FILE_KEYS, "c3", "mean_anomaly", "elements", "epoch")  # the end of a transfer takes more
TARGET_KEYS = ("moving", "raan_rate", "local_time", "geo_longitude")
EXPONENTIAL_AIR_KEYS = ("density", "altitude", "scale_height")
CIRCULAR_SUN_KEYS = ("longitude", "obliquity", "period")
LIMIT_KEYS = ("min_altitude", "min_radius", "max_altitude", "max_radius")
ENGINE_KEYS = ("thrust", "acceleration", "power", "efficiency", "isp", "exhaust_velocity")
CURVES = ("thrust_mn", "mass_flow_mg_s")
ASSIST_KEYS = ("planet", "min_altitude", "orbit")
ASSIST_ORBIT_KEYS = tuple(key for key in END_KEYS if key not in ("planet", "elements"))

TABLES: dict[str, tuple[str, ...]] = {
    "body": ("name", "mu", "radius"),
    "spacecraft": (
        *("mass", "dry_mass"),
        *("thrust", "acceleration", "power", "efficiency", "solar_power"),
        *("isp", "exhaust_velocity"),
        *("duty_cycle", "min_burn"),
    ),
    "initial": END_KEYS,
    "target": (*END_KEYS, *TARGET_KEYS),
    "objective": ("minimize", "duration", "max_duration", "revolutions", "planar"),
    "forces": ("zonal", "third_bodies", "pole"),
    "drag": ("area", "coefficient", "model", *EXPONENTIAL_AIR_KEYS),
    "shadow": ("model", "restart_delay"),
    "sun": ("model", *CIRCULAR_SUN_KEYS),
    "limits": LIMIT_KEYS,
    "launch": ("c3", "v_infinity", "latest"),
    "arrival": ("v_infinity",),
    "power": ("at_1_au", "housekeeping"),
    "thruster": ("name", *CURVES, "min_power", "max_power"),
    "solver": ("seed", "tolerance", "time_limit", "swarm_size", "generations", "threads"),
}
TOP_KEYS = ("name", "epoch", "format", *TABLES, "assist")
LAYOUT = {"": TOP_KEYS, **TABLES, "assist": ASSIST_KEYS}
