"""Seeded random problems from the space that users work in, as problem-file tables."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

EARTH_MU, EARTH_RADIUS_KM, EARTH_J2 = 398600.4418, 6378.137, 1.08263e-3
LEAST_REVOLUTIONS, MOST_REVOLUTIONS = 0.3, 500.0
MOST_PLANE_CHANGE_DEG = 60.0
FIRST_WIDE_DRAW, SPECIAL_SHARE = 10_000, 0.2  # earlier draws stay as they are, since measurements name them
KINDS = ("LEO", "GTO", "super-GTO", "MEO", "Molniya", "GEO")
_FIXED_INCLINATION_DEG = {"GEO": 0.0, "Molniya": 63.4}
_TARGET_KEYS = {  # which elements the target fixes, and how often
    ("a", "e", "i"): 0.4,
    ("a", "e", "i", "raan", "argp"): 0.25,
    ("a", "e", "i", "raan", "argp", "true_anomaly"): 0.1,
    ("a", "e"): 0.15,
    ("a", "i"): 0.05,
    ("a",): 0.05,
}

Table = dict[str, Any]


@dataclass(frozen=True)
class Draw:
    """A problem. With a `stretch`, the draw is the least fuel over that multiple of the minimum time."""

    table: Table
    stretch: float | None


def _size_and_shape(kind: str, rng: np.random.Generator) -> tuple[float, float]:
    """Semimajor axis in km, and eccentricity."""
    if kind in ("LEO", "MEO", "GEO"):
        altitude = {"LEO": rng.uniform(450, 1500), "MEO": rng.uniform(8000, 24000), "GEO": 35786.0}[kind]
        return EARTH_RADIUS_KM + altitude, 0.0 if kind == "GEO" or rng.random() < 0.6 else rng.uniform(0.001, 0.02)
    low = rng.uniform(500, 1500) if kind == "Molniya" else rng.uniform(250, 650)
    high = {"GTO": 35786.0, "super-GTO": rng.uniform(55000, 90000), "Molniya": 40366 - low}[kind]
    a = EARTH_RADIUS_KM + (low + high) / 2
    return a, (high - low) / (2 * a)


def _inclinations(kinds: list[str], rng: np.random.Generator) -> list[float]:
    change = 0.0 if rng.random() < 0.15 else MOST_PLANE_CHANGE_DEG * rng.random() ** 1.5
    anchor = next((index for index, kind in enumerate(kinds) if kind in _FIXED_INCLINATION_DEG), 0)
    polar, retrograde = rng.uniform(88, 99), rng.uniform(110, 180)
    known = _FIXED_INCLINATION_DEG.get(
        kinds[anchor], rng.choice([rng.uniform(0, 60), polar, retrograde], p=[0.6, 0.2, 0.2])
    )
    other = rng.choice([angle for angle in (known - change, known + change) if 0 <= angle <= 180])
    other = _FIXED_INCLINATION_DEG.get(kinds[1 - anchor], other)
    return [known, other] if anchor == 0 else [other, known]


def _acceleration_km_s2(orbits: list[Table], revolutions: float) -> float:
    """What takes about so many revolutions, by Edelbaum's formula with a term for the eccentricity."""
    first, last = (math.sqrt(EARTH_MU / orbit["a"]) for orbit in orbits)
    turn = math.radians(abs(orbits[0]["i"] - orbits[1]["i"])) * math.pi / 2
    reshaping = 0.65 * min(first, last) * (orbits[0]["e"] - orbits[1]["e"])
    delta_v = math.sqrt(first**2 + last**2 - 2 * first * last * math.cos(turn) + reshaping**2)
    return delta_v * (first + last) * (first**2 + last**2) / (4 * EARTH_MU) / (math.tau * revolutions)


def _with_units(orbit: Table) -> Table:
    return {
        key: round(float(value), 5) if key == "e" else f"{value:.3f} {'km' if key == 'a' else 'deg'}"
        for key, value in orbit.items()
    }


def _epoch(rng: np.random.Generator) -> datetime:
    return datetime(2027, 1, 1) + timedelta(days=int(rng.integers(0, 3650)))


