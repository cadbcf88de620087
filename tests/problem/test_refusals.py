"""Each bad problem is refused with the key at fault and the fix."""

import pytest

from trajopt.errors import InputError

CIRCULAR_SUN = 'sun={model="circular", longitude="0 deg", obliquity="23 deg", period="1 yr"}'
NAMELESS = 'body={mu="398600 km^3/s^2", radius="6378 km"}'
PLANETS = ["body.name=sun", "shadow=", "forces=", "initial.planet=earth", "target.planet=mars"]
GEO_START = 'initial={a="42164 km", e=0, i="0 deg", true_anomaly="10 deg"}'
LEO_STATE = 'initial={position=["7000 km", "0 km", "0 km"], velocity=["0 km/s", "-8 km/s", "0 km/s"]}'
LEAST_FUEL = ["objective.minimize=fuel", "objective.duration=10 day"]

REFUSALS = [
    (["spacecraft.thrust=0 N"], "spacecraft.thrust", "greater than 0"),
    (["spacecraft.thrust=0.35"], "spacecraft.thrust", '"0.35 N"'),
    (["spacecraft.thrust=0.35 uN"], "spacecraft.thrust", "limit of 100000 revolutions"),
    (["spacecraft.thrust="], "spacecraft.thrust", "one of thrust, acceleration, power"),
    (["spacecraft.acceleration=-1 m/s^2"], "spacecraft.acceleration", "greater than 0"),
    (["spacecraft.thrust=1 N", "spacecraft.power=5 kW"], "spacecraft.power", "conflicts with spacecraft.thrust"),
    (["spacecraft.power=5 kW"], "spacecraft.efficiency", "missing"),
    (["spacecraft.power=5 kW", "spacecraft.efficiency=65"], "spacecraft.efficiency", "0.65"),
    (["spacecraft.power=5 kW", "spacecraft.efficiency=1", "spacecraft.isp=inf s"], "spacecraft.power", "infinite"),
    (["spacecraft.efficiency=0.6"], "spacecraft.efficiency", "only with power"),
    (["spacecraft.isp=20 km/s"], "spacecraft.isp", "a speed, not a time"),
    (["spacecraft.isp=-inf s"], "spacecraft.isp", "finite"),
    (["spacecraft.dry_mass=1.2 t"], "spacecraft.dry_mass", "less than the initial mass"),
    (["spacecraft.solar_power=true"], "spacecraft.solar_power", "only about the Sun"),
    (["spacecraft="], "spacecraft", "add a [spacecraft] table"),
    (["body.name=erth"], "body.name", '"earth"'),
    (["body.name="], "body.radius", "both mu and radius"),
    (["body=earth"], "body", "must be a table"),
    (["initial.e=-0.1"], "initial.e", "0 or more"),
    (["initial.e=nan"], "initial.e", "finite"),
    (["initial.e=0.7 deg"], "initial.e", "no unit"),
    (["initial.e=1"], "initial.e", "parabola"),
    (["initial.e=1.2"], "initial.e", "negative"),
    (["initial.e=0.8"], "initial.a", "periapsis 4872.8 km"),
    (["initial.a=-24364 km"], "initial.a", "positive"),
    (["initial.a=1e200 km"], "initial.a", "no larger than"),
    (["initial.a=-24364 km", "initial.e=2", "initial.true_anomaly=130 deg"], "initial.true_anomaly", "120 deg"),
    (["initial.i=181 deg"], "initial.i", "0 to 180"),
    (["initial.raan="], "initial.raan", '"free"'),
    (["initial.f=0"], "initial.f", "does not go with initial.a"),
    (["initial.a=free", "target.a="], "initial.a", "size"),
    (["initial.periapsis_altitude=300 km"], "initial.apoapsis_altitude", "together"),
    (["initial.periapsis_altitude=-1 km", "initial.apoapsis_altitude=1 km"], "initial.periapsis_altitude", "surface"),
    (["initial.periapsis_altitude=900 km", "initial.apoapsis_altitude=300 km"], "initial.apoapsis_altitude", "swap"),
    ([LEO_STATE.replace("7000 km", "7000 m")], "initial.position", "inside the radius"),
    ([LEO_STATE.replace("-8 km/s", "0 km/s")], "initial.velocity", "no orbit"),
    ([LEO_STATE.replace("-8 km/s", "5 km/s")], "initial.velocity", "under the surface"),
    ([LEO_STATE.replace(', "0 km"]', "]")], "initial.position", "three components"),
    (["target="], "target", "at least one element"),
    (['target={a="400 km"}'], "target.a", "from the centre"),
    (['target={p="9000 km", f=0.5}'], "target.p", "periapsis 6000 km"),
    (['target={p="9000 km", mean_motion="1 rev/day"}'], "target.mean_motion", "conflicts"),
    (["target.moving=true"], "target.true_anomaly", "missing"),
    (["target.moving=true", "target.true_anomaly=free"], "target.moving", "true_anomaly"),
    (['target={a="24364000 m", i="28.5 deg"}'], "target", "met at the start"),
    ([GEO_START, 'target={p="42164 km", f=0, g=0, h=0, k=0, true_longitude="370 deg"}'], "target", "met at the start"),
    ([GEO_START, "initial.true_anomaly=free", "target.true_anomaly=5 deg"], "target", "met at the start"),
    ([LEO_STATE, 'target={i="180 deg"}'], "target", "met at the start"),
    ([*PLANETS, "target.planet=Earth"], "target", "met at the start"),
    ([*PLANETS, "target.planet=moon"], "target.planet", "mercury"),
    ([*PLANETS, "target.moving=false"], "target.moving", "always moves"),
    ([*PLANETS, "epoch="], "epoch", "initial.planet needs it"),
    ([*PLANETS, "epoch=2150-01-01"], "epoch", "1900 to 2100"),
    ([*PLANETS, "objective.planar=true"], "objective.planar", "plane"),
    ([*PLANETS, "shadow.model=umbra"], "shadow.model", "no eclipses about the Sun"),
    ([*PLANETS, "forces.third_bodies=sun"], "forces.third_bodies", "central body"),
    (["target.planet=mars"], "target.planet", "only about the Sun"),
    (["objective.duration=10 day"], "objective.duration", '"fuel"'),
    (["objective.minimize=fuel"], "objective.duration", "duration or revolutions"),
    (["objective.minimize=fuel", "objective.duration=1000 yr", "shadow="], "objective.duration", "limit"),
    (["objective.revolutions=2.5"], "objective.revolutions", "whole number"),
    (["objective.revolutions=100001"], "objective.revolutions", "0 to 100000"),
    (["objective.planar=maybe"], "objective.planar", "true or false"),
    (["objective.planar=true"], "objective.planar", "another plane"),
    (["objective.planar=true", "forces=", "target.i=28.5 deg", "target.raan=0 deg"], "objective.planar", "raan"),
    (["forces.zonal=[1e-3, 0, 0, 0]"], "forces.zonal", "or fewer"),
    (["forces.zonal=1082.63"], "forces.zonal", "1.08263e-3"),
    (["forces.third_bodies=[sun, sun]"], "forces.third_bodies", "twice"),
    (["forces.third_bodies=moon", "body.name=mars"], "forces.third_bodies", "only about Earth"),
    (["forces.third_bodies=sun", NAMELESS], "forces.third_bodies", "named body"),
    (["forces.third_bodies=moon", "epoch=", CIRCULAR_SUN], "epoch", "third_bodies"),
    (["shadow.model=cone"], "shadow.model", "none"),
    (["epoch="], "sun", '"circular"'),
    (["epoch=", "sun.model=ephemeris"], "epoch", "ephemeris"),
    ([NAMELESS], "sun.model", "named body"),
    (["sun.longitude=10 deg"], "sun.longitude", '"circular"'),
    ([CIRCULAR_SUN, "sun.period=0 s"], "sun.period", "greater than 0"),
    (["solver.seed=-1"], "solver.seed", "whole number"),
    (["solver.tolerance=0"], "solver.tolerance", "1e-13"),
    (["solver.time_limit=60"], "solver.time_limit", '"60 s"'),
    (["format=2"], "format", "upgrade"),
    (["name=" + "x" * 1001], "name", "1000 characters"),
    (["thrust=1 N"], "thrust", '"spacecraft.thrust"'),
    (["spacecraft.thurst=1 N"], "spacecraft.thurst", '"thrust"'),
    (["spacecraft.thrust"], "--set", "KEY=VALUE"),
]


