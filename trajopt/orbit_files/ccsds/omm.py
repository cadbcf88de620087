"""The Orbit Mean-elements Message, for the elements of SGP4."""

from __future__ import annotations

from dataclasses import replace

from trajopt.orbit_files.ccsds.keywords import Keywords
from trajopt.orbit_files.faults import OrbitFileError, quoted
from trajopt.orbit_files.frames import Frame
from trajopt.orbit_files.mean_elements import BY_SGP4, MeanElements, check_ephemeris_type
from trajopt.orbit_files.records import Snapshot

_IMPLIED = {"CENTER_NAME": "EARTH", "REF_FRAME": "TEME", "TIME_SYSTEM": "UTC", "MEAN_ELEMENT_THEORY": "SGP4"}
_THEORIES = ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE")
_ELEMENTS = {
    "MEAN_MOTION": "rev/day", "ECCENTRICITY": "", "INCLINATION": "deg", "RA_OF_ASC_NODE": "deg",
    "ARG_OF_PERICENTER": "deg", "MEAN_ANOMALY": "deg",
}  # fmt: skip


def omm_snapshot(keywords: Keywords, unended_line: int | None = None) -> Snapshot:
    implied = [key for key in _IMPLIED if key not in keywords]
    for key in implied:
        keywords.add(keywords.last_line, key, _IMPLIED[key])
    line, theory = keywords["MEAN_ELEMENT_THEORY"]
    if theory.upper() not in _THEORIES:
        reason = f"mean elements of the theory {quoted(theory)} are not read; give those of SGP4, or an OPM or an OEM"
        raise OrbitFileError(reason, line)
    line, kind = keywords.last("EPHEMERIS_TYPE")
    check_ephemeris_type(kind, line)
    metadata = keywords.metadata()
    if metadata.frame is not Frame.TEME:
        line, frame = keywords["REF_FRAME"]
        raise OrbitFileError(f"the frame is {quoted(frame)}, but elements of SGP4 are in TEME; correct it", line)
    instant, line = keywords.instant("EPOCH", metadata.time_scale), keywords["EPOCH"][0]
    rate, e, i, raan, argp, anomaly = (keywords.number(key, unit) for key, unit in _ELEMENTS.items())
    unsaid = ", ".join(f"{key} = {_IMPLIED[key]}" for key in implied)
    metadata = replace(
        metadata,
        assumptions=(*[f"what the catalogues leave unsaid: {unsaid}"] * bool(implied), BY_SGP4),
        warnings=keywords.doubts_of_the_end(unended_line, *_ELEMENTS, "MASS"),
    )
    elements = MeanElements(instant, rate, e, i, raan, argp, anomaly, line)
    return Snapshot(metadata, instant, line, elements.state, keywords.mass_kg())