def _about_earth(rng: np.random.Generator) -> Table:
    while True:
        kinds = [str(kind) for kind in rng.choice(KINDS, 2)]
        if (kinds[0] != kinds[1] or kinds[0] in ("LEO", "MEO")) and set(kinds) != {"GEO", "Molniya"}:
            break
    orbits, raan, argp = [], rng.uniform(0, 360), 270.0 if "Molniya" in kinds else rng.uniform(0, 360)
    for kind, inclination in zip(kinds, _inclinations(kinds, rng), strict=True):
        a, e = _size_and_shape(kind, rng)
        orbits.append(
            {"a": a, "e": e, "i": inclination, "raan": raan, "argp": argp, "true_anomaly": rng.uniform(0, 360)}
        )
        raan, argp = raan + rng.uniform(-10, 10), argp + rng.uniform(-20, 20)
    keys = list(_TARGET_KEYS)[rng.choice(len(_TARGET_KEYS), p=list(_TARGET_KEYS.values()))]
    reached = {key: orbits[key in keys][key] for key in orbits[0]}
    revolutions = LEAST_REVOLUTIONS * (MOST_REVOLUTIONS / LEAST_REVOLUTIONS) ** rng.random()
    table: Table = {
        "name": f"{kinds[0]} to {kinds[1]} in about {revolutions:.3g} revolutions",
        "body": {"name": "earth"},
        "spacecraft": {
            "mass": "1000 kg",
            "thrust": f"{1e6 * _acceleration_km_s2([orbits[0], reached], revolutions):.5g} N",
            "isp": f"{rng.uniform(1500, 3500):.0f} s",
        },
        "initial": _with_units(orbits[0]) | ({"true_anomaly": "free"} if rng.random() < 0.25 else {}),
        "target": _with_units({key: orbits[1][key] for key in keys}),
    }
    if rng.random() < 0.5:
        table["forces"] = {"zonal": [EARTH_J2]}
    if rng.random() < 0.65:
        table["shadow"] = {"model": str(rng.choice(["cylinder", "umbra", "penumbra"]))}
        circular = {
            "model": "circular",
            "longitude": f"{rng.uniform(0, 360):.1f} deg",
            "obliquity": "23.44 deg",
            "period": "365.25 day",
        }
        table |= {"sun": circular} if rng.random() < 0.5 else {"epoch": _epoch(rng)}
    return table


def _about_sun(rng: np.random.Generator) -> Table:
    name = str(rng.choice(["mars", "venus", "mercury", "an asteroid"], p=[0.3, 0.2, 0.1, 0.4]))
    angles = {key: f"{rng.uniform(0, 360):.2f} deg" for key in ("raan", "argp", "true_anomaly")}
    asteroid = {
        "a": f"{rng.uniform(0.8, 3):.4f} au",
        "e": round(rng.uniform(0.02, 0.5), 4),
        "i": f"{rng.uniform(0, 20):.2f} deg",
    }
    return {
        "name": f"Earth to {name}",
        "epoch": _epoch(rng),
        "body": {"name": "sun"},
        "spacecraft": {
            "mass": "1000 kg",
            "thrust": f"{0.1 * 8 ** rng.random():.4g} N",
            "isp": f"{rng.uniform(2500, 4500):.0f} s",
        },
        "initial": {"planet": "earth"},
        "target": asteroid | angles | {"moving": True} if name == "an asteroid" else {"planet": name},
    }


def _between(rng: np.random.Generator, least: float, most: float) -> float:
    """Evenly in the logarithm."""
    return float(least * (most / least) ** rng.random())


def _orbit(kind: str, inclination: float, rng: np.random.Generator) -> Table:
    a, e = _size_and_shape(kind, rng)
    angles = {key: rng.uniform(0, 360) for key in ("raan", "argp", "true_anomaly")}
    return {"a": a, "e": e, "i": _FIXED_INCLINATION_DEG.get(kind, inclination)} | angles


def _period_s(a_km: float) -> float:
    return math.tau * math.sqrt(a_km**3 / EARTH_MU)


