"""Draws that mix the keys of operations about a planet, as problem-file tables."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import datetime, timedelta

import numpy as np

from benchmarks.campaign.draws import EARTH_J2, EARTH_MU, EARTH_RADIUS_KM, Draw, Table

_GEO_KM = 42164.17
_LEAST_REVOLUTIONS, _MOST_REVOLUTIONS = 8.0, 200.0

Job = tuple[Table, float]  # its orbits and keys, and about its delta-v in km/s


def _angles(rng: np.random.Generator) -> Table:
    anomaly = "mean_anomaly" if rng.random() < 0.4 else "true_anomaly"
    return {key: f"{rng.uniform(0, 360):.2f} deg" for key in ("raan", "argp", anomaly)}


def _low_orbit(altitude_km: float, inclination_deg: float, rng: np.random.Generator) -> Table:
    size = {"a": f"{EARTH_RADIUS_KM + altitude_km:.3f} km", "e": round(rng.uniform(0, 0.002), 5)}
    return size | {"i": f"{inclination_deg:.3f} deg"} | _angles(rng)


def _launch_orbit(rng: np.random.Generator) -> Table:
    apses = {"periapsis_altitude": rng.uniform(250, 600), "apoapsis_altitude": rng.uniform(30000, 60000)}
    return {key: f"{km:.1f} km" for key, km in apses.items()} | {"i": f"{rng.uniform(2, 28):.2f} deg"} | _angles(rng)


def _air(rng: np.random.Generator) -> Table:
    craft = {"area": f"{rng.uniform(5, 30):.1f} m^2", "coefficient": 2.2}
    exponential = {"density": "2.4e-11 kg/m^3", "altitude": "300 km", "scale_height": "54 km"}
    return {"drag": craft | ({"model": "harris-priester"} if rng.random() < 0.5 else exponential)}


def _mean(table: Table, rng: np.random.Generator) -> Table:
    ends = ("initial", "target") if rng.random() < 0.6 else ()
    return table | {end: table[end] | {"elements": "mean"} for end in ends}


def _speed(altitude_km: float) -> float:
    return math.sqrt(EARTH_MU / (EARTH_RADIUS_KM + altitude_km))


def _slot(rng: np.random.Generator) -> Job:
    table: Table = {"name": "To a slot", "initial": _launch_orbit(rng)}
    table["target"] = {"geo_longitude": f"{rng.uniform(-180, 180):.1f} deg"}
    ceiling = max(_GEO_KM, EARTH_RADIUS_KM + float(table["initial"]["apoapsis_altitude"].split()[0]))
    if rng.random() < 0.4:
        table["limits"] = {"min_altitude": "200 km", "max_radius": f"{ceiling * rng.uniform(1.02, 1.3):.0f} km"}
    return table | (_air(rng) if rng.random() < 0.25 else {}), 2.0


def _climb(rng: np.random.Generator) -> Job:
    low, rise, inclination = rng.uniform(300, 500), rng.uniform(80, 600), rng.uniform(20, 100)
    target = {"a": f"{EARTH_RADIUS_KM + low + rise:.3f} km", "e": 0, "i": f"{inclination:.3f} deg"}
    table = {"name": "A climb out of the air", "initial": _low_orbit(low, inclination, rng), "target": target}
    return _mean(table | _air(rng), rng), _speed(low) - _speed(low + rise)


def _plane(rng: np.random.Generator) -> Job:
    """A plane that the faster drift of the lower orbit nearly reaches by itself; or a local time, likewise."""
    low, rise, is_sun_synchronous = rng.uniform(400, 600), rng.uniform(80, 400), rng.random() < 0.4
    a = EARTH_RADIUS_KM + low + rise
    fastest = 1.5 * EARTH_J2 * (EARTH_RADIUS_KM / a) ** 2 * math.sqrt(EARTH_MU / a**3) * 86400 * 180 / math.pi
    inclination = math.degrees(math.acos(-0.9856 / fastest)) if is_sun_synchronous else rng.uniform(30, 80)
    initial, epoch = _low_orbit(low, inclination, rng), _epoch(rng)
    node = float(initial["raan"].split()[0]) + rng.uniform(-0.5, 0.5)
    target: Table = {"a": f"{a:.3f} km", "e": 0, "i": f"{inclination:.3f} deg"}
    if is_sun_synchronous:
        sun_deg = 280.46 + 0.98561 * (epoch - datetime(2000, 1, 1, 12)) / timedelta(days=1)
        minutes = round((node - sun_deg + 180) * 4) % 1440
        target["local_time"] = f"{minutes // 60:02d}:{minutes % 60:02d}"
    else:
        target |= {
            "raan": f"{node:.3f} deg",
            "raan_rate": f"{-fastest * math.cos(math.radians(inclination)):.5f} deg/day",
        }
    table = {"name": "To a drifting plane", "epoch": epoch, "initial": initial, "target": target}
    return _mean(table | (_air(rng) if rng.random() < 0.3 else {}), rng), 1.5 * (_speed(low) - _speed(low + rise))


def _disposal(rng: np.random.Generator) -> Job:
    high, low = rng.uniform(700, 1500), rng.uniform(250, 450)
    table = {"name": "A disposal", "initial": _low_orbit(high, rng.uniform(20, 100), rng)}
    table["target"] = {"periapsis_altitude": f"{low:.0f} km"}
    return _mean(table | (_air(rng) if rng.random() < 0.4 else {}), rng), 0.75 * (_speed(low) - _speed(high))


def _departure(rng: np.random.Generator) -> Job:
    escape = {"c3": f"{rng.uniform(-2, 2):.2f} km^2/s^2"}
    target = escape if rng.random() < 0.5 else {"apoapsis_altitude": f"{rng.uniform(80000, 200000):.0f} km"}
    return {"name": "Up and away", "initial": _launch_orbit(rng), "target": target}, 2.0 if "c3" in target else 1.0


def _epoch(rng: np.random.Generator) -> datetime:
    return datetime(2027, 1, 1) + timedelta(days=int(rng.integers(0, 3650)))


_JOBS: tuple[Callable[[np.random.Generator], Job], ...] = (_slot, _slot, _climb, _climb, _plane, _disposal, _departure)


def draw_operation(number: int) -> Draw:
    """A job, with each other key at a chance of its own."""
    rng = np.random.default_rng([2030, number])
    job, delta_v = _JOBS[rng.integers(len(_JOBS))](rng)
    table: Table = {"epoch": _epoch(rng), "body": {"name": "earth"}, "objective": {"minimize": "time"}} | job
    is_low = "a" in table["initial"]
    period_s = 5800.0 if is_low else 60000.0
    revolutions = _LEAST_REVOLUTIONS * (_MOST_REVOLUTIONS / _LEAST_REVOLUTIONS) ** rng.random()
    craft: Table = {"mass": "1000 kg", "isp": f"{rng.uniform(1400, 3000):.0f} s"}
    craft["thrust"] = f"{1e6 * delta_v / (revolutions * period_s):.4g} N"
    stretch = rng.uniform(1.1, 2.0) if rng.random() < 0.35 else None
    if rng.random() < 0.5:
        craft["duty_cycle"] = round(rng.uniform(0.8, 0.99), 3)
    if rng.random() < (0.6 if stretch else 0.1):
        craft["min_burn"] = f"{rng.uniform(0.01, 0.06) * period_s:.0f} s"
    table["forces"] = {"zonal": [EARTH_J2]} | ({"pole": "of date"} if rng.random() < 0.4 else {})
    if not is_low and rng.random() < 0.5:
        table["forces"]["third_bodies"] = ["sun", "moon"]
    if rng.random() < 0.75:
        delay = {"restart_delay": f"{rng.uniform(1, 6 if is_low else 30):.1f} min"} if rng.random() < 0.6 else {}
        table["shadow"] = {"model": str(rng.choice(["cylinder", "penumbra"]))} | delay
    if rng.random() < 0.15 and table["name"] != "To a drifting plane":
        table["initial"] |= {"epoch": table["epoch"] + timedelta(hours=rng.uniform(-48, 48))}
    return Draw(table | {"spacecraft": craft}, stretch)
