"""Eclipse times against Orekit, NASA's eclipse tables, closed forms and a plain Cartesian flight."""

import math
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.polynomial import Polynomial
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

import trajopt
from trajopt.orbits.elements import classical_to_cartesian
from trajopt.orbits.ephemeris import moon_position_km, sun_position_km
from trajopt.results.arcs import spells
from trajopt.results.solution import RecordedPhysics

MU, RADIUS, J2, SUN_RADIUS, MOON_RADIUS, DAY = 398600.4418, 6378.137, 0.00108263, 695700.0, 1737.4, 86400.0
STILL_SUN = ("sun.model=circular", "sun.longitude=90 deg", "sun.period=1e20 s", "shadow.model=cylinder", "forces=")


def test_the_first_entries_are_those_of_orekit(coasted, edges):
    """The values that poliastro's tests credit to Orekit."""
    orbit = {"a": "6828.137 km", "e": 0.0073, "i": "87 deg", "raan": "20 deg", "argp": "10 deg"}
    study = coasted(3600, "epoch=2020-01-01", "forces=", **orbit)
    assert edges(study, "penumbra")[0] == pytest.approx([266.060], abs=0.02)
    assert edges(study, "umbra")[0] == pytest.approx([291.328], abs=0.02)
    assert study.table["entry_utc"][0].startswith("2020-01-01T00:04:26.0")


def cartesian_flight(elements, duration_s):
    def rates(_, state):
        r, distance = state[:3], norm(state[:3])
        oblateness = 1.5 * J2 * (RADIUS / distance) ** 2 * (np.array([1, 1, 3]) - 5 * (r[2] / distance) ** 2)
        return [*state[3:], *(-MU * r / distance**3 * (1 + oblateness))]

    first = classical_to_cartesian([*elements[:2], *np.radians(elements[2:])], MU)
    return solve_ivp(rates, (0, duration_s), first, "DOP853", rtol=1e-12, atol=1e-12, dense_output=True).sol


def discs(craft, sun, centre, radius):
    """The angle between the Sun and an occulter, and the angular radius of each."""
    to_sun, to_body = sun - craft, centre - craft
    apart = np.arctan2(norm(np.cross(to_sun, to_body), axis=-1), np.sum(to_sun * to_body, axis=-1))
    return apart, np.arcsin(SUN_RADIUS / norm(to_sun, axis=-1)), np.arcsin(radius / norm(to_body, axis=-1))


def sign_changes(function, duration_s):
    """With either end of the span, if the function is negative there."""
    t_s = np.linspace(0, duration_s, 30_000)
    inside = function(t_s) < 0
    roots = [brentq(function, t_s[at], t_s[at + 1], xtol=1e-7) for at in np.flatnonzero(np.diff(inside))]
    return [*[0.0] * int(inside[0]), *roots, *[duration_s] * int(inside[-1])]


@pytest.mark.parametrize(
    ("date", "elements", "duration_s"),
    [
        pytest.param(datetime(2027, 8, 2, 6), (6798, 0.0005, 51.6, 0, 0, 0), 0.3 * DAY, id="low, in a solar eclipse"),
        pytest.param(datetime(2027, 3, 1), (7078, 0.001, 98.2, 150, 0, 0), 0.2 * DAY, id="retrograde, starting dark"),
        pytest.param(datetime(2027, 3, 20), (26600, 0.74, 63.4, 10, 270, 0), 2 * DAY, id="Molniya"),
        pytest.param(datetime(2027, 2, 24), (42164, 0, 0.05, 0, 0, 0), 5 * DAY, id="GEO, as a season opens"),
        pytest.param(datetime(2027, 3, 16), (200000, 0.96, 0.2, 0, 0, 0), 15 * DAY, id="apogee in the shadow"),
        pytest.param(datetime(2027, 3, 20), (-20000, 1.4, 5, 0, 120, -110), 1 * DAY, id="hyperbola"),
    ],
)
def test_every_edge_is_where_the_discs_meet_on_a_cartesian_flight(coasted, edges, date, elements, duration_s):
    keys = ("a", "e", "i", "raan", "argp", "true_anomaly")
    stated = {key: f"{value} {unit}" for key, value, unit in zip(keys, elements, ("km", "", *["deg"] * 4), strict=True)}
    study, flight = coasted(duration_s, f"epoch={date.isoformat()}", **stated), cartesian_flight(elements, duration_s)
    knots = np.linspace(-3600, duration_s + 3600, 120)
    sun, moon = (
        CubicSpline(knots, sun_position_km("earth", date, knots)),
        CubicSpline(knots, moon_position_km(date, knots)),
    )
    light_s = norm(sun(duration_s / 2)) / 299792.458
    seen = {
        "earth": lambda t_s: discs(flight(t_s)[:3].T, sun(t_s), 0.0, RADIUS),
        "moon": lambda t_s: discs(flight(t_s)[:3].T, sun(t_s - light_s), moon(t_s), MOON_RADIUS),
    }
    for body, angles in seen.items():
        for kind, side in (("penumbra", -1), ("umbra", 1)):
            wanted = sign_changes(lambda t_s, a=angles, side=side: np.dot([1, side, -1], a(t_s)), duration_s)
            assert np.ravel(edges(study, kind, body), order="F") == pytest.approx(wanted, abs=2e-3)
    assert len(study.table["kind"]) > 1

    state, toward = flight(study.beta["t_s"]), sun(study.beta["t_s"])
    normal = np.cross(state[:3].T, state[3:].T)
    sine = np.sum(normal * toward, axis=1) / norm(normal, axis=1) / norm(toward, axis=1)
    assert study.beta["beta_deg"] == pytest.approx(np.degrees(np.arcsin(sine)), abs=1e-6)

    for row in np.flatnonzero(study.table["least_sunlight"]):
        t_s = np.linspace(study.table["entry_s"][row], study.table["exit_s"][row], 2001)
        apart, sun_size, body_size = seen[study.table["body"][row]](t_s)
        x, y = np.meshgrid(*[np.linspace(-1, 1, 601)] * 2)
        at = np.argmin(apart - body_size)
        lit = np.hypot(x * sun_size[at] - apart[at], y * sun_size[at]) > body_size[at]
        assert study.table["least_sunlight"][row] == pytest.approx(lit[np.hypot(x, y) < 1].mean(), abs=3e-3)


