"""The keys for operations about a planet: what they are read as, and what the solver is handed."""

import json
import math
from dataclasses import replace
from datetime import UTC, datetime

import erfa
import pytest

import trajopt
from trajopt.problem.file import load_with_warnings, problem_from_table, problem_to_table
from trajopt.problem.plain_orbit import plain
from trajopt.problem.radius_limits import radius_limits
from trajopt.studies.plan import plan_sweep

MU, RADIUS = 398600.4418, 6378.137


@pytest.fixture
def shipped(problems):
    return lambda name, *changes: load_with_warnings(problems / f"{name}.toml", changes)[0]


def test_a_file_equals_the_problem_built_by_hand(shipped):
    changes = ("spacecraft.duty_cycle=95 %", "spacecraft.min_burn=2 min", "shadow.restart_delay=90 s")
    problem = shipped("leo-drag", *changes, "forces.pole=Of Date", "target.geo_longitude=75 W")
    assert problem == trajopt.Problem(
        name=problem.name,
        epoch=datetime(2027, 4, 1, tzinfo=UTC),
        body=trajopt.Body.named("earth"),
        spacecraft=replace(shipped("leo-drag").spacecraft, duty_cycle=0.95, min_burn_s=120),
        initial=problem.initial,
        target=trajopt.GeoSlot(longitude_rad=math.radians(-75)),
        forces=trajopt.Forces(zonal=(0.00108263,), pole="of date"),
        drag=trajopt.Drag(area_m2=8, coefficient=2.2, density_kg_m3=2.4e-11, altitude_km=300, scale_height_km=54),
        shadow="penumbra",
        restart_delay_s=90,
    )
    assert (problem.spacecraft.mean_thrust_n, problem.moving_target) == (0.06 * 0.95, True)


def test_a_key_at_its_default_is_not_written(shipped):
    defaults = ("spacecraft.duty_cycle=1", "spacecraft.min_burn=0 s", "shadow.restart_delay=0 s", "forces.pole=z")
    table = problem_to_table(shipped("gto-geo", *defaults, "initial.elements=osculating"))
    assert json.dumps(table) == json.dumps(problem_to_table(shipped("gto-geo")))
    assert [list(table[name]) for name in ("spacecraft", "forces", "shadow", "target")] == [
        ["mass", "thrust", "exhaust_velocity"],
        ["zonal"],
        ["model"],
        ["a", "e", "i"],
    ]


@pytest.mark.parametrize(
    "changes",
    [
        {"local_time_h": 10.123456789},
        {"local_time_h": 1e-7},
        {"a_km": 7000, "e": None},
        {"periapsis_altitude_km": 500, "apoapsis_altitude_km": 600.1, "e": None},
        {"periapsis_altitude_km": None, "c3_km2_s2": -57.3, "mean_anomaly_rad": 0.1},
    ],
    ids=str,
)
def test_a_typed_target_is_written_bit_for_bit(shipped, changes):
    problem = shipped("local-time")
    problem = replace(problem, target=replace(problem.target, **changes))
    assert problem_from_table(json.loads(json.dumps(problem_to_table(problem)))) == problem


@pytest.mark.parametrize(
    ("a", "e", "keys"),
    [
        *((24400, 0.725, (size, apse)) for size in ("a", "e", "c3") for apse in ("periapsis", "apoapsis")),
        (24400, 0.725, ("periapsis", "apoapsis")),
        (24400, 0.725, ("c3", "e")),
        (6878.237, 0, ("a", "periapsis")),
        *((-20000, 1.5, keys) for keys in (("a", "periapsis"), ("c3", "periapsis"), ("e", "periapsis"), ("c3", "e"))),
    ],
    ids=str,
)
def test_any_two_keys_give_the_size_and_the_shape(shipped, a, e, keys):
    lines = {
        "a": f'a="{a} km"',
        "e": f"e={e}",
        "c3": f'c3="{-MU / a} km^2/s^2"',
        "periapsis": f'periapsis_altitude="{a * (1 - e) - RADIUS} km"',
        "apoapsis": f'apoapsis_altitude="{a * (1 + e) - RADIUS} km"',
    }
    problem = shipped("deorbit", f"target={{{', '.join(lines[key] for key in keys)}}}")
    found = plain(problem, problem.target)
    assert found == trajopt.ClassicalOrbit(a_km=pytest.approx(a, rel=1e-13), e=pytest.approx(e, rel=1e-13, abs=0))


def test_a_lone_apse_or_energy_is_handed_on_as_it_is(shipped):
    for name, kept in (("deorbit", {"periapsis_altitude_km": 250}), ("escape", {"c3_km2_s2": 0.5})):
        problem = shipped(name)
        assert plain(problem, problem.target) == trajopt.ClassicalOrbit(**kept)


@pytest.mark.parametrize(("altitude", "floor_km"), [(250, 1.01 * RADIUS), (50, RADIUS)])
def test_a_disposal_under_the_default_floor_lowers_it(shipped, altitude, floor_km):
    assert radius_limits(shipped("deorbit", f"target.periapsis_altitude={altitude} km")).floor_km == floor_km


@pytest.mark.parametrize(("a", "e"), [(24400, 0.725), (-20000, 1.5)])
def test_a_mean_anomaly_obeys_keplers_equation(shipped, a, e):
    problem = shipped("deorbit", f"initial.a={a} km", f"initial.e={e}", "initial.mean_anomaly=1 rad")
    half = math.sqrt(abs(1 - e) / (1 + e)) * math.tan(plain(problem, problem.initial).true_anomaly_rad / 2)
    anomaly = 2 * math.atan(half) if e < 1 else 2 * math.atanh(half)
    assert (anomaly - e * math.sin(anomaly) if e < 1 else e * math.sinh(anomaly) - anomaly) == pytest.approx(1)