def _table(name: str, initial: Table, target: Table, acceleration_km_s2: float, isp_s: float) -> Table:
    craft = {"mass": "1000 kg", "thrust": f"{1e6 * acceleration_km_s2:.5g} N", "isp": f"{isp_s:.0f} s"}
    orbits = {"initial": _with_units(initial), "target": _with_units(target)}
    return {"name": name, "body": {"name": "earth"}, "spacecraft": craft, **orbits, "objective": {"minimize": "time"}}


def _shadow(rng: np.random.Generator, share: float) -> Table:
    model = str(rng.choice(["cylinder", "umbra", "penumbra"]))
    return {"epoch": _epoch(rng), "shadow": {"model": model}} if rng.random() < share else {}


def _spiral(rng: np.random.Generator) -> Draw:
    """Least fuel between nearly circular orbits in nearly one plane."""
    low, high = (_orbit(kind, rng.uniform(0, 60), rng) for kind in ("LEO", "MEO"))
    high["i"] = low["i"] + rng.choice([0, rng.uniform(0, 10)])
    initial, final = (low, high) if rng.random() < 0.75 else (high, low)
    acceleration = _acceleration_km_s2([initial, final], _between(rng, 15, 150))
    table = _table("A spiral", initial, {key: final[key] for key in "aei"}, acceleration, rng.uniform(1500, 3500))
    return Draw(table | _shadow(rng, 0.3), rng.uniform(1.3, 4.0))


def _escape(rng: np.random.Generator) -> Draw:
    initial = _orbit(str(rng.choice(["LEO", "GTO", "MEO", "GEO"])), rng.uniform(0, 60), rng)
    target = {"a": -EARTH_MU / _between(rng, 0.05, 4)} if rng.random() < 0.5 else {"e": 1 + _between(rng, 1e-3, 0.5)}
    acceleration = EARTH_MU / initial["a"] ** 2 / (4 * math.tau * _between(rng, 2, 100))
    table = _table("An escape", initial, target, acceleration, rng.uniform(1500, 3500))
    return Draw(table | _shadow(rng, 0.3), rng.uniform(1.1, 2.0) if rng.random() < 0.25 else None)


def _small_change(rng: np.random.Generator) -> Draw:
    initial = _orbit(str(rng.choice(["LEO", "MEO", "GEO"])), rng.uniform(0, 100), rng) | {"e": 0.0}
    final = initial | {"a": initial["a"] * (1 + rng.choice([-1, 1]) * _between(rng, 1e-3, 1e-2))}
    acceleration = _acceleration_km_s2([initial, final], _between(rng, 1.5, 30))
    table = _table("A small change", initial, {key: final[key] for key in "ae"}, acceleration, rng.uniform(1500, 3500))
    return Draw(table | _shadow(rng, 0.8), rng.uniform(1.1, 3.0) if rng.random() < 0.4 else None)


def _chemical(rng: np.random.Generator) -> Draw:
    """Nearly impulsive burns, over a few turns."""
    kinds = [str(rng.choice(["LEO", "GTO"])), str(rng.choice(["MEO", "GEO"]))]
    initial = _orbit(kinds[0], rng.uniform(0, 30), rng) | {"argp": 0.0}
    final = _orbit(kinds[1], initial["i"] + rng.uniform(0, 10), rng) | {"e": 0.0}
    acceleration, isp_s = _between(rng, 4e-4, 1e-2), rng.uniform(290, 450)
    table = _table(
        f"{kinds[0]} to {kinds[1]} in short burns", initial, {key: final[key] for key in "aei"}, acceleration, isp_s
    )
    duration_s = rng.uniform(2, 5) * _period_s((initial["a"] + final["a"]) / 2)
    return Draw(table | {"objective": {"minimize": "fuel", "duration": f"{duration_s:.0f} s"}}, None)


def draw(number: int) -> Draw:
    rng = np.random.default_rng([2027, number])
    if number >= FIRST_WIDE_DRAW and rng.random() < SPECIAL_SHARE:
        return (_spiral, _escape, _small_change, _chemical)[rng.integers(4)](rng)
    table = _about_sun(rng) if rng.random() < 0.15 else _about_earth(rng)
    return Draw(table | {"objective": {"minimize": "time"}}, rng.uniform(1.1, 3.0) if rng.random() < 0.4 else None)
