"""The least format that can hold a result. A version too old for it then asks for an upgrade."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

FORMAT = 2

_FORMAT_2_FLIGHTS = {"nodes", "penalty", "limit_touches", "burn_windows"}  # a reader of format 1 would fly another path

# What a reader of format 1 understands of a stored problem. These lists never grow.
_ORBIT_KEYS = {
    *("a", "e", "i", "raan", "argp", "true_anomaly", "p", "mean_motion", "f", "g", "h", "k", "true_longitude"),
    *("position", "velocity", "planet"),
}
_FORMAT_1_TABLES = {
    "body": {"name", "mu", "radius"},
    "spacecraft": {"mass", "dry_mass", "thrust", "exhaust_velocity", "solar_power"},
    "initial": _ORBIT_KEYS,
    "target": {*_ORBIT_KEYS, "moving"},
    "objective": {"minimize", "duration", "revolutions", "planar"},
    "forces": {"zonal", "third_bodies"},
    "shadow": {"model"},
    "sun": {"model", "longitude", "obliquity", "period"},
    "solver": {"seed", "tolerance", "time_limit", "swarm_size", "generations", "threads"},
}
_FORMAT_1_THIRD_BODIES = {"sun", "moon"}


def least_format(problem: Mapping[str, Any], flight: Mapping[str, Any]) -> int:
    """For the summary's entries of these two names."""
    tables = {name: entries for name, entries in problem.items() if name not in ("format", "name", "epoch")}
    known = all(name in _FORMAT_1_TABLES and table.keys() <= _FORMAT_1_TABLES[name] for name, table in tables.items())
    known = known and _FORMAT_1_THIRD_BODIES.issuperset(tables.get("forces", {}).get("third_bodies", ()))
    return 1 if known and not _FORMAT_2_FLIGHTS & flight.keys() else 2
