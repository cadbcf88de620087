"""The keys of a mission between planets: what they read as, what is refused, and what draws a warning."""

import math
from dataclasses import replace
from datetime import UTC, datetime

import pytest

import trajopt
from trajopt.problem.file import load_with_warnings
from trajopt.problem.missions import least_power_radius_km, reference_engine, window_s
from trajopt.studies.comparison import difference, statement
from trajopt.studies.plan import plan_sweep

SECOND = ["assist.2.planet=mars", "assist.2.min_altitude=300 km"]
FOUR = [f"assist.{n}.{key}" for n in (2, 3, 4) for key in ("planet=mars", "min_altitude=300 km")]
BELT = "belt-solar-electric"

REFUSALS = [
    ("mars-window", ["launch.latest=2027-06-01"], "launch.latest", "before the epoch"),
    ("mars-window", ["launch.latest=2129-06-01"], "launch.latest", "ephemeris of Earth"),
    ("mars-window", ["epoch=1828-03-01"], "epoch", "ephemeris of Earth"),
    ("earth-return", ["epoch=2099-01-01"], "objective.duration", "ephemeris of Earth"),
    ("earth-return", ["objective.max_duration=80 yr"], "objective.max_duration", "ephemeris of Earth"),
    ("mars-window", ["launch.c3=1 km^2/s^2", "launch.v_infinity=1 km/s"], "launch.v_infinity", "conflicts"),
    ("mars-launch", ["launch.c3=-1 km^2/s^2"], "launch.c3", "0 or more"),
    ("mars-launch", ["launch.c3=2 km/s"], "launch.c3", "not a squared speed"),
    ("mars-launch", ["launch={}"], "launch", "states nothing"),
    ("mars-launch", ["launch.earliest=2026-01-01"], "launch.earliest", '"epoch" to "latest"'),
    ("mars-launch", ["launch.vinf=1 km/s"], "launch.vinf", '"v_infinity"?'),
    ("mars-launch", ["arrival.c3=1 km^2/s^2"], "arrival.c3", "square root"),
    ("mars-launch", ["objective.duration="], "objective.duration", "max_duration"),
    ("mars-launch", ["objective.duration=1 yr", "objective.max_duration=2 yr"], "objective.max_duration", "conflicts"),
    ("mars-launch", ["objective.revolutions=1"], "objective.revolutions", "does not go with [launch]"),
    ("mars-launch", ["objective.planar=true"], "objective.planar", "three dimensions"),
    ("mars-launch", ["spacecraft.min_burn=1 day"], "spacecraft.min_burn", "does not go with [launch]"),
    ("earth-return", ["target.elements=mean"], "target.elements", "oblate"),
    ("earth-return", ["target.raan=0 deg", "target.raan_rate=1 deg/day"], "target.raan_rate", "oblate"),
    ("gto-geo", ["launch.c3=1 km^2/s^2"], "launch", 'name = "sun"'),
    ("gto-geo", ["objective.max_duration=1 yr"], "objective.max_duration", 'name = "sun"'),
    ("earth-mars", ["launch.latest=2030-01-01"], "epoch", "launch.latest needs it"),
    ("earth-mars", ["assist.planet=venus", "assist.min_altitude=1 km"], "epoch", "an assist needs it"),
    ("mars-launch", ["power.at_1_au=5 kW"], "power", "there is none"),
    ("mars-launch", ["thruster.name=NSTAR"], "power", "[thruster] needs it"),
    (BELT, ["spacecraft.isp=3000 s"], "spacecraft.isp", "conflicts with [thruster]"),
    (BELT, ["spacecraft.solar_power=true"], "spacecraft.solar_power", "conflicts with [thruster]"),
    (BELT, ["thruster.name=NEXT-C"], "thruster.name", 'from "NEXT-C high thrust", "NEXT-C high Isp", or'),
    (BELT, ["thruster={thrust_mn=[0, 30]}"], "thruster.mass_flow_mg_s", "is missing"),
    (BELT, ["thruster.min_power=8 kW"], "thruster.min_power", "must be under"),
    (BELT, ["thruster.min_power=100 W"], "thruster.thrust_mn", "-7.623 mN at 0.1 kW"),
    # (P - 3)^2 - 0.01 is positive at both ends of the range.
    (BELT, ["thruster.mass_flow_mg_s=[8.99, -6, 1]"], "thruster.mass_flow_mg_s", "-0.01 mg/s at 3 kW"),
    (BELT, ["power.at_1_au=1 kW", "launch="], "power.at_1_au", "cannot leave it"),
    (BELT, ["power.at_1_au=5 kW"], "power.at_1_au", "cannot join it"),
    ("earth-return", FOUR, "assist", "the limit is 3"),
    ("earth-return", ["assist.planet=moon"], "assist.planet", "cannot be"),
    ("earth-return", ["assist.min_altitude="], "assist.min_altitude", "under [[assist]]"),
    ("earth-return", [*SECOND, "assist.2.min_altitude=-1 km"], "assist.2.min_altitude", "0 or more"),
    ("earth-return", [*SECOND, "assist.planet=venus"], "assist.planet", '"assist.1.planet"'),
    ("earth-return", ["assist.3.planet=venus"], "assist.3.planet", "names no assist"),
    ("jupiter-by-mars", ["assist.orbit.epoch="], "assist.orbit.epoch", "is missing"),
    ("jupiter-by-mars", ["assist.orbit.argp=free"], "assist.orbit.epoch", "no element can be free"),
    ("mars-window", ["limits.min_radius=1.1 au"], "limits.min_radius", "earth, at most,"),
]

