"""What a result says of a mission, against figures that are worked out here in other ways."""

import json
import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import trajopt
from trajopt.orbits.ephemeris import planet_state
from trajopt.results.headlines import headlines

AU_KM, EARTH_MU, EARTH_RADIUS_KM = 149597870.7, 398600.4418, 6378.137
POSITION, VELOCITY = ("x_km", "y_km", "z_km"), ("vx_km_s", "vy_km_s", "vz_km_s")


def columns(solution, names):
    return np.column_stack([solution.table[name] for name in names])


def test_the_first_row_has_the_launchers_velocity_added(solved):
    solution = solved("mars-launch")
    earth = planet_state("earth", solution.problem.epoch, 0.0)
    assert columns(solution, VELOCITY)[0] - earth[3:] == pytest.approx(solution.launch_excess_km_s, abs=1e-7)
    assert solution.launch_speed_km_s == pytest.approx(2.0)
    assert (solution.arrival_speed_km_s, solution.assists) == (None, ())


def test_a_missions_folder_reads_back_and_flies_again(solved, saved):
    solution, again = solved("asteroid-flyby"), trajopt.load_solution(saved("asteroid-flyby"))
    for name in ("launch_excess_km_s", "launch_multiplier", "arrival_excess_km_s", "arrival_speed_km_s", "problem"):
        assert getattr(again, name) == getattr(solution, name)
    assert again.at(solution.time_of_flight_s).position_km == pytest.approx(columns(solution, POSITION)[-1], abs=1e-2)
    assert json.loads((saved("asteroid-flyby") / "summary.json").read_text())["format"] == 2


def test_the_path_is_drawn_among_the_planets_with_its_dates(solved):
    ax = trajopt.plots.plot_path(solved("mars-launch"))
    assert [text.get_text().strip() for text in ax.texts] == ["Earth 2026-10-20", "Mars 2027-11-04"]
    (mars,) = (line for line in ax.lines if line.get_label() == "Mars")
    radii_au = np.hypot(*mars.get_data())
    assert (radii_au.min(), radii_au.max()) == pytest.approx((1.381, 1.666), abs=2e-3)


@pytest.mark.slow
def test_dates_count_from_a_departure_inside_the_window(solved, tmp_path):
    solution = solved("mars-window")
    departure = datetime(2028, 3, 1, tzinfo=UTC) + timedelta(seconds=solution.departure_s)
    assert 200 * 86400 < solution.departure_s < 300 * 86400
    assert (
        dict(headlines(solution))["arrival"] == f"{departure + timedelta(days=400, seconds=0.5):%Y-%m-%d %H:%M:%S} UTC"
    )
    assert solution.at(0).position_km == pytest.approx(planet_state("earth", departure, 0.0)[:3], abs=1.0)
    trajopt.write_report(solution, tmp_path / "report.html")
    assert f"<td>departure from Earth</td><td>{departure:%Y-%m-%d %H:%M}" in (tmp_path / "report.html").read_text(
        "utf-8"
    )


@pytest.mark.slow
def test_the_launchers_multiplier_is_the_slope_of_the_propellant(solved):
    less, more = (solved("mars-launch", f"launch.v_infinity={speed} km/s") for speed in (1.99, 2.01))
    slope = (more.propellant_kg - less.propellant_kg) / 0.02
    assert solved("mars-launch").launch_multiplier == pytest.approx(slope, rel=1e-3)


@pytest.mark.slow
def test_an_assists_multiplier_is_the_slope_of_the_propellant(solved):
    low, high = solved("earth-return"), solved("earth-return", "assist.min_altitude=520 km")
    mean = (low.assists[0].multiplier + high.assists[0].multiplier) / 2
    assert mean == pytest.approx((high.propellant_kg - low.propellant_kg) / 20, rel=1e-3)


@pytest.mark.slow
def test_a_hyperbola_flown_from_the_assists_altitude_turns_as_the_rows_do(solved, saved):
    solution = trajopt.load_solution(saved("earth-return"))
    (assist,) = solution.assists
    assert assist == solved("earth-return").assists[0]
    earth = planet_state("earth", solution.problem.epoch, assist.t_s)
    coming, going = columns(solution, VELOCITY)[solution.table["t_s"] == assist.t_s] - earth[3:]
    assert solution.at(assist.t_s).velocity_km_s - earth[3:] == pytest.approx(going, abs=1e-9)

    def rates(_, state):
        return [*state[2:], *(-EARTH_MU * state[:2] / np.hypot(*state[:2]) ** 3)]

    radius = EARTH_RADIUS_KM + assist.altitude_km
    start = [radius, 0, 0, math.sqrt(coming @ coming + 2 * EARTH_MU / radius)]
    *_, across, along = solve_ivp(rates, (0, 1e9), start, "DOP853", rtol=1e-11, atol=1e-11).y[:, -1]
    turn = math.acos(coming @ going / (coming @ coming))
    assert 2 * math.atan2(-across, along) == pytest.approx(turn, abs=1e-6)
    assert assist.turn_deg == pytest.approx(math.degrees(turn), abs=1e-5)
    with pytest.raises(trajopt.InputError, match="after an assist"):
        _ = solution.switch_time_derivatives


@pytest.mark.slow
def test_the_engine_stops_where_the_power_runs_out_and_starts_where_it_returns(saved, tmp_path):
    solution = trajopt.load_solution(saved("dormant-cruise"))
    power, thruster, table = solution.problem.power, solution.problem.thruster, solution.table

    def available_kw(position_km):
        return power.at_1_au_kw * AU_KM**2 / np.sum(position_km**2, axis=-1) - power.housekeeping_kw

    edges = {arc.ended_by: available_kw(solution.at(arc.end_s).position_km) for arc in solution.arcs}
    assert [edges[f"power {edge}"] for edge in ("cap", "cutoff", "return")] == pytest.approx(
        [thruster.max_power_kw, thruster.min_power_kw, thruster.min_power_kw]
    )
    assert (solution.eclipses, solution.zone_passes) == (0, 0)
    on, drawn_kw = table["throttle"] > 0, np.minimum(available_kw(columns(solution, POSITION)), thruster.max_power_kw)
    assert table["power_kw"] == pytest.approx(on * drawn_kw)
    flow_kg_s = (table["thrust_n"] / table["isp_s"] / 9.80665)[:-1]
    assert flow_kg_s @ np.diff(table["t_s"]) == pytest.approx(solution.propellant_kg, rel=0.03)
    assert tmp_path / "power.png" in trajopt.plots.save_figures(solution, tmp_path)
