"""A user's path constraints: those refused, and those met by touches."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
import sympy

import trajopt
from trajopt.custom import Physics
from trajopt.custom import symbols as s

NAME = "path_constraints[0]"
BASE = trajopt.Problem(
    body=trajopt.Body.named("earth"),
    spacecraft=trajopt.Spacecraft(mass_kg=500, thrust_n=15, exhaust_velocity_km_s=20),
    initial=trajopt.EquinoctialOrbit(p_km=11000, f=0.1, g=0, h=0, k=0, true_longitude_rad=0),
    target=trajopt.ClassicalOrbit(a_km=17000, e=0, i_rad=0),
)


@pytest.fixture(scope="module")
def banded(problems):
    return trajopt.solve(runpy.run_path(str(problems / "custom" / "near_the_equator.py"))["problem"])


@pytest.mark.parametrize(
    ("constraints", "key", "words"),
    [
        ([s.z < 1, s.v < 8], "[1]", "holds v, and thrust"),
        ([s.a * (1 - s.e) > 7000], "[0]", "holds a, e"),
        ([s.t < 100], "[0]", "does not depend on the position"),
        ([sympy.Eq(s.z, 0)], "[0]", "must be an inequality"),
        ([(s.z < 1) & (s.z > -1)], "[0]", "item of its own"),
        (s.z < 1, "", "brackets"),
        ([s.z < n for n in range(9)], "", "limit of 8"),
    ],
)
def test_a_constraint_of_another_kind_is_refused_with_the_reason(constraints, key, words):
    with pytest.raises(trajopt.InputError, match=words) as refusal:
        Physics(path_constraints=constraints)
    assert refusal.value.key == f"custom.path_constraints{key}"


def test_an_inequality_either_way_round_is_its_expression():
    forms = {Physics(path_constraints=[form]) for form in (s.z <= 5, sympy.Gt(5, s.z), 5 - s.z)}
    assert [physics.describe() for physics in forms] == [{NAME: "5 - z >= 0"}]
    assert len({physics._terms.fingerprint for physics in (*forms, Physics())}) == 2


@pytest.mark.parametrize(
    ("constraint", "words"),
    [(s.x <= 9000, "is -1000 at the start"), (s.r <= 16000 + 0.01 * s.x, "at most -830 on the orbit of the target")],
)
def test_a_constraint_that_an_end_breaks_is_refused(constraint, words):
    with pytest.raises(trajopt.InputError, match=words) as refusal:
        replace(BASE, custom=Physics(path_constraints=[s.z < 1, constraint]))
    assert refusal.value.key == "custom.path_constraints[1]"


@pytest.mark.parametrize("constraint", [s.x <= 10000, s.r <= 16000 + 0.1 * s.x, s.r <= 11000 + s.t])
def test_a_constraint_that_leaves_room_for_both_ends_is_accepted(constraint):
    assert NAME in replace(BASE, custom=Physics(path_constraints=[constraint])).custom.describe()


def test_a_step_across_zero_is_refused():
    stepped = sympy.Piecewise((1, s.z < 9000), (-1, True))
    with pytest.raises(trajopt.InputError, match=r"path_constraints\[0\]: has a step"):
        trajopt.solve(replace(BASE, custom=Physics(path_constraints=[stepped])))


@pytest.mark.slow
def test_the_path_keeps_the_constraint_and_its_price_is_the_slope_of_the_cost(banded):
    problem, limit = banded.problem, banded.limits[NAME]
    reach_km = problem.custom.parameters["reach"]
    z_km = np.abs(banded.at(np.linspace(0, banded.time_of_flight_s, 20001)).position_km[:, 2])
    assert reach_km - 0.01 < z_km.max() < reach_km + 1e-3
    assert (limit.radius_km, limit.price_unit, limit.clearance) == (None, "s per unit", pytest.approx(0, abs=1e-3))

    def solved_at(step_km):
        return trajopt.solve(
            replace(problem, custom=problem.custom.with_parameters(reach=reach_km + step_km)), guess=banded
        )

    assert limit.price == pytest.approx(solved_at(-0.5).time_of_flight_s - solved_at(0.5).time_of_flight_s, rel=1e-3)
    loose = solved_at(5000)
    z_km = np.abs(loose.at(np.linspace(0, loose.time_of_flight_s, 20001)).position_km[:, 2])
    assert loose.limits[NAME].clearance == pytest.approx(reach_km + 5000 - z_km.max(), abs=0.01)


@pytest.mark.slow
def test_the_verifier_holds_a_result_to_the_constraint(banded):
    def failures(solution):
        return {check.name for check in trajopt.verify(solution).failures}

    physics = banded.problem.custom
    tighter = replace(banded.problem, custom=physics.with_parameters(reach=physics.parameters["reach"] - 0.1))
    flattered = {**banded.limits, NAME: replace(banded.limits[NAME], clearance=50.0)}
    assert failures(banded) == set()
    assert failures(replace(banded, problem=tighter)) == {f"outside {NAME}", "touches on the limits"}
    assert failures(replace(banded, limits=flattered)) == {"clearance of the path constraints"}


@pytest.mark.slow
def test_a_saved_result_reports_its_constraint_without_the_physics(banded, tmp_path):
    banded.save(tmp_path)
    loaded = trajopt.load_solution(tmp_path)
    trajopt.write_report(loaded, tmp_path / "report.html")
    assert loaded.limits == banded.limits
    assert "reach - Abs(z) &gt;= 0" in (tmp_path / "report.html").read_text(encoding="utf-8")
