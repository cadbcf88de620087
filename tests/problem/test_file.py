"""What a sound file means, and that the meaning survives a round trip."""

import json
import math
import re
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest

from trajopt.problem.decoding import parse_toml
from trajopt.problem.file import apply_overrides, load, problem_from_table, problem_to_table, read_toml
from trajopt.problem.layout import LAYOUT
from trajopt.problem.model import Body, ClassicalOrbit, EphemerisSun, Forces, Planet, Problem, Spacecraft

ROOT = Path(__file__).parents[2]
TRANSFERS = [path for path in sorted((ROOT / "problems").glob("*.toml")) if "chief" not in read_toml(path)]


def through_json(problem):
    return problem_from_table(json.loads(json.dumps(problem_to_table(problem), allow_nan=False)))


def test_a_file_equals_the_problem_built_by_hand(load_saved):
    assert load_saved() == Problem(
        name="Orbit raising",
        epoch=datetime(2027, 3, 21, 6, 30, tzinfo=UTC),
        body=Body(name="earth", mu_km3_s2=398600.5, radius_km=6378.137),
        spacecraft=Spacecraft(mass_kg=1200, thrust_n=0.35, exhaust_velocity_km_s=1800 * 9.80665e-3),
        initial=ClassicalOrbit(
            a_km=24364, e=0.725, i_rad=math.radians(28.5), raan_rad=math.radians(-10), argp_rad=0, true_anomaly_rad=0
        ),
        target=ClassicalOrbit(a_km=42164, e=0, i_rad=0),
        forces=Forces(zonal=(1.08263e-3, -2.5e-6)),
        shadow="cylinder",
        sun=EphemerisSun(),
    )


@pytest.mark.parametrize("efficiency", ["0.55", "55 %"])
def test_thrust_from_power_matches_the_published_orbit_raiser(load_changed, efficiency):
    # 5 kW at 55 % and 1800 s is the vehicle of the gto-geo example, whose thrust is quoted as 0.31158 N.
    craft = load_changed("spacecraft.power=5 kW", f"spacecraft.efficiency={efficiency}").spacecraft
    assert craft.thrust_n == pytest.approx(0.31158, abs=5e-6)


def test_acceleration_is_thrust_over_initial_mass(load_changed):
    assert load_changed("spacecraft.acceleration=0.5 mm/s^2").spacecraft.thrust_n == pytest.approx(0.6, rel=1e-15)


def test_altitudes_give_the_apsides(load_changed):
    orbit = load_changed("initial.periapsis_altitude=250 km", "initial.apoapsis_altitude=35786 km").initial
    assert orbit.a_km * (1 - orbit.e) == pytest.approx(6628.137, rel=1e-14)
    assert orbit.a_km * (1 + orbit.e) == pytest.approx(42164.137, rel=1e-14)


@pytest.mark.parametrize("inclination", ["0 deg", "180 deg"])
def test_undefined_angles_may_be_left_out_or_free(load_changed, inclination):
    start = f'initial={{a="7000 km", e=0, i="{inclination}", true_anomaly="0 deg"}}'
    left_out, free = load_changed(start), load_changed(start, "initial.raan=Free")
    assert (left_out.initial.raan_rad, left_out.initial.argp_rad) == (0.0, 0.0)
    assert (free.initial.raan_rad, free.initial.argp_rad) == (None, 0.0)
    assert (left_out.target.raan_rad, left_out.target.argp_rad) == (None, None)


def test_the_sun_is_defaulted_only_when_needed(load_changed):
    assert load_changed("shadow.model=none").sun is None
    assert load_changed("shadow=", "forces.third_bodies=[Sun, Moon]").sun == EphemerisSun()


@pytest.mark.parametrize("path", TRANSFERS, ids=lambda path: path.stem)
def test_shipped_problems_cite_a_source_set_no_solver_and_round_trip(path):
    assert path.read_text(encoding="ascii").startswith("# ")
    assert "solver" not in read_toml(path)
    assert repr(through_json(load(path))) == repr(load(path))


@pytest.mark.parametrize(
    "overrides",
    [
        ["spacecraft.isp=inf s", "spacecraft.dry_mass=2000 lb", "epoch=2027-01-01T00:00:00.123456+01:00"],
        ["initial.argp=free", "initial.raan=-0.0 deg", "forces.third_bodies=[moon]", 'name="=1\\n<b>"'],
        ['initial={mean_motion="15 rev/day", f=0.01, g="free", h=0, k=0.1, true_longitude="free"}'],
        ['initial={p="free", f=0, g=0, h=0, k=0.1, true_longitude="1 rad"}'],
        ["body.name=sun", "shadow=", "initial.planet=earth", "target.planet=mars", "spacecraft.solar_power=yes"],
        [
            'solver={seed=9007199254740993, tolerance=3e-10, time_limit="1.1 h", swarm_size=50}',
            "solver.generations=9",
            "solver.threads=1",
        ],
    ],
)
def test_every_key_round_trips(load_changed, overrides):
    problem = load_changed(*overrides)
    assert repr(through_json(problem)) == repr(problem)


def test_overrides_displace_their_rivals_and_leave_the_original_alone():
    table = {"SpaceCraft": {"Power": "5 kW", "efficiency": 0.5, "isp": "1800 s"}, "target": {"p": "1 au", "f": 0}}
    before = json.dumps(table)
    overrides = [
        "Spacecraft.Thrust = 0.2 N",
        'spacecraft.exhaust_velocity="30 km/s"',
        "target.planet=mars",
        "name=2027",
    ]
    assert apply_overrides(table, overrides) == {
        "name": "2027",
        "spacecraft": {"thrust": "0.2 N", "exhaust_velocity": "30 km/s"},
        "target": {"planet": "mars"},
    }
    assert json.dumps(table) == before


def test_another_body_does_not_inherit_the_constants_of_the_first(load_changed):
    assert load_changed("body.name=mars").body == Body.named("mars")
    assert load_changed("body.name=Earth").body.mu_km3_s2 == 398600.5


def test_planets_by_name(load_changed):
    problem = load_changed("body.name=sun", "shadow=", "initial.planet=Earth", "target.planet=MARS")
    assert (problem.initial, problem.target) == (Planet("earth"), Planet("mars"))


def test_loading_imports_nothing_heavy():
    script = (
        "import sys; from trajopt.problem.file import load; load(sys.argv[1]);"
        "print(*{'pint', 'numpy', 'scipy', 'sympy', 'numba'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, ROOT / "problems" / "gto-geo-penumbra.toml"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == ""


def test_the_reference_names_every_key_and_its_examples_load():
    page = (ROOT / "docs" / "problem-file.md").read_text(encoding="utf-8")
    assert [key for keys in LAYOUT.values() for key in keys if f"`{key}`" not in page and f"[{key}]" not in page] == []
    examples = re.findall(r"```toml\n(.*?)```", page, flags=re.DOTALL)
    assert examples
    for example in examples:
        problem_from_table(parse_toml(example))
    for script in re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL):
        subprocess.run([sys.executable, "-c", script], check=True)
