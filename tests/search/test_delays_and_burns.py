"""The restart delay and the least burn, against differences of the optimal cost and the laws that they must obey."""

from dataclasses import replace
from itertools import pairwise

import pytest

import trajopt
from benchmarks.campaign.operations import draw_operation
from trajopt.problem.file import problem_from_table
from trajopt.results.arcs import spells

pytestmark = pytest.mark.slow


def shortest_burn_s(solution):
    return min(stop - start for start, stop in spells(solution.arcs, "thrust"))


def test_a_delay_costs_the_gain_at_each_restart_which_holds_only_with_the_right_jumps(solved):
    shorter, solution, longer = (solved("eclipse-spiral", f"shadow.restart_delay={s} s") for s in (119, 120, 121))
    assert solution.status == "optimal"
    assert trajopt.verify(solution).passed
    restarts = [arc.end_s for arc, after in pairwise(solution.arcs) if arc.kind != "thrust" and after.kind == "thrust"]
    before, after = solution.at([t - 1e-6 for t in restarts]), solution.at(restarts)
    gains = (before.hamiltonian - after.hamiltonian).sum()
    assert gains == pytest.approx((longer.time_of_flight_s - shorter.time_of_flight_s) / 2, rel=1e-4)


def test_short_burns_are_dropped_and_the_others_lengthen(solved):
    free = solved("gto-geo-fuel")
    least_s = 3 * shortest_burn_s(free) + 600
    solution = solved("gto-geo-fuel", f"spacecraft.min_burn={least_s} s")
    assert solution.status == "optimal"
    assert shortest_burn_s(solution) >= least_s
    assert solution.thrust_arcs < free.thrust_arcs
    assert free.propellant_kg < solution.propellant_kg < 1.005 * free.propellant_kg
    assert trajopt.verify(solution).passed


def test_a_burn_that_cannot_be_spared_is_held_at_the_least_length(solved, tmp_path):
    free = solved("earth-mars")
    least_s = 1.15 * shortest_burn_s(free)
    solved("earth-mars", f"spacecraft.min_burn={least_s} s").save(tmp_path / "result")
    solution = trajopt.load_solution(tmp_path / "result")
    assert (solution.status, solution.unmet) == ("feasible", ("held_burns",))
    assert shortest_burn_s(solution) == pytest.approx(1.005 * least_s, rel=0.005)
    assert free.propellant_kg < solution.propellant_kg < 1.01 * free.propellant_kg
    assert solution.at(solution.time_of_flight_s).mass_kg == pytest.approx(solution.final_mass_kg, rel=1e-9)
    assert trajopt.verify(solution).passed


def test_a_quickest_transfer_waits_out_a_first_burn_that_the_shadow_would_cut_short(solved):
    def starting_at(degrees, *changes):
        return solved("eclipse-spiral", f"initial.true_longitude={degrees} deg", *changes)

    entry = next(arc for arc in starting_at(0).arcs if arc.ended_by == "shadow entry")
    degrees = entry.end_longitude_rad * 57.29578 - 5
    assert shortest_burn_s(starting_at(degrees)) < 100
    solution = starting_at(degrees, "spacecraft.min_burn=150 s")
    assert solution.arcs[0].kind != "thrust"
    assert shortest_burn_s(solution) >= 150
    assert trajopt.verify(solution).passed


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("number", "time_of_flight_s"),
    [
        pytest.param(1013, 2273052, id="drag makes the averaged flight end eight turns early"),
        pytest.param(1144, 1430165, id="the climb must overshoot for a drifting plane to catch up"),
        pytest.param(1334, 9241810, id="a wait at periapsis spans more than a quarter turn"),
        pytest.param(1358, 1485700, id="the plane is reached three turns after the averaged flight ends"),
        pytest.param(1379, 8334937, id="the longitude slows down much within a wait"),
    ],
)
def test_a_hard_draw_takes_no_longer_than_is_known(number, time_of_flight_s):
    solution = trajopt.solve(problem_from_table(draw_operation(number).table), verify=True)
    assert solution.status == "optimal"
    assert solution.time_of_flight_s < time_of_flight_s * (1 + 5e-4)


@pytest.mark.filterwarnings("ignore")
def test_a_quickest_transfer_arrives_later_where_its_last_burn_would_be_short():
    problem = problem_from_table(draw_operation(1611).table)
    free = trajopt.solve(replace(problem, spacecraft=replace(problem.spacecraft, min_burn_s=None)))
    solution, least_s = trajopt.solve(problem), problem.spacecraft.min_burn_s
    assert (solution.status, solution.unmet) == ("feasible", ("arrival_phase",))
    assert shortest_burn_s(free) < least_s <= shortest_burn_s(solution) < 1.1 * least_s
    assert 0 < solution.time_of_flight_s - free.time_of_flight_s < 0.1 * least_s
    assert trajopt.verify(solution).passed
