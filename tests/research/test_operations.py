"""The researchers' layers with drag, a tilted pole, a restart delay and the targets of operations about a planet."""

from dataclasses import replace

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import trajopt
from trajopt.research import Dynamics, Point

pytestmark = pytest.mark.slow

START = Point([1, 0.02, 0, 0.1, 0, 0], [-1, 0.1, 0.2, 0.3, -0.1, 1e-3, 0.3])
STRONG, DELAY = "spacecraft.acceleration=0.15 m/s^2", "shadow.restart_delay=5 min"
EXPONENTIAL = ("drag.density=1e-11 kg/m^3", "drag.altitude=350 km", "drag.scale_height=50 km")


def timeless(point):
    return np.array([*point.elements, point.mass, *point.costates])


def function(equations, expressions, known):
    arguments = (equations.time, [*equations.state, *equations.costates])
    plain = [item.xreplace({**equations.values, equations.throttle: 1, **known}) for item in expressions]
    return sympy.lambdify(arguments, plain, "math", cse=True)


@pytest.mark.parametrize("air", [EXPONENTIAL, ("drag.model=harris-priester",)], ids=["exponential", "harris-priester"])
def test_the_sympy_equations_with_drag_give_the_compiled_flight(problems, air):
    changes = ("epoch=2027-03-21", "shadow=", "forces.pole=of date", "spacecraft.duty_cycle=0.8")
    drag = ("drag.area=1000 m^2", "drag.coefficient=2.2", *air)
    dynamics = Dynamics(trajopt.load(problems / "eclipse-spiral.toml", [*changes, *drag]))
    equations, end = dynamics.equations, dynamics.fly(START, 3.0).end
    rates = function(equations, [*equations.state_rates, *equations.costate_rates], {})
    flown = solve_ivp(rates, (0, end.time), timeless(START), "DOP853", rtol=1e-12, atol=1e-13).y[:, -1]
    assert flown == pytest.approx(timeless(end), abs=1e-9)
    assert flown != pytest.approx(
        timeless(Dynamics(replace(dynamics.problem, drag=None)).fly(START, 3.0).end), abs=1e-5
    )
    with pytest.raises(trajopt.InputError, match="closed form"):
        dynamics.coast(START, 1.0)


def test_the_jump_before_a_delay_is_that_of_the_gain_at_the_restart(problems):
    dynamics = Dynamics(trajopt.load(problems / "eclipse-spiral.toml", [DELAY]))
    equations, (_, leaving, restart) = dynamics.equations, dynamics.fly(START, 6.0).events
    assert (restart.kind, restart.xi) == ("restart", 0)
    assert (restart.before.time - leaving.after.time) * dynamics.units.time_s == pytest.approx(300)

    (jump,) = equations.jumps
    coasting = equations.hamiltonian.xreplace({equations.throttle: 0})
    (gain,) = function(equations, [coasting - equations.hamiltonian], {})(restart.after.time, timeless(restart.after))
    condition = function(equations, [jump.exit_condition], {jump.xi: leaving.xi, jump.restart_gain: gain})
    assert condition(leaving.before.time, timeless(leaving.before)) == pytest.approx([0], abs=1e-8 * gain)
    assert r"\text{restart: } H^+ - H^- &= - G_{r}" in equations.latex()
    with pytest.raises(trajopt.InputError, match=r"restart_delay.*use fly"):
        dynamics.jump(leaving.before, "exit")


@pytest.mark.parametrize(
    "changes",
    [
        (DELAY,),
        ("forces.zonal=[1.08263e-3]", "initial.elements=mean", "target.elements=mean", "target.e=0.1", "shadow="),
        ("objective.planar=", "target.i=5 deg", "target.raan=0 deg", "target.raan_rate=30 deg/day", "shadow="),
        ("target=", "target.c3=-20 km^2/s^2", "shadow="),
    ],
    ids=["delay", "mean elements", "drifting node", "c3"],
)
def test_a_solutions_costates_zero_the_residual(solved, changes):
    solution = solved("eclipse-spiral", STRONG, *changes)
    dynamics = Dynamics(solution.problem)
    start, last = dynamics.departure(solution), solution.table["true_longitude_rad"][-1]
    assert np.abs(dynamics.residual(start, last).values).max() < 1e-8 * max(1, np.abs(start.costates).max())
