"""The Orbit Parameter Message: one osculating state."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from trajopt.orbit_files import times
from trajopt.orbit_files.ccsds.keywords import STATE, Keywords
from trajopt.orbit_files.faults import OrbitFileError
from trajopt.orbit_files.records import Snapshot


def opm_snapshot(keywords: Keywords, unended_line: int | None) -> Snapshot:
    metadata = keywords.metadata()
    instant = keywords.instant("EPOCH", metadata.time_scale)
    state = np.array([keywords.number(key, unit) for key, unit in STATE.items()])
    assumptions, warnings = [], [*keywords.doubts_of_the_end(unended_line, *STATE, "MASS")]
    if "SEMI_MAJOR_AXIS" in keywords:
        assumptions.append("the state vector is used, and the Keplerian elements beside it are not")
    line, ignition = keywords.last("MAN_EPOCH_IGNITION")
    if ignition:
        assumptions.append("its manoeuvres are not flown")
        with suppress(OrbitFileError):  # a fault in what is not used need not stop the reading
            if times.from_iso(ignition, metadata.time_scale, line) >= instant:
                warnings.append(f"line {line} plans a manoeuvre after its state, and that is not flown")
    metadata = replace(metadata, assumptions=tuple(assumptions), warnings=tuple(warnings))
    return Snapshot(metadata, instant, keywords["EPOCH"][0], state.copy, keywords.mass_kg())
