"""Changes to a problem file's tables, each written KEY=VALUE, as `--set` and sweeps give them."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from trajopt.errors import InputError
from trajopt.problem.key_hints import misspelt, usual_name
from trajopt.problem.layout import (
    ALTITUDES,
    ASSIST_ORBIT_KEYS,
    CIRCULAR_SUN_KEYS,
    CURVES,
    ELEMENTS,
    ENGINE_KEYS,
    EXPONENTIAL_AIR_KEYS,
    FILE_KEYS,
    LAYOUT,
    SIZE_AND_SHAPE,
    STATE,
    TABLES,
    TOP_KEYS,
)
from trajopt.problem.spelling import as_word, shown
from trajopt.problem.table import Table, canonical_key

__all__ = ["apply_overrides", "freeing_warnings"]

_WHOLE = ("planet", "geo_longitude", *FILE_KEYS)
# Setting a key takes the place of the keys that say the same thing in another way.
_ORBIT_RIVALS = {
    **dict.fromkeys(ELEMENTS, _WHOLE),
    **dict.fromkeys(ALTITUDES, (*_WHOLE, "a", "e", "c3")),
    **dict.fromkeys(STATE, (*_WHOLE, *ELEMENTS, "elements")),
    **dict.fromkeys(_WHOLE, TABLES["target"]),
    "file": ("planet", "geo_longitude", *ELEMENTS, *STATE, "elements", "epoch", "moving"),
    "object": (),
    "a": (*_WHOLE, "c3"),
    "c3": (*_WHOLE, "a", "e", *ALTITUDES),
    "raan": (*_WHOLE, "local_time"),
    "local_time": (*_WHOLE, "raan", "raan_rate"),
    "true_anomaly": (*_WHOLE, "mean_anomaly"),
    "mean_anomaly": (*_WHOLE, "true_anomaly"),
    "p": (*_WHOLE, "mean_motion"),
    "mean_motion": (*_WHOLE, "p"),
}
_RIVALS: dict[str, Mapping[str, Iterable[str]]] = {
    "body": {"name": ("mu", "radius")},
    "spacecraft": {
        "thrust": ("acceleration", "power", "efficiency"),
        "acceleration": ("thrust", "power", "efficiency"),
        "power": ("thrust", "acceleration"),
        "isp": ("exhaust_velocity",),
        "exhaust_velocity": ("isp",),
    },
    "initial": _ORBIT_RIVALS,
    "target": _ORBIT_RIVALS,
    "assist.orbit": _ORBIT_RIVALS,
    "assist": {"planet": ("orbit",)},
    "objective": {"duration": ("max_duration",), "max_duration": ("duration",)},
    "launch": {"c3": ("v_infinity",), "v_infinity": ("c3",)},
    "thruster": {"name": (*CURVES, "min_power", "max_power")},
    "limits": {
        "min_altitude": ("min_radius",),
        "min_radius": ("min_altitude",),
        "max_altitude": ("max_radius",),
        "max_radius": ("max_altitude",),
    },
}
_EXAMPLE = '"spacecraft.thrust=0.3 N"'


def apply_overrides(table: Mapping[str, Any], overrides: Iterable[str]) -> dict[str, Any]:
    """A copy of a problem file's tables with each "KEY=VALUE" applied, in order.

    VALUE is written as in the file, with or without quotes; an empty one removes the key or table.
    A key displaces its rivals in the file, but never one that another override set: that conflict is the user's.
    """
    changed = _entries(table, "")
    overridden: set[tuple[str, str]] = set()
    for override in [overrides] if isinstance(overrides, str) else overrides:
        path, name, text = _split(override)
        if path.startswith("assist"):
            _change_assist(changed, path, name, text, overridden)
            continue
        if path and (text or path in changed):
            changed[path] = _entries(changed.get(path, {}), path)
        entries = changed.get(path, {}) if path else changed
        _change(entries, path, name, text, overridden)
        if path and not entries:
            changed.pop(path, None)
        if text and "thruster" in (path, name) and "spacecraft" in changed:
            rivals = {key for key in (*ENGINE_KEYS, "solar_power") if ("spacecraft", key) not in overridden}
            craft = _entries(changed["spacecraft"], "spacecraft")
            changed["spacecraft"] = {key: value for key, value in craft.items() if key not in rivals}
    return changed


def _change(entries: dict[str, Any], path: str, name: str, text: str, overridden: set[tuple[str, str]]) -> None:
    if not text:
        entries.pop(name, None)
        return
    value = _parsed(text, is_text=name in ("name", *FILE_KEYS))
    for rival in _displaced(_unnumbered(path), name, value, entries):
        if (path, rival) not in overridden:
            entries.pop(rival, None)
    entries[name] = value
    overridden.add((path, name))


def _change_assist(tables: dict[str, Any], path: str, name: str, text: str, overridden: set[tuple[str, str]]) -> None:
    """The assists count from 1, and a lone one needs no number. The number after the last adds one."""
    stated, key = tables.get("assist", []), f"{path}.{name}"
    assists = list(stated) if isinstance(stated, list) else [stated]
    numbers = [int(part) for part in key.split(".") if part.isdecimal()]
    if not numbers and len(assists) > 1:
        example = key.replace("assist", "assist.1", 1)
        raise InputError(f'could mean any of {len(assists)} assists; number it, as in "{example}"', key)
    index = numbers[0] - 1 if numbers else 0
    if index >= len(assists) and not text:
        return
    if not 0 <= index <= len(assists):
        raise InputError(f"names no assist; they count from 1, and the problem has {len(assists)}", key)
    if name.isdecimal():
        assists[index : index + 1] = [_parsed(text, is_text=False)] if text else []
    else:
        entries = _entries(assists[index] if index < len(assists) else {}, "assist")
        assists[index : index + 1] = [entries]
        if path.endswith("orbit") and (text or "orbit" in entries):
            entries["orbit"] = _entries(entries.get("orbit", {}), "assist.orbit")
        _change(entries.get("orbit", {}) if path.endswith("orbit") else entries, path, name, text, overridden)
    tables["assist"] = assists


def _unnumbered(path: str) -> str:
    return re.sub(r"^assist\.[0-9]{1,3}(?=\.|$)", "assist", path)


def freeing_warnings(table: Mapping[str, Any], overrides: Sequence[str]) -> tuple[str, ...]:
    """A warning if one key, set in the place of a target's size and shape, leaves one of the two free."""
    keys = [(path, name) for path, name, _ in map(_split, overrides)]
    named = [name for path, name in keys if path == "target"]
    if not named or ("", "target") in keys:
        return ()
    before, after = (
        _entries(apply_overrides(table, changes).get("target", {}), "target") for changes in ((), overrides)
    )
    lost = [name for name in SIZE_AND_SHAPE if name in before and name not in after and name not in named]
    left = [name for name in SIZE_AND_SHAPE if name in after]
    if len(lost) < 2 or len(left) != 1:
        return ()
    return (
        f"target.{left[0]}: takes the place of {' and '.join(lost)}, so the shape is now free; set e too to fix it",
    )


