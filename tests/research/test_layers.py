"""The researchers' layers agree with each other, with solutions, and with finite differences."""

import re
import runpy
from dataclasses import replace

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import trajopt
from trajopt.research import Dynamics, Point


def values_of(point):
    return np.array([*point.elements, point.mass, point.time, *point.costates])


@pytest.fixture(scope="module", params=["earth-mars", "eclipse-spiral", "size-and-shape"])
def case(request, solved):
    solution = solved(request.param)
    dynamics = Dynamics(solution.problem)
    return solution, dynamics, dynamics.departure(solution), solution.table["true_longitude_rad"][-1]


def test_a_solutions_costates_fly_it_again_and_zero_the_residual(case):
    solution, dynamics, start, last = case
    flight = dynamics.fly(start, last)
    assert flight.outcome == "arrived"
    assert flight.end.time * dynamics.units.time_s == pytest.approx(solution.time_of_flight_s, rel=1e-9)
    assert [event.xi for event in flight.events] == pytest.approx([arc.xi for arc in solution.arcs[:-1]], rel=1e-7)
    halfway = solution.at(solution.time_of_flight_s / 2)
    assert flight.at(flight.end.time / 2).costates == pytest.approx(halfway.costates, rel=1e-6, abs=1e-8)
    assert np.abs(dynamics.residual(start, last).values).max() < 1e-8 * max(1, np.abs(start.costates).max())


def test_the_sensitivity_and_the_jacobian_match_central_differences(case):
    _, dynamics, start, last = case
    exact = np.vstack([dynamics.fly(start, last).sensitivity, dynamics.residual(start, last).jacobian])

    def outputs(change):
        point, longitude = replace(start, costates=start.costates + change[:7]), last + change[7]
        return np.append(values_of(dynamics.fly(point, longitude).end), dynamics.residual(point, longitude).values)

    steps = 1e-7 * np.abs(start.costates).max() * np.array([1, 1, 1, 1, 1, 0.01, 1])  # lam_L is as small as the thrust
    for column, step in enumerate([*steps, 1e-5]):
        change = step * np.eye(8)[column]
        differences = (outputs(change) - outputs(-change)) / (2 * step)
        assert exact[:, column] == pytest.approx(differences, abs=1e-5 * max(1, np.abs(differences).max())), column


def test_the_sympy_equations_give_the_compiled_flight_and_jump(problems):
    dynamics = Dynamics(trajopt.load(problems / "eclipse-spiral.toml", ["objective.planar=false"]))
    equations, start = dynamics.equations, Point([1, 0.02, 0, 0.1, 0, 0], [-1, 0.1, 0.2, 0.3, -0.1, 1e-3, 0.3])
    entry, leaving = dynamics.fly(start, 6.0).events
    (jump,) = equations.jumps

    def function(*expressions):
        known = {**equations.values, equations.throttle: 1, jump.xi: leaving.xi}
        arguments = (equations.time, [*equations.state, *equations.costates])
        return sympy.lambdify(arguments, [item.xreplace(known) for item in expressions], "math", cse=True)

    def timeless(point):
        return np.delete(values_of(point), 7)

    rates = function(*equations.state_rates, *equations.costate_rates)
    flown = solve_ivp(rates, (0, entry.before.time), timeless(start), "DOP853", rtol=1e-12, atol=1e-13).y[:, -1]
    assert flown == pytest.approx(timeless(entry.before), abs=1e-10)
    assert function(jump.psi, jump.entry_xi)(entry.before.time, flown) == pytest.approx([0, entry.xi], abs=1e-10)
    found = function(jump.exit_condition, *jump.costate_jump)(leaving.before.time, timeless(leaving.before))
    assert found == pytest.approx([0, *(leaving.after.costates - leaving.before.costates)], abs=1e-14)
    assert dynamics.jump(leaving.before, "exit").after.costates == pytest.approx(leaving.after.costates, abs=1e-14)
    assert values_of(dynamics.coast(entry.after, leaving.before.elements[5])) == pytest.approx(
        values_of(leaving.before)
    )

    latex = equations.latex()
    assert latex.count("&=") == 3 + 3 + 14 + 5
    assert latex.count("{") == latex.count("}")
    assert r"\dot{\lambda_{p}} &=" in latex


def test_bad_input_is_refused(problems):
    dynamics, costates = Dynamics(trajopt.load(problems / "earth-mars.toml")), np.ones(7)
    hyperbolic = Point([1, 2, 0, 0, 0, 0], costates)
    for call, words in (
        (lambda: Point([1, 0, 0], costates), "elements: must be 6"),
        (lambda: dynamics.fly(hyperbolic, -1), "after the point's L"),
        (lambda: dynamics.fly(Point([1, 2, 0, 0, 0, 3], costates), 4), "between the asymptotes"),
        (lambda: dynamics.coast(hyperbolic, 2.2), "past the asymptote"),
        (lambda: dynamics.residual(hyperbolic, 9), "not reached"),
        (lambda: dynamics.jump(hyperbolic, "entry"), "nothing jumps"),
    ):
        with pytest.raises(trajopt.InputError, match=words):
            call()


def test_the_manuals_examples_run(problems, monkeypatch, capsys, tmp_path):
    manual = (problems.parent / "docs" / "research.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", manual, re.DOTALL)
    (tmp_path / "page.py").write_text("\n".join(code for code, _ in blocks), encoding="utf-8")
    monkeypatch.chdir(problems)
    runpy.run_path(str(tmp_path / "page.py"))
    assert capsys.readouterr().out == "".join(shown for _, shown in blocks) != ""
