"""The compiled shooting method, against NumPy's linear algebra and against exact tangents."""

import numpy as np
import pytest

import trajopt
from trajopt.search.crew import Crew, OutOfTimeError
from trajopt.search.formulation import Formulation, Hold, Level
from trajopt.search.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.search.shooting import Shooter
from trajopt.search.strategy import context_for

SOFT = Level(1e-7, zone_width=0.1)


def context_of(problems, name, **parameters):
    context = context_for(trajopt.load(problems / f"{name}.toml"), Crew(1e6, 1, None))
    context.model = context.model.with_parameters(**parameters)
    return context


def unknowns_for(formulation, span=20.0, seed=0):
    unknowns = np.zeros(FIRST_TOUCH + len(formulation.touches))
    unknowns[:7] = np.array([-0.5, 0.1, -0.15, 0.05, 0.07, 0.5, 0.3]) + np.random.default_rng(seed).normal(0, 0.02, 7)
    unknowns[:7] /= np.linalg.norm(unknowns[:7])
    unknowns[FINAL_LONGITUDE] = span
    return unknowns


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("name", "formulation"),
    [
        ("cnes-10n", Formulation(Level(), arrival=Hold.FREE)),
        ("cnes-10n", Formulation(Level(), arrival=Hold.LOOSE)),
        ("cnes-10n", Formulation(Level(), arrival=Hold.LOOSE, boundary_only=True)),
        ("eclipse-spiral", Formulation(Level(), Hold.FREE, Hold.FREE)),  # planar, so of deficient rank
    ],
)
def test_the_newton_step_is_the_one_of_least_norm(problems, name, formulation, seed):
    shooter = Shooter(context_of(problems, name), formulation)
    shot = shooter.shoot(unknowns_for(formulation, seed=seed))
    expected = np.linalg.svd(shot.jacobian, compute_uv=False)
    values, directions = shot.singular_directions(1e-11)
    assert values == pytest.approx(expected[expected > 1e-11 * expected[0]], rel=1e-9)
    assert directions @ directions.T == pytest.approx(np.eye(len(values)), abs=1e-12)

    step = -np.linalg.lstsq(shot.jacobian, shot.residual, rcond=1e-11)[0]
    ahead = shooter.extrapolated(shot)
    assert shot.step_length == pytest.approx(np.linalg.norm(step), rel=1e-8)
    assert ahead.unknowns == pytest.approx(shooter.moved(shot.unknowns, step), rel=1e-7, abs=1e-9)
    assert ahead.figures == pytest.approx(shot.figures + shot.figure_slopes @ step, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(
    ("name", "formulation", "swept"),
    [
        ("cnes-10n", Formulation(Level(1e-7), arrival=Hold.FREE), False),
        ("cnes-10n", Formulation(Level(1e-7), arrival=Hold.FREE), True),
        ("cnes-10n-fuel", Formulation(Level(1e-7, throttle_width=0.3), arrival=Hold.FREE), False),
        ("eclipse-spiral", Formulation(SOFT, Hold.FREE, Hold.FREE), False),
        ("eclipse-spiral", Formulation(SOFT, arrival=Hold.FREE).at(nodes=48), False),
    ],
)
def test_tangents_by_differences_match_the_exact_ones(problems, name, formulation, swept):
    shooter = Shooter(context_of(problems, name, swept_clock=swept), formulation)
    rough = shooter.shoot(unknowns_for(formulation))
    shooter.nudge = 0.0
    exact = shooter.shoot(unknowns_for(formulation))
    assert rough.residual == pytest.approx(exact.residual, abs=1e-10)
    assert 0 < np.abs(rough.jacobian - exact.jacobian).max() < 2e-5 * np.abs(exact.jacobian).max()


def test_a_flight_with_events_keeps_its_exact_tangents(problems):
    formulation = Formulation(Level(1e-7), Hold.FREE, Hold.FREE)
    shooter = Shooter(context_of(problems, "eclipse-spiral"), formulation)
    assert shooter.nudge
    first = shooter.shoot(unknowns_for(formulation))
    shooter.nudge = 0.0
    assert (shooter.shoot(unknowns_for(formulation)).jacobian == first.jacobian).all()


def test_a_long_iteration_pauses_for_the_clock_and_goes_on(problems):
    formulation = Formulation(Level(), arrival=Hold.LOOSE)
    context, looks = context_of(problems, "cnes-700mn"), []
    shooter, start = Shooter(context, formulation), unknowns_for(formulation, span=400.0)
    context.crew.check_clock = lambda: looks.append(None)
    assert shooter.attempt(start, flights=80, patience=30).error < 1e-9
    assert len(looks) > 1

    def second_look_is_late():
        if not looks:
            raise OutOfTimeError
        looks.clear()

    context.crew.check_clock = second_look_is_late
    with pytest.raises(OutOfTimeError):
        shooter.attempt(start, flights=80, patience=30)


def test_rivals_of_one_family_do_not_start_its_scan_again(problems):
    lines = []
    trajopt.solve(trajopt.load(problems / "eclipse-spiral.toml"), progress=lines.append)
    assert 1 <= lines.count("searching revolutions and phases") <= 3


@pytest.fixture(scope="module")
def touching(problems):
    solution = trajopt.solve(trajopt.load(problems / "gto-geo-touch.toml"))
    assert any(arc.ended_by == "touch" for arc in solution.arcs)
    return solution


@pytest.mark.parametrize("changes", [[], ["spacecraft.mass=1201 kg"]])
def test_a_guess_with_a_touch_starts_a_search(problems, touching, changes):
    lines, problem = [], trajopt.load(problems / "gto-geo-touch.toml", changes)
    solution = trajopt.solve(problem, guess=touching, progress=lines.append)
    assert "searching the averaged model" not in lines
    assert solution.status == "optimal"
    scale = problem.spacecraft.mass_kg / touching.problem.spacecraft.mass_kg
    assert solution.time_of_flight_s == pytest.approx(scale * touching.time_of_flight_s, rel=3e-3)