def _entries(table: object, path: str) -> dict[str, Any]:
    """A table's entries under their standard spellings."""
    known = ASSIST_ORBIT_KEYS if path == "assist.orbit" else LAYOUT[path]
    checked = Table(table, known, path, LAYOUT)
    return {name: checked[name] for name in checked.given(*known)}


def _split(override: str) -> tuple[str, str, str]:
    """The table's name (empty at the top), the key's name and the value's text."""
    key, equals, text = override.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{shown(override)} is not KEY=VALUE; write it as {_EXAMPLE}, quotes included", "--set")
    path, _, name = (canonical_key(part) for part in key.rpartition("."))
    if _unnumbered(path) in (*TABLES, "assist", "assist.orbit"):
        if path != "assist" or _unnumbered(f"{path}.{name}") != "assist":  # else it names a whole assist
            _entries({name: text}, _unnumbered(path))
    elif path or name not in TOP_KEYS:
        match = '" or "'.join(_likely_keys(path, name))
        advice = f'did you mean "{match}"?' if match else f"name the table and the key, as in {_EXAMPLE}"
        raise InputError(f"unknown key; {advice}", shown(key.strip()).strip('"'))
    return path, name, text.strip()


def _likely_keys(path: str, name: str) -> list[str]:
    """The full keys that may be meant by one whose table is unknown or left out."""
    if path:
        table = usual_name(path) if usual_name(path) in TABLES else misspelt(path, TABLES)
        keys = [(table, key) for key in TABLES.get(table or "", ())]
    else:
        keys = [(table, key) for table, known in LAYOUT.items() for key in known]
    names = {key for _, key in keys}
    meant = {usual_name(name) if usual_name(name) in names else misspelt(name, names)}
    if name in ("longitude", "altitude"):  # alone, these are more often short for another key
        meant |= {key for key in names if key.endswith(f"_{name}")}
    return [f"{table}.{key}".lstrip(".") for table, key in keys if key in meant]


def _parsed(text: str, *, is_text: bool) -> object:
    if is_text and not text.startswith(('"', "'")):
        return text  # a name such as 2027 or [draft] is still a name
    with suppress(ValueError, RecursionError):
        document = tomllib.loads(f"value = {text}")
        if len(document) == 1:
            return document["value"]
    if text.startswith("[") and text.endswith("]"):  # a shell eats the quotes of ["sun", "moon"]
        return [item.strip() for item in text[1:-1].split(",")]
    return text


def _displaced(path: str, name: str, value: object, entries: Mapping[str, Any]) -> Iterable[str]:
    word = as_word(value)
    match path, name, word:
        case "objective", "minimize", "time":
            return ("duration",)
        case "sun", "model", "ephemeris":
            return CIRCULAR_SUN_KEYS
        case "shadow", "model", "none":
            return ("restart_delay",)
        case "drag", "model", "harris-priester":
            return EXPONENTIAL_AIR_KEYS
        case "drag", _, _ if name in EXPONENTIAL_AIR_KEYS:
            return ("model",)
        case "initial" | "target", "c3" | "periapsis_altitude" | "apoapsis_altitude", _ if name in entries:
            return ()  # the key that it is paired with stands
        case "assist", "planet", _ if word == as_word(entries.get("planet", word)):
            return ()  # the same planet: its orbit stands
        case "body", "name", _ if word == as_word(entries.get("name", word)):
            return ()  # the same body, or a name for a nameless one: its constants stand
    return _RIVALS.get(path, {}).get(name, ())