SLIPS = [
    ("mars-window", ["launch.v_infinity=2000 km/s"], "launch.v_infinity"),
    ("mars-launch", ["launch.c3=4 m^2/s^2"], "launch.c3"),
    ("mars-launch", ["arrival.v_infinity=500 km/s"], "arrival.v_infinity"),
    ("mars-window", ["launch.latest=2092-06-01"], "launch.latest"),
    ("mars-window", ["epoch=2028-04-01"], "the window does not follow the epoch"),
    (BELT, ["thruster.thrust_mn=[0, 0.03]"], "thruster.thrust_mn"),
    (BELT, ["thruster.thrust_mn=[0, 300]"], "thruster.thrust_mn"),
    (BELT, ["power.at_1_au=12000 kW"], "power.at_1_au"),
    (BELT, ["power.at_1_au=12 W", "arrival.v_infinity=free"], "power.at_1_au"),
    ("earth-return", ["assist.min_altitude=5e6 km"], "assist.min_altitude"),
    ("jupiter-by-mars", ["assist.orbit.a=1 au"], "assist.orbit.a"),
]


@pytest.mark.parametrize(("name", "changes", "key", "words"), REFUSALS, ids=str)
def test_a_senseless_mission_is_refused_with_its_key(problems, name, changes, key, words):
    with pytest.raises(trajopt.InputError) as refusal:
        trajopt.load(problems / f"{name}.toml", changes)
    assert refusal.value.key == key
    assert words in refusal.value.reason


@pytest.mark.parametrize(("name", "changes", "start"), SLIPS, ids=str)
def test_a_likely_slip_draws_one_warning(problems, name, changes, start):
    _, (warning,) = load_with_warnings(problems / f"{name}.toml", changes)
    assert warning.startswith(f"{start}: ")


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        (BELT, ["power.at_1_au=5 kW", "arrival.v_infinity=free"]),  # it coasts out to the target
        (BELT, ["power.at_1_au=5.4 kW"]),  # the engine runs about the target's perihelion
        ("earth-return", ["target.planet=earth"]),
        ("mars-quickest", ["objective.max_duration=300 day"]),
        ("mars-window", ["limits.min_radius=1 au"]),  # Earth is inside it on some dates only
    ],
    ids=str,
)
def test_a_mission_that_may_have_a_transfer_is_accepted(problems, name, changes):
    assert load_with_warnings(problems / f"{name}.toml", changes)[1] == ()