@pytest.mark.parametrize("pass_s", [1500.0, 1.0, 0.01])
def test_a_grazing_pass_is_found_on_every_turn_however_short(coasted, edges, pass_s):
    """A circle's half-angle in a cylinder has the cosine sqrt(1 - R^2/r^2) / cos(beta)."""
    rate = math.sqrt(MU / 7000**3)
    beta = math.acos(math.sqrt(1 - (RADIUS / 7000) ** 2) / math.cos(rate * pass_s / 2))
    orbit = {"a": "7000 km", "e": 0, "i": "0 deg", "true_anomaly": "17 deg"}
    study = coasted(20 * math.tau / rate, *STILL_SUN, f"sun.obliquity={beta!r} rad", **orbit)
    entries_s, exits_s = edges(study, "cylinder")
    assert (entries_s + exits_s) / 2 == pytest.approx(np.radians(270 - 17 + 360 * np.arange(20)) / rate, abs=1e-4)
    assert study.table["duration_s"] == pytest.approx([pass_s] * 20, abs=1e-4)
    assert study.table["beta_deg"] == pytest.approx(math.degrees(beta))


def test_a_pass_that_misses_by_a_millimetre_is_not_listed(coasted):
    beta = math.asin((RADIUS + 1e-6) / 7000)
    study = coasted(DAY, *STILL_SUN, f"sun.obliquity={beta!r} rad", a="7000 km", e=0, i="0 deg")
    assert len(study.table["kind"]) == 0
    assert "0 eclipses" in repr(study)


def test_a_long_coast_lists_each_pass_once_and_marks_those_that_it_starts_and_ends_in(coasted):
    """It starts in the middle of the shadow, so each stretch of whole turns ends there too."""
    period_s = math.tau * math.sqrt(7000**3 / MU)
    orbit = {"a": "7000 km", "e": 0, "i": "0 deg", "true_anomaly": "270 deg"}
    table = coasted(450 * period_s, *STILL_SUN, "sun.obliquity=0 deg", **orbit).table
    whole_s = period_s * math.asin(RADIUS / 7000) / math.pi
    assert table["duration_s"] == pytest.approx([whole_s / 2, *[whole_s] * 449, whole_s / 2], abs=1e-4)
    assert table["truncated"].tolist() == [1, *[0] * 449, 1]


def at_the_centre(coasted, body, epoch):
    """A craft that hovers a kilometre from the centre of a body, which is shrunk to a point."""
    with pytest.warns(UserWarning, match="check its unit"):
        return coasted(
            *(8 * 3600, f"epoch={epoch}", "forces=", f"body.name={body}", "body.mu=1e-9 km^3/s^2", "body.radius=1 m"),
            a="1 km",
        )


def test_the_moons_shadow_meets_the_besselian_elements_of_2017(coasted, edges):
    """By Fred Espenak, NASA GSFC, in hours from 18:00 TT. The Moon's series errs by some km, or seconds."""
    x = Polynomial([-0.129571, 0.5406426, -0.0000294, -0.0000081])
    y = Polynomial([0.485416, -0.1416400, -0.0000905, 0.0000020])
    radius = Polynomial([0.542093, 0.0001241, -0.0000118])
    contacts_h = [brentq(x**2 + y**2 - radius**2, *span) for span in ((-2, 0.4), (0.4, 2))]
    study = at_the_centre(coasted, "earth", "2017-08-21T13:58:50.816")  # 14:00 TT
    assert np.ravel(edges(study, "penumbra", "moon")) == pytest.approx(3600 * np.add(contacts_h, 4), abs=12)
    assert len(edges(study, "umbra", "moon")[0]) == 0