@pytest.mark.parametrize(("overrides", "key", "words"), REFUSALS, ids=[f"{key} {words}" for _, key, words in REFUSALS])
def test_refusal(load_changed, overrides, key, words):
    with pytest.raises(InputError) as refusal:
        load_changed(*overrides)
    assert refusal.value.key == key
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("clean", "typed", "key", "words"),
    [
        ("mass =", "mas =", "spacecraft.mas", '"mass"'),
        ("e = 0.725", "Eccentricty = 0.725", "initial.Eccentricty", '"e"'),
        ("[spacecraft]", "[spacraft]", "spacraft", '"spacecraft"'),
        ("[forces]", "epoch = 2027-01-01\n[forces]", "objective.epoch", "top of the file"),
        ("true_anomaly", "mean_anomally", "initial.mean_anomally", '"mean_anomaly"'),
        ("[spacecraft]", "[chief]", "chief", "trajopt relative"),
    ],
)
def test_unknown_keys_point_to_the_known_one(load_saved, clean_text, clean, typed, key, words):
    with pytest.raises(InputError) as refusal:
        load_saved(clean_text.replace(clean, typed))
    assert refusal.value.key == key
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    "overrides",
    [
        pytest.param([GEO_START, "target.true_anomaly=40 deg"], id="phasing"),
        pytest.param([GEO_START, "target.true_anomaly=40 deg", "target.moving=true"], id="chase on one orbit"),
        pytest.param([GEO_START, "target.true_anomaly=10 deg", "forces=", *LEAST_FUEL], id="same point later"),
        pytest.param([GEO_START, *LEAST_FUEL], id="holding an orbit against J2"),
        pytest.param([LEO_STATE, "target.i=180 deg", "objective.planar=true"], id="retrograde planar"),
        pytest.param(['target={a="-20000 km", e=1.5}'], id="hyperbola"),
        pytest.param(["target={e=1}"], id="escape"),
        pytest.param(["initial.a=free"], id="free size at one end"),
        pytest.param([NAMELESS, "epoch=", CIRCULAR_SUN], id="nameless body with a circular Sun"),
        pytest.param([*PLANETS, "epoch=1920-01-01", "spacecraft.solar_power=true"], id="early epoch"),
    ],
)
def test_near_misses_are_accepted(load_changed, overrides):
    load_changed(*overrides)
