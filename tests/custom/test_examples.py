"""The scripts of `problems/custom`, and the built-in physics restated by a user."""

import math
import re
import runpy
from contextlib import redirect_stdout
from dataclasses import replace
from io import StringIO

import numpy as np
import pytest
import sympy

import trajopt
from trajopt.custom import Acceleration, Physics
from trajopt.custom import symbols as s
from trajopt.propagation import kernels


@pytest.fixture(
    scope="module",
    params=["drag", "solar_power", "quiet_band", "escape", pytest.param("near_the_equator", marks=pytest.mark.slow)],
)
def example(request, problems):
    """The script, the solution that it finds and what it prints."""
    script = problems / "custom" / f"{request.param}.py"
    with redirect_stdout(StringIO()) as printed:
        solution = runpy.run_path(str(script), run_name="__main__")["solution"]
    return script, solution, printed.getvalue()


def test_a_script_prints_what_the_manual_shows_and_its_result_verifies(example):
    script, solution, printed = example
    assert (solution.status, trajopt.verify(solution).failures) == ("optimal", ())
    manual = (script.parents[2] / "docs" / "custom-physics.md").read_text(encoding="utf-8")
    shown = dict(re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", manual, re.DOTALL))
    assert shown[script.read_text(encoding="utf-8")] == printed
    if script.stem == "escape":
        assert solution.table["e"][0] < 1 < solution.table["e"][-1]


def test_the_initial_costates_are_the_gradient_of_the_optimal_cost(example):
    """Along a direction in which all six elements and the mass change, so that a fault in any costate shows."""
    _, best, _ = example
    problem, units = best.problem, best.units
    change = 1e-6 * np.array([0.6, -1.0, 0.8, 0.9, -0.7, 1.1, 0.5])

    def cost(sign):
        *elements, mass_kg = sign * change * [units.length_km, 1, 1, 1, 1, 1, units.mass_kg]
        initial = trajopt.EquinoctialOrbit(
            **{name: value + step for (name, value), step in zip(vars(problem.initial).items(), elements, strict=False)}
        )
        craft = replace(problem.spacecraft, mass_kg=units.mass_kg + mass_kg)
        found = trajopt.solve(replace(problem, initial=initial, spacecraft=craft), guess=best)
        if best.costates_of == "time":
            return found.time_of_flight_s / units.time_s
        return -found.final_mass_kg / units.mass_kg

    terms = best.initial_costates * change
    assert (cost(1) - cost(-1)) / 2 == pytest.approx(terms.sum(), abs=1e-5 * np.abs(terms).max())


def test_j2_and_the_cylinder_restated_give_the_built_in_result():
    built_in = trajopt.Problem(
        body=trajopt.Body.named("earth"),
        spacecraft=trajopt.Spacecraft(mass_kg=500, thrust_n=15, exhaust_velocity_km_s=20),
        initial=trajopt.EquinoctialOrbit(p_km=11500, f=0.03, g=0.2, h=0.16, k=0.07, true_longitude_rad=1.7),
        target=trajopt.ClassicalOrbit(a_km=17000, e=0.1),
        forces=trajopt.Forces(zonal=(1.08e-3,)),
        shadow="cylinder",
        sun=trajopt.CircularSun(longitude_rad=0.2, obliquity_rad=0.4, period_s=3e7),
    )
    strength, sun = -1.5 * 1.08e-3 * s.mu * s.body_radius**2 / s.r**5, sympy.Matrix([s.sun_x, s.sun_y, s.sun_z])
    j2 = [strength * axis * (lead - 5 * s.z**2 / s.r**2) for axis, lead in ((s.x, 1), (s.y, 1), (s.z, 3))]
    sunward_km = sun.dot([s.x, s.y, s.z]) / sympy.sqrt(sun.dot(sun))
    physics = Physics(
        accelerations=[Acceleration("inertial", j2)],
        no_thrust_zones=[sunward_km < -sympy.sqrt(s.r**2 - s.body_radius**2)],
    )
    wanted = trajopt.solve(built_in)
    found = trajopt.solve(replace(built_in, forces=trajopt.Forces(), shadow=None, custom=physics))
    assert (found.status, found.eclipses, found.zone_passes) == ("optimal", 0, wanted.eclipses)
    assert wanted.eclipses >= 2
    assert found.time_of_flight_s == pytest.approx(wanted.time_of_flight_s, rel=1e-9)
    assert found.switch_times_s == pytest.approx(wanted.switch_times_s, rel=1e-7)
    assert found.initial_costates == pytest.approx(wanted.initial_costates, abs=1e-6 * abs(wanted.initial_costates[0]))
    assert trajopt.verify(found).passed


def test_a_new_parameter_compiles_nothing_and_a_saved_result_holds_only_text(problems, tmp_path):
    problem = runpy.run_path(str(problems / "custom" / "escape.py"))["problem"]
    trajopt.solve(problem).save(tmp_path)
    compiled, faster = [], problem.custom.with_parameters(excess_speed=1.2)
    with kernels.announcing(compiled.append):
        end = (solution := trajopt.solve(replace(problem, custom=faster))).at(solution.time_of_flight_s)
    assert compiled == []
    assert math.hypot(*end.velocity_km_s) ** 2 - 2 * 398600.4418 / math.hypot(*end.position_km) == pytest.approx(1.44)

    assert trajopt.load_solution(tmp_path).problem.custom.describe() == problem.custom.describe()
    with pytest.raises(trajopt.InputError, match="only as text"):
        trajopt.verify(tmp_path)
    assert trajopt.verify(trajopt.load_solution(tmp_path, custom=problem.custom)).passed
    assert not trajopt.verify(trajopt.load_solution(tmp_path, custom=faster))["miss at the target"].passed
