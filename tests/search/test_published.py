"""The shipped problems against the values that others have published for them."""

import pytest

import trajopt

DAY, HOUR = 86400, 3600


def test_bryson_and_ho(solved):
    assert solved("bryson-ho").time_of_flight_s == pytest.approx(3.32, abs=1e-5)


def test_kepler_jl_at_60_newtons(solved):
    assert solved("cnes-60n").time_of_flight_s == pytest.approx(14.80036435 * HOUR, rel=1e-7)


def test_kepler_jl_at_700_millinewtons_is_beaten_by_searching_the_phase(solved):
    assert 1200 * HOUR < solved("cnes-700mn").time_of_flight_s < 1211.6 * HOUR < 1214.592 * HOUR


@pytest.mark.parametrize(
    ("name", "final_mass_kg", "revolutions"),
    [
        ("earth-mars", 603.935, 0),  # Tafazzol and Taheri 2024, with a smoothed throttle
        ("earth-dionysus", 2718.33, 5),  # the same
        ("earth-venus", 1290.5703, 3),  # the TOPS set of pykep
        ("cnes-10n-fuel", 1378.37, 7),  # a public run of Haberkorn, Martinon and Gergaud's code
        ("cnes-10n-fuel-free-time", 1381.4074, 8),  # the same
    ],
)
def test_published_final_masses(solved, name, final_mass_kg, revolutions):
    solution = solved(name)
    assert (solution.status, int(solution.revolutions)) == ("optimal", revolutions)
    assert final_mass_kg - 1e-3 < solution.final_mass_kg < final_mass_kg + 0.01
    assert set(solution.table["throttle"]) == {0.0, 1.0}


def test_pykep_rendezvous_with_a_moving_mars(solved):
    assert solved("mars-chase").time_of_flight_s == pytest.approx(255.7028 * DAY, abs=1e-4 * DAY)


def test_pontani_spiral_is_beaten_by_leaving_at_a_shadow_exit(solved):
    solution = solved("eclipse-spiral")
    assert solution.status == "optimal"
    assert 5.0 * DAY < solution.time_of_flight_s < 5.0325 * DAY
    assert solution.eclipses == 42
    assert 0 <= solution.residuals["departure_corner"] < 1e-8
    assert max(solution.residuals.values()) < 1e-8


def test_a_grazing_pass_becomes_a_touch(solved):
    solution = solved("gto-geo-touch")
    touches = [arc for arc in solution.arcs if arc.ended_by == "touch"]
    assert solution.status == "optimal"
    assert touches
    assert all(arc.xi < 0 for arc in touches)
    assert trajopt.verify(solution).passed


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["eclipse-fuel-6-days", "gto-geo", "gto-geo-light", "gto-geo-penumbra", "leo-geo", "leo-geo-slow"]
)
def test_long_transfers_are_extremals_by_the_cartesian_replay(solved, name):
    assert solved(name).status == "optimal"
    assert trajopt.verify(solved(name)).passed


@pytest.mark.slow
def test_a_weak_engine_flies_through_the_shallow_eclipses_that_it_cannot_steer_away(solved):
    solution = solved("leo-climb")
    assert (solution.status, solution.time_of_flight_s) == ("optimal", pytest.approx(14732835, rel=1e-5))
    assert solution.eclipses > 2000
    assert trajopt.verify(solution).passed
