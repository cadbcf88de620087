"""What `Physics` accepts and refuses, and zones that overlap or depend on velocity."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import sympy

import trajopt
from trajopt.custom import Acceleration, Physics
from trajopt.custom import symbols as s
from trajopt.research import Dynamics, Point

BASE = trajopt.Problem(
    body=trajopt.Body.named("earth"),
    spacecraft=trajopt.Spacecraft(mass_kg=500, thrust_n=15, exhaust_velocity_km_s=20),
    initial=trajopt.ClassicalOrbit(a_km=12000, e=0.2, i_rad=0.35, raan_rad=0.4, argp_rad=1.0, true_anomaly_rad=0.3),
    target=trajopt.ClassicalOrbit(a_km=17000, e=0.1),
)
CLIMBING = Physics(no_thrust_zones=[s.v_radial > 0.9])
gain = sympy.Symbol("gain")


@pytest.mark.parametrize(
    ("arguments", "key", "words"),
    [
        ({"thrust_factor": gain}, "thrust_factor", "unknown symbol 'gain'"),
        ({"thrust_factor": sympy.Symbol("h")}, "thrust_factor", "symbols.h"),
        ({"thrust_factor": "1/r**2"}, "thrust_factor", "never evaluated"),
        ({"thrust_factor": sympy.besselj(0, s.r)}, "thrust_factor", "besselj"),
        ({"thrust_factor": sympy.Heaviside(s.x)}, "thrust_factor", "Heaviside"),
        ({"thrust_factor": sympy.Function("exp")(s.r)}, "thrust_factor", "exp that is not SymPy's"),
        ({"thrust_factor": float("nan")}, "thrust_factor", "nan"),
        ({"no_thrust_zones": s.r - 1}, "no_thrust_zones", "brackets"),
        ({"no_thrust_zones": [s.x, -1]}, "no_thrust_zones[1]", "no edge"),
        ({"no_thrust_zones": [s.x - n for n in range(31)]}, "no_thrust_zones", "limit of 30"),
        ({"target_equations": [s.r == 1]}, "target_equations[0]", "sympy.Eq"),
        ({"target_equations": [s.t - 1]}, "target_equations[0]", "does not depend on the orbit"),
        ({"accelerations": [(0, 0, 0)]}, "accelerations[0]", "Acceleration"),
        ({"accelerations": [Acceleration("orbit", (0, 0))]}, "accelerations[0]", "three"),
        ({"accelerations": [Acceleration("body", (0, 0, 0))]}, "accelerations[0]", "inertial"),
        ({"parameters": {"r": 1.0}}, "parameters", "taken"),
        ({"parameters": {gain: "1"}}, "parameters.gain", "number"),
    ],
)
def test_bad_physics_is_refused_by_name(arguments, key, words):
    with pytest.raises(trajopt.InputError, match=words) as refusal:
        Physics(**arguments)
    assert refusal.value.key == f"custom.{key}"


@pytest.mark.parametrize(
    ("physics", "initial", "words"),
    [
        (Physics(no_thrust_zones=[s.sun_x * s.x]), {}, "sun: is missing, and the symbol sun_x"),
        (Physics(no_thrust_zones=[s.f]), {"i_rad": 3.0}, "f is singular on a retrograde"),
        (Physics(no_thrust_zones=[s.true_anomaly]), {"e": 0.0}, "circular"),
        (Physics(thrust_factor=sympy.sqrt(1 - s.r)), {}, "not a real number"),
        (Physics(target_equations=[s.p, s.f, s.g, s.h]), {}, "more than five"),
    ],
)
def test_physics_that_does_not_fit_the_problem_is_refused(physics, initial, words):
    with pytest.raises(trajopt.InputError, match=words):
        trajopt.solve(replace(BASE, initial=replace(BASE.initial, **initial), custom=physics))


def test_physics_is_a_value():
    physics = Physics(thrust_factor=gain * s.r, parameters={gain: 2})
    same = Physics(thrust_factor=s.r * sympy.Symbol("gain", positive=True), parameters={"gain": 2.0})
    assert len({physics, same, physics.with_parameters(gain=3).with_parameters(gain=2)}) == 1
    assert physics != physics.with_parameters(gain=3)
    assert pickle.dumps(physics)  # a sweep sends it to other processes
    with pytest.raises(trajopt.InputError, match="gain"):
        physics.with_parameters(gian=3)
    with pytest.raises(AttributeError, match="v_radial"):
        _ = s.v_radail


def test_every_symbol_means_the_same_to_the_kernels_and_to_the_verifier():
    odd = sympy.Symbol("print('x') #")  # a name is only a name
    lengths, speeds = s.x + 2 * s.y - s.z + s.r + s.p - s.a + s.body_radius, s.vx - s.vy + 2 * s.vz + s.v
    push = (
        sympy.sin(lengths / 2e4) + s.sun_x / 1e8 + s.sun_y / 2e8 - s.sun_z / 1e8,
        sympy.tanh((speeds + s.v_radial - s.v_transverse) / 9) + s.energy * s.r / s.mu,
        s.f - s.g + s.h + 2 * s.k + sympy.sin(s.L / 3) + s.e * sympy.cos(s.true_anomaly) + s.m / 500 + s.t / 4e4,
    )
    physics = Physics(
        accelerations=[Acceleration("orbit", [odd * part for part in push])],
        thrust_factor=sympy.Min(1, (s.r / 12000) ** 1.3),
        parameters={odd: 1e-6},
    )
    sun = trajopt.CircularSun(longitude_rad=1.0, obliquity_rad=0.4, period_s=3e7)
    solution = trajopt.solve(replace(BASE, sun=sun, custom=physics))
    assert (solution.status, trajopt.verify(solution).failures) == ("optimal", ())
    weaker = replace(solution.problem, custom=physics.with_parameters(**{odd.name: 0.999e-6}))
    assert not trajopt.verify(replace(solution, problem=weaker)).passed


def test_zones_may_overlap_each_other_and_the_shadow():
    physics = Physics(no_thrust_zones=[s.y < -0.9 * s.r, abs(s.t - 9000) < 2500])
    sun = trajopt.CircularSun(longitude_rad=1.1, obliquity_rad=0.0, period_s=3e7)
    solution = trajopt.solve(replace(BASE, shadow="cylinder", sun=sun, custom=physics))
    assert (solution.status, trajopt.verify(solution).failures) == ("optimal", ())
    pairs = zip(solution.arcs, solution.arcs[1:], strict=False)
    hidden_edges = [arc for arc, following in pairs if {arc.kind, following.kind} <= {"eclipse", "zone"}]
    assert len({arc.zone for arc in hidden_edges}) >= 2
    assert not any(arc.xi for arc in hidden_edges)
    assert {arc.zone for arc in solution.arcs} == {0, 1, 2, None}


@pytest.mark.slow
def test_a_zone_in_velocity_turns_the_thrust_at_its_edge():
    objective = trajopt.Objective(minimize="fuel", duration_s=6e4)
    solution = trajopt.solve(replace(BASE, objective=objective, custom=CLIMBING))
    assert (solution.status, trajopt.verify(solution).failures) == ("optimal", ())
    exits = [arc.index + 1 for arc in solution.arcs if arc.ended_by == "zone exit" and arc.xi]
    rows = np.searchsorted(solution.table["arc"], exits)
    assert len(rows) > 0
    assert (
        np.abs(solution.table["alpha_deg"][rows] - solution.table["alpha_deg"][rows - 1]).max() > 0.01
    )  # at a shadow, 0


def test_the_quadratic_jump_undoes_the_linear_one_and_solves_the_unsquared_equation():
    dynamics = Dynamics(replace(BASE, custom=CLIMBING))
    start = Point([1, 0.03, 0.2, 0.16, 0.07, 1.7], [-1, 0.1, 0.2, 0.1, -0.1, 0.01, 0.3])
    entry, leaving, *_ = dynamics.fly(start, 9.0).events
    assert (entry.kind, leaving.kind) == ("entry", "exit")
    assert dynamics.jump(entry.after, "exit").after.costates == pytest.approx(entry.before.costates, abs=1e-13)

    equations, point = dynamics.equations, leaving.before
    (jump,) = equations.jumps
    known = dict(
        zip((*equations.state, *equations.costates), (*point.elements, point.mass, *point.costates), strict=True)
    )
    condition = jump.exit_condition.xreplace(
        {symbol: sympy.Float(size) for symbol, size in (known | equations.values).items()}
    )
    assert leaving.xi == pytest.approx(float(sympy.nsolve(condition, jump.xi, 0)), rel=1e-11)
    linear = -float(jump.entry_xi.xreplace(known | equations.values))
    assert abs(leaving.xi / linear - 1) > 1e-3