def test_earths_shadow_on_the_moon_is_deepest_when_nasas_catalogue_says(coasted, edges):
    """Espenak and Meeus put the greatest eclipse of 2018 July 27 at 20:22:54 TT."""
    study = at_the_centre(coasted, "moon", "2018-07-27T15:58:50.816")  # 16:00 TT
    assert study.bodies == ("moon", "earth")
    assert np.mean(edges(study, "umbra", "earth")) == pytest.approx(4 * 3600 + 22 * 60 + 54, abs=12)


def test_past_the_tip_of_the_umbra_the_sun_is_a_ring(coasted, edges):
    """A craft two million km behind Earth crosses the axis of its shadow."""
    sun = ("sun.model=circular", "sun.longitude=180 deg", "sun.obliquity=0 deg", "sun.period=1e20 s", "forces=")
    study = coasted(2 * DAY, *sun, a="2e6 km", e=0, i="0 deg", true_anomaly="-1 deg")
    assert study.table["kind"].tolist() == ["penumbra"]
    hidden = (RADIUS / 2e6 / (SUN_RADIUS / (149597870.7 + 2e6))) ** 2
    assert study.table["least_sunlight"] == pytest.approx([1 - hidden], abs=1e-4)


def test_an_orbit_that_decays_ends_the_study_on_the_surface(coasted):
    air = ("drag.density=2e-9 kg/m^3", "drag.altitude=150 km", "drag.scale_height=300 km", "drag.coefficient=2")
    with pytest.warns(UserWarning, match="meets the surface after"):
        study = coasted(
            30 * DAY,
            *air,
            "drag.area=1 m^2",
            "spacecraft.mass=100 kg",
            "forces.zonal=[0]",
            a="6528.137 km",
            e=0,
            i="90 deg",
        )

    def days_a_km(r_km):  # of a slow spiral, by da/dt = -rho (Cd A / m) sqrt(mu a)
        return 1 / (DAY * 2e-9 * np.exp((6528.137 - r_km) / 300) * 20 * np.sqrt(MU * r_km))

    radii = np.linspace(RADIUS, 6528.137, 200)
    assert study.duration_s / DAY == pytest.approx(np.trapezoid(days_a_km(radii), radii), rel=0.02)
    assert study.table["exit_s"].max() <= study.duration_s == study.beta["t_s"][-1]


@pytest.mark.slow
def test_a_coast_goes_on_past_the_moon(coasted):
    """On day 545 it comes within 33 000 km, and the pull there turns its true longitude back."""
    study = coasted(560 * DAY, 'forces.third_bodies=["sun", "moon"]', a="210000 km", e=0.9, i="23 deg")
    assert (study.duration_s, study.warnings) == (560 * DAY, ())


def test_an_orbit_with_its_own_date_coasts_to_the_epoch_first(coasted, edges):
    early = edges(coasted(2 * DAY), "umbra")[0]
    late = edges(coasted(DAY, "epoch=2027-01-02", epoch="2027-01-01"), "umbra")[0]
    assert late[late > 0] == pytest.approx(early[early > DAY] - DAY, abs=1e-3)


def test_a_problem_coasts_as_its_file_does(problems):
    file = problems / "geo-slot.toml"
    from_file, from_problem = (trajopt.find_eclipses(source, 200 * DAY) for source in (file, trajopt.load(file)))
    assert len(from_file.table["entry_s"]) > 100
    assert np.array_equal(from_file.table["entry_s"], from_problem.table["entry_s"])


@pytest.mark.parametrize("custom", [None, RecordedPhysics({}, has_target=False)], ids=["flown", "interpolated"])
def test_a_transfers_passes_are_the_solvers_eclipse_arcs(solved, edges, custom):
    """The transfer starts on the shadow's edge, which is no pass."""
    spiral = solved("eclipse-spiral")
    study = trajopt.find_eclipses(replace(spiral, problem=replace(spiral.problem, custom=custom)))
    found = np.transpose(edges(study, spiral.problem.shadow))
    assert found == pytest.approx(np.array(spells(spiral.arcs, "eclipse")), abs=1e-4)


def test_a_late_departure_moves_the_sun_and_the_dates(solved):
    spiral = solved("eclipse-spiral")

    def dated(day, departure_s):
        problem = replace(spiral.problem, epoch=datetime(2030, 3, day, tzinfo=UTC), sun=None, shadow=None)
        problem = replace(problem, custom=RecordedPhysics({}, has_target=False))  # so that it is not flown again
        return trajopt.find_eclipses(replace(spiral, problem=problem, departure_s=departure_s)).table

    late, prompt = dated(1, 20 * DAY), dated(21, 0.0)
    assert late["entry_s"] == pytest.approx(prompt["entry_s"], abs=1e-4)
    assert late["exit_utc"][-1][:19] == prompt["exit_utc"][-1][:19]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["gto-geo-touch", "gto-geo-penumbra"])
def test_a_transfers_touches_are_no_passes(solved, edges, name):
    solution = solved(name)
    found = np.transpose(edges(trajopt.find_eclipses(solution), solution.problem.shadow))
    assert found == pytest.approx(np.array(spells(solution.arcs, "eclipse")), abs=1e-3)
