"""[limits]: reading and writing it, the default floor, and the limits that are refused before any search."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import trajopt
from trajopt.problem.file import problem_from_table, problem_to_table
from trajopt.problem.plausibility import doubts
from trajopt.problem.radius_limits import radius_limits

SURFACE = 6378.137
PERIAPSIS, APOAPSIS = 24364 * 0.275, 24364 * 1.725
FREE = "initial.true_anomaly=free"
KEPLER = ("forces=", "shadow=")
POINT = ("target.a=30000 km", "target.e=0.5", "target.argp=0 deg", "target.true_anomaly=0 deg")


def refusal(load, *changes):
    with pytest.raises(trajopt.InputError) as caught:
        load(*changes)
    return caught.value


def test_limits_are_read_and_written_back_and_no_table_is_written_without_them(load_changed):
    problem = load_changed("limits.min_altitude=150000 m", "limits.max_radius=5e4 km")
    assert problem.limits == trajopt.Limits(min_altitude_km=150, max_radius_km=50000)
    assert radius_limits(problem) == (SURFACE + 150, 50000, False)
    assert problem_from_table(json.loads(json.dumps(problem_to_table(problem)))) == problem
    assert "limits" not in problem_to_table(load_changed())


def test_a_set_key_displaces_its_rival_in_the_file(load_saved, clean_text):
    text = clean_text + '[limits]\nmin_altitude = "150 km"\nmax_altitude = "50000 km"\n'
    changed = load_saved(text, "limits.min_radius=6500 km", "limits.max_radius=60000 km")
    assert changed.limits == trajopt.Limits(min_radius_km=6500, max_radius_km=60000)
    assert radius_limits(load_saved(text)).ceiling_km == SURFACE + 50000
    assert load_saved(text, "limits=").limits == trajopt.Limits()


@pytest.mark.parametrize(
    ("changes", "radii"),
    [
        ([], 1.01),
        (["initial.e=0.737"], 1.0),
        (["target.a=6400 km"], 1.0),
        (["target.a=6400 km", "target.e="], 1.0),
        (["target.a=6500 km", "target.e="], 1.01),
    ],
)
def test_the_default_floor_gives_way_to_an_end_under_it(load_changed, changes, radii):
    assert radius_limits(load_changed(*changes)) == (radii * SURFACE, math.inf, True)


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        (["limits.min_altitude=1 km", "limits.min_radius=7000 km"], "min_radius", ["conflicts", "min_altitude"]),
        (["limits.max_altitude=1e5 km", "limits.max_radius=1e5 km"], "max_radius", ["conflicts", "max_altitude"]),
        (["limits.min_altitude=200"], "min_altitude", ["no unit"]),
        (["limits.min_altitude=-5 km"], "min_altitude", ["0 or more", "-5 km"]),
        (["limits.max_altitude=0 km"], "max_altitude", ["greater than 0"]),
        (["limits.min_radius=200 km"], "min_radius", ["6378.137 km", "write min_altitude"]),
        (["limits.max_radius=2000 km"], "max_radius", ["write max_altitude"]),
        (["limits.min_radius=9000 km", "limits.max_altitude=2000 km"], "min_radius", ["max_altitude", "8378.137"]),
        (["limits.min_altitude=400 km"], "min_altitude", ["400 km", "initial.a", "the start at", "321.963 km"]),
        (["limits.min_altitude=6578 km"], "min_altitude", ["write min_radius"]),
        (["limits.max_radius=42000 km"], "max_radius", ["42000 km", "target.a", "42164 km", "write max_altitude"]),
        (["limits.max_radius=42000 km", FREE], "max_radius", ["initial.a", "apoapsis", "42027.9 km"]),
        (["limits.max_radius=42100 km", "target.e="], "max_radius", ["target.a", "at least", "42164 km"]),
        (["limits.min_radius=6600 km", "target.a=6500 km", "target.e="], "min_radius", ["target.a", "at most"]),
        (["limits.max_radius=1e6 km", "target.a=-9000 km", "target.e="], "max_radius", ["target.a", "open"]),
        (["limits.max_radius=1e6 km", "target.a=", "target.e=1.2"], "max_radius", ["target.e", "open"]),
        (["limits.max_radius=5e4 km", "target.a=", "target.e=0.9"], "max_radius", ["target.e", "on the floor"]),
        (["limits.max_radius=43000 km", *POINT, "target.true_anomaly=180 deg"], "max_radius", ["45000 km"]),
        (["limits.max_radius=43000 km", *POINT, "target.moving=true"], "max_radius", ["apoapsis", "45000 km"]),
        (["limits.max_radius=35000 km", "target.a=30000 km"], "max_radius", ["42027.9 km", "full thrust cannot"]),
        (["limits.min_radius=8000 km", "initial.true_anomaly=200 deg"], "min_radius", ["periapsis", "full thrust"]),
        (["limits.min_radius=8000 km", "initial.true_anomaly=180 deg", "target.e="], "min_radius", ["full thrust"]),
    ],
)
def test_a_limit_that_cannot_hold_is_refused_with_both_keys_and_the_numbers(load_changed, changes, key, words):
    error = refusal(load_changed, *changes)
    assert error.key == f"limits.{key}"
    assert [word for word in words if word not in error.reason] == []


@pytest.mark.parametrize(
    "changes",
    [
        ["limits.min_altitude=0 km"],
        [f"limits.min_radius={PERIAPSIS * (1 + 5e-10)!r} km", "limits.max_radius=42164 km"],
        ["limits.min_radius=6750 km", "initial.true_anomaly=20 deg"],  # there is a whole turn in which to raise it
        ["limits.max_radius=42020 km", "target.a=30000 km"],
        ["limits.max_radius=35000 km", "target.a=24360 km", "target.e=", "target.i="],  # it arrives long before
    ],
)
def test_a_limit_that_may_hold_is_accepted_in_silence(load_changed, changes):
    assert doubts(load_changed(*changes)) == ()


def test_no_start_is_refused_that_braking_could_save(load_changed):
    """The ceiling is the apoapsis of a real flight. The bound's own is lower, but by less than the engine's effect."""
    changes = (*KEPLER, "target.a=30000 km", "spacecraft.thrust=5 N")
    mu, exhaust = 398600.5, 1800 * 9.80665e-3

    def rates(t, state):
        r, v = state[:2], state[2:]
        return [*v, *(-mu * r / np.hypot(*r) ** 3 - 5e-3 / (1200 - 5e-3 * t / exhaust) * v / np.hypot(*v))]

    start = [PERIAPSIS, 0, 0, math.sqrt(mu * 1.725 / PERIAPSIS)]
    flight = solve_ivp(rates, (0, 25000), start, rtol=1e-10, atol=1e-10, max_step=50)
    braked = float(np.hypot(*flight.y[:2]).max())
    assert braked < APOAPSIS - 500
    load_changed(*changes, f"limits.max_radius={braked} km")
    assert "full thrust" in refusal(load_changed, *changes, f"limits.max_radius={2 * braked - APOAPSIS} km").reason


def test_perturbations_widen_the_benefit_of_the_doubt(load_changed):
    changes = ("target.a=30000 km", "limits.max_radius=41800 km")
    assert "full thrust" in refusal(load_changed, *changes, *KEPLER).reason
    assert load_changed(*changes).forces.zonal


def test_planets_are_judged_by_their_distance(problems):
    earth_mars = trajopt.load(problems / "earth-mars.toml")
    ends = {"initial": trajopt.Planet("earth"), "target": trajopt.Planet("mars"), "epoch": "2028-07-04"}
    dated = replace(earth_mars, **ends)
    undated = replace(dated, objective=trajopt.Objective())

    def limited(problem, **limits_au):
        return replace(problem, limits=trajopt.Limits(**{key: au * 149597870.7 for key, au in limits_au.items()}))

    assert "initial.planet" in refusal(lambda: limited(dated, min_radius_km=1.02)).reason
    assert "target.planet" in refusal(lambda: limited(dated, max_radius_km=1.45)).reason
    assert limited(undated, max_radius_km=1.45).limits.max_radius_km  # Mars comes in to 1.38 au
    assert "mars, at least" in refusal(lambda: limited(undated, max_radius_km=1.3)).reason


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["limits.max_radius=43000 km", *POINT], "apoapsis is at a radius of 45000 km; the limit holds only until"),
        (["limits.max_radius=5e7 km"], "check its unit"),
    ],
)
def test_a_doubtful_limit_draws_a_warning(load_changed, changes, words):
    with pytest.warns(UserWarning, match=f"limits.max_radius: .*{words}"):
        load_changed(*changes)


@pytest.mark.parametrize(
    ("key", "advice"),
    [
        ("limits.min_perigee", '"min_altitude"'),
        ("limits.floor", '"min_altitude"'),
        ("limits.periapsis_altitude", '"min_altitude"'),
        ("limits.min_periapsis_radius", '"min_radius"'),
        ("limits.max_apogee", '"max_altitude"'),
        ("limits.ceiling", '"max_altitude"'),
        ("limits.maximum_radius", '"max_radius"'),
        ("target.min_altitude", "under [limits]"),
        ("objective.max_apogee", '"max_altitude", under [limits]'),
        ("floor", '"limits.min_altitude"'),
    ],
)
def test_another_name_for_a_limit_leads_to_ours(load_changed, key, advice):
    assert advice in refusal(load_changed, f"{key}=200 km").reason
