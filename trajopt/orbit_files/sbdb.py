"""An answer of JPL's Small-Body Database API."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from trajopt.orbit_files import times
from trajopt.orbit_files.conics import BY_GAUSS, GAUSS_MU_KM3_S2, Conic
from trajopt.orbit_files.faults import OrbitFileError, printable, quoted
from trajopt.orbit_files.frames import Frame
from trajopt.orbit_files.json_objects import json_objects
from trajopt.orbit_files.numbers import number
from trajopt.orbit_files.picking import Picker
from trajopt.orbit_files.records import Metadata, Snapshot
from trajopt.orbit_files.text import Text
from trajopt.orbits.bodies import AU_KM

LARGEST_BYTES = 16 << 20

_NEARLY_PARABOLIC = 0.9  # from here the time of perihelion places a body better than the mean anomaly does
_LONGEST_ROUNDED = 6
_ROUNDED = "its elements are rounded to a few digits, which can move the body by 0.01 au; fetch them with full-prec=1"


def read_sbdb(text: Text, picker: Picker) -> Iterator[Snapshot]:
    for line, answer in json_objects(text, LARGEST_BYTES):
        orbit, body = _table(answer, "orbit"), _table(answer, "object")
        if not orbit:
            said = printable(_text(answer, "message"), 100) or "ask for one body by its designation"
            raise OrbitFileError(f'this answer of the Small-Body Database has no "orbit": {said}', line)
        full_name, designation = _text(body, "fullname"), _text(body, "des")
        short = _text(body, "shortname") or full_name.partition(" (")[0]
        names = short, short.removeprefix(designation).lstrip(" /"), full_name.partition("(")[2].rstrip(")")
        if picker.takes(full_name, designation, _text(body, "spkid"), *names):
            yield _snapshot(orbit, line)


def _snapshot(orbit: dict[str, Any], line: int) -> Snapshot:
    if (equinox := _text(orbit, "equinox") or "J2000") != "J2000":
        raise OrbitFileError(f"the equinox {quoted(equinox)} is unknown; only J2000 is read", line)
    listed = orbit["elements"] if isinstance(orbit.get("elements"), list) else []
    stated = {_text(item, "name"): _text(item, "value") for item in listed if isinstance(item, dict)}
    stated["epoch"] = _text(orbit, "epoch")

    def element(name: str) -> str:
        if not stated.get(name):
            raise OrbitFileError(f'the orbit has no "{name}"', line)
        return stated[name]

    q_au, e, i, raan, argp = (number(element(name), f'"{name}"', line) for name in ("q", "e", "i", "om", "w"))
    conic = Conic(q_au * AU_KM, e, i, raan, argp, GAUSS_MU_KM3_S2).checked(line)
    instant = times.from_julian(element("epoch"), "TDB", line)
    if e < _NEARLY_PARABOLIC and stated.get("ma"):
        state = partial(conic.at_mean_anomaly, number(stated["ma"], '"ma"', line))
    else:
        since_s = (instant - times.from_julian(element("tp"), "TDB", line)) / times.SECOND
        state = partial(conic.state, 0.0, since_s)
    is_rounded = all(len(stated[name]) <= _LONGEST_ROUNDED for name in ("q", "om", "w"))
    metadata = Metadata(
        center="sun", frame=Frame.ECLIPTIC, time_scale="TDB", assumptions=(BY_GAUSS,), warnings=(_ROUNDED,) * is_rounded
    )
    return Snapshot(metadata, instant, line, state)


def _table(parent: dict[str, Any], key: str) -> dict[str, Any]:
    return value if isinstance(value := parent.get(key), dict) else {}


def _text(parent: dict[str, Any], key: str) -> str:
    return value.strip() if isinstance(value := parent.get(key), str) else ""
