"""The part of a job that tells the driver which model to fly: its kernels, and the events to watch."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from trajopt.propagation import kernels
from trajopt.propagation.job import CONIC_NAMES, JOB
from trajopt.symbolic.structure import Structure, Variant

_FIELDS: Any = JOB.fields
SETTINGS_START: int = _FIELDS["coast_one"][1]  # in bytes; a job's working memory comes before
_TAIL: Any = {
    name: (kind, offset - SETTINGS_START) for name, (kind, offset) in _FIELDS.items() if offset >= SETTINGS_START
}


def has_closed_coasts(structure: Structure, variant: Variant) -> bool:
    return variant.throttle != "soft" and not variant.soft_zones and kernels.is_keplerian(structure, variant)


def is_smooth(structure: Structure, variant: Variant) -> bool:
    """Whether its flights meet no event, so that neighbours can share their steps."""
    has_edges = (structure.zone_count and not variant.soft_zones) or structure.limits == "touches"
    return variant.throttle != "switched" and not has_edges


@cache
def settings_for(structure: Structure, variant: Variant) -> np.ndarray:
    """Two records to copy: for flights in lanes, and for one with tangents."""
    settings: Any = np.zeros(2, np.dtype(_TAIL))
    library = kernels.flight(structure, variant)
    zones, switched = structure.zone_count, variant.throttle == "switched"
    settings["with_tangents"] = 0, 1
    settings["rates"] = library.address("rates_lanes"), library.address("rates_tangents")
    settings["events_all"] = library.address("events_lanes"), library.address("events_single")
    for name in ("jump", "anchor", "restore", "delay"):
        settings[name] = library.address(f"{name}_single"), library.address(f"{name}_tangents")
    for field, mode in (("events_one", "single"), ("events_tangents", "tangents"), ("events_lanes", "lanes")):
        settings[field] = library.address(f"events_{mode}")
    settings["step_control"] = kernels.step_control().address("lanes")
    settings["departure_zone"] = settings["arrival_zone"] = -1
    settings["max_step"] = np.inf if variant.averaged else 0.5 if variant.soft_zones else 0.8
    if not variant.averaged:
        settings["cap_event"] = (1 + zones) * (structure.thruster and not variant.soft_zones)
        zones += structure.thruster  # its cap is watched as they are
        events = 1 + zones + (structure.limit_count if structure.limits else 0)
        settings["first_event"], settings["event_count"] = variant.throttle == "full", events
        settings["switched"], settings["first_limit"] = switched, 1 + zones
        settings["soft_events"] = (variant.throttle == "soft") + variant.soft_zones * (2 ** (1 + zones) - 2)
        settings["soft_events"] += (structure.limits == "penalty") * (2**events - 2 ** (1 + zones))
    if has_closed_coasts(structure, variant) and (zones or switched):
        settings["closed_coasts"], settings["coast_lanes"] = 1, kernels.coast().address("ellipse_lanes")
        for field, mode in (("coast_one", "single"), ("coast_all", "tangents")):
            settings[field] = [kernels.coast().address(f"{conic}_{mode}") for conic in CONIC_NAMES]
    return np.asarray(settings)