def test_a_file_equals_the_mission_built_by_hand(problems):
    changes = [*SECOND, "thruster.name=nstar", "power.at_1_au=9000 W", "arrival.v_infinity=free"]
    assert trajopt.load(problems / "earth-return.toml", [*changes, "objective.max_duration=1 day"]) == trajopt.Problem(
        name="Out to the main belt by way of an Earth assist",
        epoch=datetime(2029, 1, 15, tzinfo=UTC),
        body=trajopt.Body.named("sun"),
        spacecraft=trajopt.Spacecraft(mass_kg=1200),
        initial=trajopt.Planet("earth"),
        target=trajopt.ClassicalOrbit(a_km=2.36 * 149597870.7, e=0.09, i_rad=math.radians(7.1)),
        objective=trajopt.Objective(minimize="fuel", max_duration_s=86400),
        launch=trajopt.Launch(c3_km2_s2=1),
        arrival=trajopt.Arrival(v_infinity_km_s=math.inf),
        power=trajopt.Power(at_1_au_kw=9),
        thruster=trajopt.Thruster(name="NSTAR"),
        assists=[
            trajopt.Assist(planet="Earth", min_altitude_km=500),
            trajopt.Assist(planet="mars", min_altitude_km=300),
        ],
    )


@pytest.mark.parametrize(
    ("name", "thrust_n", "isp_s"),
    [("NSTAR", 0.092, 3120), ("next-c, high thrust", 0.236, 4190)],
)
def test_a_named_thruster_at_full_power_is_near_its_rating(problems, name, thrust_n, isp_s):
    problem = trajopt.load(problems / f"{BELT}.toml", [f"thruster.name={name}", "spacecraft.duty_cycle=1"])
    assert reference_engine(problem) == pytest.approx((thrust_n, isp_s * 9.80665e-3), rel=0.06)


def test_the_least_power_radius_is_where_the_arrays_give_just_enough(problems):
    problem = trajopt.load(problems / f"{BELT}.toml")
    assert 12 * (149597870.7 / least_power_radius_km(problem)) ** 2 == pytest.approx(0.5 + 0.64)


def test_a_window_counts_its_leap_second(problems):
    problem = trajopt.load(problems / "mars-window.toml", ["epoch=2016-12-31", "launch.latest=2017-01-02"])
    assert window_s(problem) == pytest.approx(2 * 86400 + 1, abs=1e-6)


def test_a_spacecraft_with_no_engine_needs_a_thruster(problems):
    with pytest.raises(trajopt.InputError, match=r"spacecraft\.thrust: is missing"):
        replace(trajopt.load(problems / f"{BELT}.toml"), thruster=None, power=None)


def test_assists_are_changed_and_removed_by_number(problems):
    path = problems / "jupiter-by-mars.toml"
    first, second = trajopt.load(path, [*SECOND, "assist.1.orbit.e=0.1"]).assists
    assert (first.orbit.e, second.orbit) == (0.1, None)
    assert trajopt.load(path, [*SECOND, "assist.1="]).assists == (second,)
    assert trajopt.load(path, ["assist.planet=earth"]).assists[0].orbit is None
    assert trajopt.load(path, ["assist="]).assists == ()


def test_a_sweep_varies_an_assist_and_the_end_of_a_window(problems):
    ranges = ["assist.1.min_altitude=200 km:400 km:2", "launch.latest=2029-02-01:2029-02-03:3"]
    first, *_, last = plan_sweep(problems / "earth-return.toml", ranges).problems
    assert (last.assists[0].min_altitude_km, last.launch.latest.day) == (400, 3)
    assert difference(statement(first), statement(replace(first, assists=last.assists))).startswith("assist.1.min_alt")


def test_a_spacecrafts_power_can_still_be_swept(problems):
    plan = plan_sweep(problems / "gto-geo.toml", "spacecraft.power=4 kW:8 kW:2", ["spacecraft.efficiency=0.5"])
    assert plan.problems[1].spacecraft.thrust_n == pytest.approx(2 * plan.problems[0].spacecraft.thrust_n)
