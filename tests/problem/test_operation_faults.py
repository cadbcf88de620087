"""A key for operations about a planet that makes no sense is refused, and a likely slip draws one warning."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import trajopt
from trajopt.problem.file import load_with_warnings

MARS = ["body.name=mars", "forces="]
NO_DATE = ["epoch=", "shadow="]
STATE = 'initial={position=["7000 km", "0 km", "0 km"], velocity=["0 km/s", "7.6 km/s", "0 km/s"], elements="mean"}'
DAWN_DUSK = ["initial.i=90 deg", "initial.raan=100 deg", "target.i=90 deg"]

REFUSALS = [
    ("leo-drag", ["spacecraft.duty_cycle=95"], "spacecraft.duty_cycle", 'write 0.95 or "95 %"'),
    ("leo-drag", ["spacecraft.duty_cycle=0"], "spacecraft.duty_cycle", "above 0"),
    ("leo-drag", ["spacecraft.min_burn=-1 s"], "spacecraft.min_burn", "0 or more"),
    ("leo-drag", ["spacecraft.min_burn=70 min"], "spacecraft.min_burn", "no burn would fit"),
    ("leo-drag", ["spacecraft.min_burn=40 min", "shadow.restart_delay=20 min"], "spacecraft.min_burn", "less 20 min"),
    ("min-burn", ["spacecraft.min_burn=31 day"], "spacecraft.min_burn", "longer than objective.duration"),
    ("min-burn", ["spacecraft.min_burn=9 day", "spacecraft.dry_mass=297 kg"], "spacecraft.min_burn", "at most 3 kg"),
    ("leo-drag", ["shadow.restart_delay=1 h"], "shadow.restart_delay", "never restart"),
    ("leo-drag", ["shadow.model=none", "shadow.restart_delay=1 min"], "shadow.restart_delay", "there is none"),
    ("leo-drag", ["drag.scale_height="], "drag.scale_height", "harris-priester"),
    ("leo-drag", ["drag.area=8 m"], "drag.area", "a length, not an area"),
    ("leo-drag", ["drag.coefficient=-2"], "drag.coefficient", "greater than 0"),
    ("leo-drag", ["drag.model=harris-priester", "drag.altitude=1 km"], "drag.altitude", "exponential air"),
    ("leo-drag", ["body.name=moon"], "drag", "needs air"),
    ("local-time", MARS, "drag.model", "Earth's air"),
    ("local-time", NO_DATE, "sun", "day side"),
    ("geo-slot", MARS, "target.geo_longitude", "slot over Earth"),
    ("geo-slot", NO_DATE, "epoch", "target.geo_longitude needs it"),
    ("geo-slot", ["target.geo_longitude=1 deg", "target.e=0"], "target.e", "does not go with target.geo_longitude"),
    ("geo-slot", ["target.moving=false"], "target.moving", "always moves"),
    ("geo-slot", ["target.geo_longitude=-75 W"], "target.geo_longitude", "a sign and a side"),
    ("geo-slot", ["target.geo_longitude=19.2"], "target.geo_longitude", "no unit"),
    ("geo-slot", ["objective.planar=true"], "objective.planar", "equator of date"),
    ("geo-slot", ["limits.max_radius=42100 km"], "limits.max_radius", "target.geo_longitude"),
    ("geo-slot", ["forces.third_bodies=[earth]"], "forces.third_bodies", "only about the Moon"),
    ("lunar-orbit", ["forces.pole=of date"], "forces.pole", "only about Earth"),
    ("lunar-orbit", ["epoch=1920-01-01"], "epoch", "ephemeris of the Moon"),
    ("drifting-plane", ["forces.pole=of date"], "epoch", "forces.pole needs it"),
    ("drifting-plane", ["target.raan="], "target.raan_rate", "add raan"),
    ("drifting-plane", ["target.i=0 deg"], "target.raan_rate", "equatorial"),
    ("drifting-plane", ["target.true_anomaly=0 deg", "target.moving=true"], "target.raan_rate", "target.moving"),
    ("drifting-plane", ["initial.raan_rate=1 deg/day"], "initial.raan_rate", "under [target]"),
    ("drifting-plane", ["target.local_time=10:30"], "epoch", "target.local_time needs it"),
    ("local-time", ["target.raan_rate=1 deg/day"], "target.local_time", "conflicts with target.raan_rate"),
    ("local-time", ["target.local_time=10.30"], "target.local_time", '"10:30"'),
    ("local-time", ["target.local_time=25:00"], "target.local_time", "from 0 to 24"),
    ("local-time", ["target.local_time=13:00 pm"], "target.local_time", "time of day"),
    ("local-time", [*MARS, "drag="], "target.local_time", "circular"),
    ("local-time", ["forces="], "initial.elements", "add J2"),
    ("local-time", [STATE], "initial.elements", "position and a velocity"),
    (
        "deorbit",
        ["target.c3=1 km^2/s^2", "target.periapsis_altitude=", "target.elements=mean"],
        "target.elements",
        "open",
    ),
    ("deorbit", ["target.periapsis_altitude=-5 km"], "target.periapsis_altitude", "under the surface"),
    ("deorbit", ["target.periapsis_altitude=1192.421863 km"], "target", "met at the start"),
    ("deorbit", ["limits.min_altitude=300 km"], "limits.min_altitude", "target.periapsis_altitude"),
    ("deorbit", ["target.a=7000 km", "target.e=0.1"], "target.a", "give two of"),
    ("deorbit", ["target.a=6500 km"], "target.periapsis_altitude", "at most the mean"),
    (
        "deorbit",
        ["target.apoapsis_altitude=900 km", "target.periapsis_altitude=", "target.e=-1"],
        "target.e",
        "0 or more",
    ),
    ("deorbit", ["target.e=1"], "target.e", "parabola"),
    ("deorbit", ["target.mean_anomaly=0 deg"], "target.mean_anomaly", "needs the eccentricity"),
    ("deorbit", ["initial.mean_anomaly=0 deg", "initial.true_anomaly=0 deg"], "initial.mean_anomaly", "conflicts"),
    ("deorbit", ["initial.c3=-50 km^2/s^2", "initial.e=free"], "initial.c3", "alone only in [target]"),
    ("escape", ["target.c3=0 km^2/s^2", "target.periapsis_altitude=900 km"], "target.c3", "parabola"),
    ("escape", ["target.c3=1 km^2/s^2", "target.a=9000 km"], "target.c3", "conflicts with target.a"),
    ("escape", ["target.c3=1 km^2/s^2", "target.apoapsis_altitude=900 km"], "target.apoapsis_altitude", "hyperbola"),
    ("escape", ["target.e=0.5"], "target.e", "a hyperbola c3 > 0"),
    ("escape", ["target.c3=-70 km^2/s^2"], "target.c3", "under the surface"),
    ("escape", ["target.c3=0 km^2/s^2", "limits.max_radius=1e6 km"], "limits.max_radius", "open"),
    ("dated-target", ["initial.mean_anomaly=free"], "initial.epoch", "no element can be free"),
    ("dated-target", ["target.raan="], "target.raan", "is missing"),
    ("dated-target", ["epoch=", "initial.epoch="], "epoch", "target.epoch needs it"),
    ("dated-target", ["target.moving=false"], "target.moving", "always moves"),
    ("dated-target", ["target.epoch=1027-05-07"], "target.epoch", "check the year"),
]

SLIPS = [
    ("restart-delay", ["spacecraft.duty_cycle=0.95 %"], "spacecraft.duty_cycle", "0.95% of the thrust"),
    ("restart-delay", ["shadow.restart_delay=6 h"], "shadow.restart_delay", "half of the initial orbit's period"),
    ("restart-delay", ["forces.pole=of date", "forces.zonal="], "forces.pole", "no effect"),
    ("geo-slot", ["target.geo_longitude=19.2 rad"], "target.geo_longitude", '"deg"'),
    ("dated-target", ["target.mean_anomaly=17 rad"], "target.mean_anomaly", '"deg"'),
    ("dated-target", ["target.epoch=2026-05-07"], "target.epoch", "368 days before"),
    (
        "deorbit",
        ["target.apoapsis_altitude=35786000 km", "target.periapsis_altitude="],
        "target.apoapsis_altitude",
        "unit",
    ),
    ("leo-drag", ["drag.coefficient=22", "drag.area=0.5 m^2"], "drag.coefficient", "about 2.2"),
    ("leo-drag", ["drag.area=8000 m^2", "target.a=6600 km"], "drag.area", "for each kg"),
    ("leo-drag", ["drag.density=2.4e-14 kg/m^3"], "drag.density", "about 2e-11"),
    ("leo-drag", ["drag.scale_height=54000 km"], "drag.scale_height", "check its unit"),
    ("leo-drag", ["drag.altitude=6678 km", "target.a=6600 km"], "drag.altitude", "from the surface"),
    ("leo-drag", ["spacecraft.thrust=30 mN"], "drag", "% of the thrust on the initial orbit"),
    ("leo-drag", ["initial.periapsis_altitude=120 km", "initial.apoapsis_altitude=700 km"], "drag", "beats the thrust"),
    ("drifting-plane", ["target.raan_rate=4.49 deg/day"], "target.raan_rate", "by -4.489 deg/day"),
    ("local-time", ["target.i=53 deg"], "target.local_time", "i = 97.59 deg"),
    ("mean-elements", ["target.elements="], "target.elements", "by 9.4 km either way"),
]


@pytest.mark.parametrize(("name", "changes", "key", "words"), REFUSALS, ids=[f"{row[2]} {row[3]}" for row in REFUSALS])
def test_refusal(problems, name, changes, key, words):
    with pytest.raises(trajopt.InputError) as refusal:
        trajopt.load(problems / f"{name}.toml", changes)
    assert refusal.value.key == key
    assert words in refusal.value.reason


@pytest.mark.parametrize(("name", "changes", "key", "words"), SLIPS, ids=[f"{row[2]} {row[3]}" for row in SLIPS])
def test_slip(problems, name, changes, key, words):
    (warning,) = load_with_warnings(problems / f"{name}.toml", changes)[1]
    assert warning.startswith(f"{key}: ")
    assert words in warning


@pytest.mark.parametrize(
    "changes",
    [
        [*DAWN_DUSK, "spacecraft.min_burn=5 h"],
        ["shadow=", "spacecraft.min_burn=5 h"],
        ["spacecraft.thrust=1 mN", "target.a=6600 km"],
        ["spacecraft.thrust=1 mN", "target=", "target.periapsis_altitude=120 km"],
        [*MARS, "initial.a=3700 km", "target.a=4000 km"],
    ],
    ids=str,
)
def test_full_sunlight_a_descent_and_martian_air_pass(problems, changes):
    assert load_with_warnings(problems / "leo-drag.toml", changes)[1] == ()


@pytest.mark.parametrize(
    ("end", "orbit", "key"),
    [
        ("initial", trajopt.GeoSlot(longitude_rad=0), "initial.geo_longitude"),
        ("initial", trajopt.ClassicalOrbit(a_km=7000, i_rad=1, local_time_h=6), "initial.local_time"),
        ("target", trajopt.GeoSlot(longitude_rad=math.nan), "target.geo_longitude"),
        ("target", trajopt.ClassicalOrbit(a_km=7000, elements="averaged"), "target.elements"),
        ("target", trajopt.ClassicalOrbit(a_km=7000, epoch="soon"), "target.epoch"),
        ("drag", {"area_m2": 1}, "drag"),
    ],
)
def test_typed_objects_get_the_same_checks(problems, end, orbit, key):
    with pytest.raises(trajopt.InputError) as refusal:
        replace(trajopt.load(problems / "leo-drag.toml"), **{end: orbit})
    assert refusal.value.key == key


@pytest.mark.parametrize("target", ["target.a=7000 km", "target.periapsis_altitude=500 km", "target.c3=0 km^2/s^2"])
def test_drag_that_beats_the_thrust_is_refused_with_the_altitude_of_balance(problems, target):
    sun = 'sun={model="circular", longitude="0 deg", obliquity="0 deg", period="1 yr"}'
    with pytest.raises(trajopt.InputError, match="drag: beats the thrust") as refusal:
        trajopt.load(problems / "leo-drag.toml", ["initial.a=6578 km", "forces=", sun, target])
    balance_km = float(re.search(r"balance at (\d+) km", refusal.value.reason)[1])

    def drag_over_thrust(altitude_km):
        """Point by point in Cartesian terms, with the Sun along x."""
        radius, angle, tilt = 6378.137 + altitude_km, np.linspace(0, math.tau, 5000, endpoint=False), math.radians(53)
        axes = np.array([[1, 0, 0], [0, math.cos(tilt), math.sin(tilt)]])
        r, along = radius * np.c_[np.cos(angle), np.sin(angle)] @ axes, np.c_[-np.sin(angle), np.cos(angle)] @ axes
        wind = 1e3 * (math.sqrt(398600.4418 / radius) * along - np.cross([0, 0, 7.292115e-5], r))
        braking = np.mean(np.linalg.norm(wind, axis=1) * (wind * along).sum(1))
        sunlit = np.mean((r[:, 0] > 0) | (np.hypot(r[:, 1], r[:, 2]) > 6378.137))
        return 2.4e-11 * math.exp((300 - altitude_km) / 54) * 2.2 * 8 / 2 * braking / (0.06 * sunlit)

    assert drag_over_thrust(balance_km - 0.6) > 1 > drag_over_thrust(balance_km + 0.6)


@pytest.mark.parametrize(
    ("key", "named"),
    [
        ("target.ltan", {"local_time"}),
        ("target.longitude", {"geo_longitude", "true_longitude"}),
        ("target.perigee", {"periapsis_altitude"}),
        ("target.altitude", {"periapsis_altitude", "apoapsis_altitude"}),
        ("target.mean_longitude", {"true_anomaly", "mean_anomaly"}),
        ("target.vinf", {"c3"}),
        ("target.raan_rtae", {"raan_rate"}),
        ("shadow.delay", {"restart_delay"}),
        ("spacecraft.cd", {"coefficient"}),
        ("spacecraft.area_to_mass", {"area", "coefficient"}),
        ("drag.ballistic_coefficient", {"area", "coefficient"}),
        ("ltan", {"target.local_time"}),
        *((f"target.{name}", set()) for name in ("argp_rate", "geo_latitude", "rate", "periapsis_time")),
        *((f"spacecraft.{name}", set()) for name in ("max_burn", "min_thrust", "mass_flow", "max_power")),
        *((key, set()) for key in ("drag.lift_coefficient", "drag.srp_area", "objective.min_duration")),
    ],
    ids=str,
)
def test_a_hint_names_only_keys_of_the_same_meaning(problems, key, named):
    with pytest.raises(trajopt.InputError, match="unknown key") as refusal:
        trajopt.load(problems / "leo-drag.toml", [f"{key}=1"])
    assert set(re.findall(r'"([\w.]+)"', refusal.value.reason)) == named
