"""The checks of a restart delay and of a shortest burn catch the edit, or the wrong claim, that each is there for."""

from dataclasses import replace

import numpy as np
import pytest

import trajopt
from trajopt.custom import Physics, symbols

pytestmark = pytest.mark.slow

STRONG, DELAY = "spacecraft.acceleration=0.15 m/s^2", "shadow.restart_delay=5 min"


@pytest.fixture(scope="module")
def delayed(solved):
    """Least time in two revolutions, with a wait after each eclipse."""
    return solved("eclipse-spiral", STRONG, DELAY)


def failures(solution):
    return {check.name for check in trajopt.verify(solution).failures}


def with_delay(solution, delay_s):
    return replace(solution, problem=replace(solution.problem, restart_delay_s=delay_s))


def with_min_burn(solution, least_s):
    craft = replace(solution.problem.spacecraft, min_burn_s=least_s)
    return replace(solution, problem=replace(solution.problem, spacecraft=craft))


def with_arc(solution, arc, **changes):
    return replace(solution, arcs=tuple(replace(arc, **changes) if other is arc else other for other in solution.arcs))


def first(solution, kind):
    return next(arc for arc in solution.arcs if arc.kind == kind)


@pytest.mark.parametrize(
    "changes", [(), ("initial.true_longitude=190 deg",), ("objective.minimize=fuel", "objective.duration=14 h")]
)
def test_a_delayed_transfer_passes_every_check(solved, changes):
    solution = solved("eclipse-spiral", STRONG, DELAY, *changes)
    verification = trajopt.verify(solution)
    assert (solution.status, verification.failures) == ("optimal", ())
    assert all(verification[name].passed for name in ("restart times", "jump before a restart"))


def test_a_users_zone_may_part_a_wait_or_hide_its_restart(delayed):
    first_wait, second_wait = [arc for arc in delayed.arcs if arc.kind == "wait"][:2]
    spans = [(first_wait.start_s + 150, 50), (second_wait.end_s, 150)]
    physics = Physics(no_thrust_zones=[abs(symbols.t - middle_s) < half_s for middle_s, half_s in spans])
    start = replace(delayed.problem.initial, true_longitude_rad=delayed.arcs[0].start_longitude_rad)
    solution = trajopt.solve(replace(delayed.problem, initial=start, custom=physics), guess=delayed)
    assert (solution.status, failures(solution)) == ("optimal", set())
    assert {("wait", "zone entry"), ("wait", "restart"), ("zone", "restart")} <= {
        (arc.kind, arc.ended_by) for arc in solution.arcs
    }


def test_another_delay_is_caught(delayed):
    assert failures(with_delay(delayed, 300.01)) == {"thrust too soon after a shadow", "restart times"}
    assert failures(with_delay(delayed, 299.99)) == {"restart times"}
    assert "restart times" in failures(with_delay(delayed, 0.0))


def test_a_transfer_that_never_waits_is_caught(solved):
    hasty = with_delay(solved("eclipse-spiral", STRONG), 300.0)
    for status in ("optimal", "feasible"):
        assert failures(replace(hasty, status=status)) == {"thrust too soon after a shadow"}


def test_a_mislabelled_wait_is_caught(delayed):
    assert "restart times" in failures(with_arc(delayed, first(delayed, "wait"), kind="coast"))
    assert "eclipse times" in failures(with_arc(delayed, first(delayed, "wait"), kind="eclipse"))
    assert "eclipse times" in failures(with_arc(delayed, first(delayed, "eclipse"), kind="wait"))


def test_the_jump_at_the_exit_must_be_that_of_the_gain_at_the_restart(delayed):
    """The costates after an exit are moved along the jump, and xi with them, so that only its size is wrong."""
    eclipse, table = first(delayed, "eclipse"), {name: column.copy() for name, column in delayed.table.items()}
    row = np.searchsorted(table["arc"], eclipse.index + 1)
    for name in (name for name in table if name.startswith("lam_")):
        table[name][row] += 1e-3 * (table[name][row] - table[name][row - 1])
    found = failures(with_arc(replace(delayed, table=table), eclipse, xi=1.001 * eclipse.xi))
    assert "jump before a restart" in found
    assert "costate jumps" not in found


def test_a_dropped_burn_is_excused_only_by_min_burn(solved):
    solution = solved("eclipse-fuel-6-days", "spacecraft.min_burn=1 h")
    assert (solution.status, failures(solution)) == ("optimal", set())
    assert solution.shortest_burn_s > 3600 > solved("eclipse-fuel-6-days").shortest_burn_s
    assert failures(with_min_burn(solution, None)) == {"switching law"}


def test_a_held_burn_is_a_transfer_that_breaks_the_switching_law(solved):
    solution = solved("earth-mars", "spacecraft.min_burn=55 day")
    assert (solution.status, solution.unmet, failures(solution)) == ("feasible", ("held_burns",), set())
    assert "switching law" in failures(replace(solution, status="optimal", unmet=()))


def test_a_least_time_flight_may_coast_only_where_a_burn_would_be_too_short(solved):
    solution = solved("eclipse-spiral", STRONG, "initial.true_longitude=115 deg", "spacecraft.min_burn=10 min")
    coast = solution.arcs[0]
    assert (solution.status, failures(solution)) == ("optimal", set())
    assert (coast.kind, coast.ended_by) == ("coast", "shadow entry")
    assert failures(with_min_burn(solution, coast.duration_s - 1)) == {"needless coasting"}


def test_a_short_burn_fails_any_status(solved):
    mars = solved("earth-mars")
    assert failures(with_min_burn(mars, mars.shortest_burn_s)) == set()
    for status in ("optimal", "feasible"):
        assert failures(replace(with_min_burn(mars, mars.shortest_burn_s + 60), status=status)) == {"too short a burn"}
