"""Each check of the limits catches the edit, or the wrong claim, that it is there for."""

from dataclasses import replace

import numpy as np
import pytest

import trajopt

ACCOUNT = "limits against arcs"
CASES = {
    "floor": ("plane-change-floor", "objective.revolutions=4"),
    "ceiling": ("cnes-10n-ceiling", "limits.max_radius=47000 km"),
}


@pytest.fixture(params=["floor", pytest.param("ceiling", marks=pytest.mark.slow)])
def touching(request, solved):
    """A solution, and the name of the limit that it touches."""
    return solved(*CASES[request.param]), request.param


@pytest.fixture
def on_floor(solved):
    return solved(*CASES["floor"])


def failures(solution):
    return {check.name for check in trajopt.verify(solution).failures}


def with_outcome(solution, name, **changes):
    return replace(solution, limits={**solution.limits, name: replace(solution.limits[name], **changes)})


def with_first_arc(solution, **changes):
    return replace(solution, arcs=(replace(solution.arcs[0], **changes), *solution.arcs[1:]))


def with_limits(solution, **limits):
    problem = replace(solution.problem)
    object.__setattr__(problem, "limits", trajopt.Limits(**limits))  # a Problem might refuse them
    return replace(solution, problem=problem)


def tightened(solution, name, by_km):
    radius_km = solution.limits[name].radius_km + (by_km if name == "floor" else -by_km)
    moved = with_limits(solution, **{"min_radius_km" if name == "floor" else "max_radius_km": radius_km})
    return with_outcome(moved, name, radius_km=radius_km)


def test_an_untouched_result_passes_every_check(touching):
    verification = trajopt.verify(touching[0])
    assert {check.verdict for check in verification.checks} == {"ok"}
    assert verification["touches on the limits"].value < 1e-8


def test_a_limit_ten_metres_off_is_caught(touching):
    solution, name = touching
    breach = "under the floor" if name == "floor" else "over the ceiling"
    assert failures(tightened(solution, name, 0.01)) == {breach, "touches on the limits"}
    assert failures(tightened(solution, name, -0.01)) == {"touches on the limits"}
    assert failures(replace(tightened(solution, name, 0.01), status="feasible")) == {breach}


def test_a_breach_between_two_rows_is_caught_with_or_without_an_account(on_floor):
    rows_km = np.linalg.norm([on_floor.table[name] for name in ("x_km", "y_km", "z_km")], axis=0).max()
    highest_km = on_floor.highest_altitude_km + on_floor.problem.body.radius_km
    claimed = with_limits(on_floor, min_altitude_km=500, max_radius_km=rows_km)
    assert trajopt.verify(claimed)["over the ceiling"].value == pytest.approx(highest_km / rows_km - 1, rel=0.05)
    assert failures(claimed) == {"over the ceiling", ACCOUNT}
    assert failures(replace(claimed, limits={})) == {"over the ceiling"}


def test_the_default_floor_is_the_one_that_the_summary_names(solved):
    free = solved("cnes-60n")
    assert "under the floor" in failures(with_outcome(free, "floor", radius_km=30000.0))
    older = trajopt.verify(replace(free, limits={}, highest_altitude_km=None))
    assert older.passed
    assert not [check for check in older.checks if "floor" in check.name or "limit" in check.name]


@pytest.mark.parametrize(
    "changes",
    [
        {"stated": False},
        {"radius_km": 6879.0},
        {"touches": 0},
        {"first_touch_s": 1.0},
        {"last_touch_s": None},
        {"price": 0.0},
        {"price": None},
        {"price_unit": "kg per km"},
    ],
    ids=str,
)
def test_an_edited_account_is_caught(on_floor, changes):
    assert failures(with_outcome(on_floor, "floor", **changes)) == {ACCOUNT}


def test_edited_distances_are_caught(on_floor):
    assert failures(with_outcome(on_floor, "floor", clearance=1.0)) == {"clearance of the limits"}
    assert failures(replace(on_floor, highest_altitude_km=on_floor.highest_altitude_km - 1)) == {"highest altitude"}


def test_an_edited_touch_is_caught(touching):
    solution, xi = touching[0], touching[0].arcs[0].xi
    assert failures(with_first_arc(solution, xi=1.01 * xi)) == {"costate jumps", ACCOUNT}
    assert "sign of the limits' multipliers" in failures(with_first_arc(solution, xi=-xi))
    assert failures(with_first_arc(solution, limit="path_constraints[0]")) == {"order of rows"}
    assert failures(with_first_arc(solution, ended_by="switching function")) == {"arcs against rows"}


def test_a_jump_that_no_limit_explains_is_caught(on_floor):
    assert "costate jumps" in failures(with_first_arc(on_floor, limit=None, ended_by="switching function"))
    roofed = with_limits(on_floor, min_altitude_km=500, max_radius_km=1e5)
    assert {"costate jumps", "touches on the limits"} <= failures(with_first_arc(roofed, limit="ceiling"))


def test_the_multiplier_of_an_end_on_a_limit_is_checked(ending_on_ceiling):
    def found(xi):
        return failures(with_outcome(ending_on_ceiling, "ceiling", arrival_xi=xi))

    xi = ending_on_ceiling.limits["ceiling"].arrival_xi
    assert found(xi) == set()
    assert found(None) == found(1.001 * xi) == {"transversality at the target", ACCOUNT}
    assert "sign of the limits' multipliers" in found(-xi)
    assert "over the ceiling" in failures(tightened(ending_on_ceiling, "ceiling", 0.01))


def test_an_end_cannot_claim_a_limit_that_it_is_not_on(on_floor):
    assert "touches on the limits" in failures(with_outcome(on_floor, "floor", arrival_xi=-1.0))