@pytest.mark.parametrize("days", [0, 100.3])
def test_the_node_keeps_its_local_time_by_erfas_rotation_angle(shipped, days):
    problem = shipped("local-time", "epoch=2027-04-01T06:00:00Z")
    target = plain(problem, problem.target)
    node = target.raan_rad + target.raan_rate_rad_s * days * 86400
    east_longitude = node - erfa.era00(sum(erfa.cal2jd(2027, 4, 1)), 0.25 + days)
    assert (24 * (0.25 + days + east_longitude / math.tau)) % 24 == pytest.approx(10.5, abs=1e-9)


def test_a_circular_sun_sets_the_local_time_even_with_an_epoch(shipped):
    sun = 'sun={model="circular", longitude="100 deg", obliquity="23 deg", period="360 day"}'
    problem = shipped("local-time", sun, "target.local_time=18:00")
    target = plain(problem, problem.target)
    assert (math.degrees(target.raan_rad), math.degrees(target.raan_rate_rad_s) * 86400) == pytest.approx((190, 1))


@pytest.mark.parametrize("written", ["13:30", "13:30:00", '"1:30 PM"', "13.5 h", "13,5 h", "13h30"])
def test_forms_of_a_local_time(shipped, written):
    assert shipped("local-time", f"target.local_time={written}").target.local_time_h == 13.5


@pytest.mark.parametrize("written", ["-75 deg", "75 W", "75°W", "75 deg west", "75w", "1.3089969389957472 rad W"])
def test_forms_of_a_longitude(shipped, written):
    assert shipped("geo-slot", f"target.geo_longitude={written}").target.longitude_rad == math.radians(-75)


def test_the_problem_takes_the_date_of_its_start(shipped):
    problem = shipped("dated-target", "epoch=", "shadow.model=umbra")
    assert problem.epoch == datetime(2027, 5, 9, 18, tzinfo=UTC)
    assert (problem.moving_target, problem.sun) == (True, trajopt.EphemerisSun())


def test_the_same_elements_on_two_dates_are_two_places(shipped):
    problem = shipped("dated-target", "objective=", "forces=")
    assert replace(problem, target=replace(problem.initial, epoch=problem.epoch)).target.epoch == problem.epoch
    with pytest.raises(trajopt.InputError, match="met at the start"):
        replace(problem, target=problem.initial)


@pytest.mark.parametrize(
    ("name", "change", "table", "keys"),
    [
        ("leo-drag", "drag.model=harris-priester", "drag", {"area", "coefficient", "model"}),
        ("restart-delay", "target.geo_longitude=10 E", "target", {"geo_longitude"}),
        ("geo-slot", "target.a=42164 km", "target", {"a"}),
        ("escape", "target.periapsis_altitude=900 km", "target", {"periapsis_altitude"}),
        (
            "local-time",
            "target.periapsis_altitude=560 km",
            "target",
            {"periapsis_altitude", "e", "i", "local_time", "elements"},
        ),
        ("local-time", "target.raan=1 deg", "target", {"periapsis_altitude", "e", "i", "raan", "elements"}),
        ("restart-delay", "shadow.model=none", "shadow", set()),
    ],
)
def test_a_key_that_is_set_displaces_its_rivals(shipped, name, change, table, keys):
    assert set(problem_to_table(shipped(name, change)).get(table, {})) == keys


def test_an_apse_that_frees_the_other_says_so(problems):
    path, apse = problems / "restart-delay.toml", "target.periapsis_altitude"
    (warning,) = load_with_warnings(path, [f"{apse}=900 km"])[1]
    assert warning.startswith(f"{apse}: takes the place of a and e")
    assert plan_sweep(path, f"{apse}=900 km:1000 km:2").warnings == (warning,)
    assert load_with_warnings(path, [f"{apse}=900 km", "target.e=0"])[1] == ()


@pytest.mark.parametrize(
    ("name", "vary", "field", "values"),
    [
        ("local-time", "target.local_time=10:15:10:45:3", "local_time_h", [10.25, 10.5, 10.75]),
        (
            "geo-slot",
            "target.geo_longitude=30 W:10 deg E:3",
            "longitude_rad",
            [math.radians(x) for x in (-30, -10, 10)],
        ),
        (
            "dated-target",
            "target.epoch=2027-05-01:2027-05-03:3",
            "epoch",
            [datetime(2027, 5, day, tzinfo=UTC) for day in (1, 2, 3)],
        ),
    ],
)
def test_a_sweep_takes_times_of_day_longitudes_and_an_orbits_date(problems, name, vary, field, values):
    plan = plan_sweep(problems / f"{name}.toml", vary)
    assert [getattr(problem.target, field) for problem in plan.problems] == values
    assert plan_sweep(problems / f"{name}.toml", plan.description["vary"]).problems == plan.problems


@pytest.mark.parametrize(
    ("name", "changes", "left"),
    [
        ("geo-slot", [], []),
        ("local-time", [], []),
        ("lunar-orbit", [], []),
        ("dated-target", [], []),
        ("dated-target", ["initial.epoch="], ["the initial state"]),
        ("drifting-plane", ["shadow.model=umbra"], ["the target"]),
    ],
)
def test_a_range_of_epochs_names_what_stays_behind(problems, name, changes, left):
    plan = plan_sweep(problems / f"{name}.toml", "epoch=2027-05-01:2027-06-01:2", changes)
    assert [warning.partition(" does not follow")[0] for warning in plan.warnings] == left
