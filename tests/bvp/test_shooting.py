"""The compiled shooting method, against NumPy's linear algebra and against exact tangents."""

import numpy as np
import pytest

import trajopt
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.shooting import SingleShooting
from trajopt.numerics.system import Correction
from trajopt.search.budget import Budget, OutOfTimeError

SOFT = Regularization(1e-7, zone_width=0.1)


def bvp_of(problems, name, **parameters):
    bvp = BoundaryValueProblem.of(trajopt.load(problems / f"{name}.toml"), Budget(1e6))
    bvp.model = bvp.model.with_parameters(**parameters)
    return bvp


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
        ("cnes-10n", Formulation(Regularization(), arrival=Longitude.FREE)),
        ("cnes-10n", Formulation(Regularization(), arrival=Longitude.PARAMETER)),
        ("cnes-10n", Formulation(Regularization(), arrival=Longitude.PARAMETER, constraints_only=True)),
        (
            "eclipse-spiral",
            Formulation(Regularization(), Longitude.FREE, Longitude.FREE),
        ),  # planar, so of deficient rank
    ],
)
def test_the_newton_step_is_the_one_of_least_norm(problems, name, formulation, seed):
    shooting = SingleShooting(bvp_of(problems, name), formulation)
    iterate = shooting.evaluate(unknowns_for(formulation, seed=seed))
    expected = np.linalg.svd(iterate.jacobian, compute_uv=False)
    values, directions = iterate.singular_directions(1e-11)
    assert values == pytest.approx(expected[expected > 1e-11 * expected[0]], rel=1e-9)
    assert directions @ directions.T == pytest.approx(np.eye(len(values)), abs=1e-12)

    step = -np.linalg.lstsq(iterate.jacobian, iterate.residual, rcond=1e-11)[0]
    ahead = shooting.extrapolated(iterate)
    assert iterate.step_length == pytest.approx(np.linalg.norm(step), rel=1e-8)
    assert ahead.unknowns == pytest.approx(shooting.moved(iterate.unknowns, step), rel=1e-7, abs=1e-9)
    assert ahead.outputs == pytest.approx(iterate.outputs + iterate.output_slopes @ step, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(
    ("name", "formulation", "swept"),
    [
        ("cnes-10n", Formulation(Regularization(1e-7), arrival=Longitude.FREE), False),
        ("cnes-10n", Formulation(Regularization(1e-7), arrival=Longitude.FREE), True),
        ("cnes-10n-fuel", Formulation(Regularization(1e-7, throttle_width=0.3), arrival=Longitude.FREE), False),
        ("eclipse-spiral", Formulation(SOFT, Longitude.FREE, Longitude.FREE), False),
        ("eclipse-spiral", Formulation(SOFT, arrival=Longitude.FREE).regularized(nodes=48), False),
    ],
)
def test_tangents_by_differences_match_the_exact_ones(problems, name, formulation, swept):
    shooting = SingleShooting(bvp_of(problems, name, swept_clock=swept), formulation)
    rough = shooting.evaluate(unknowns_for(formulation))
    shooting.nudge = 0.0
    exact = shooting.evaluate(unknowns_for(formulation))
    assert rough.residual == pytest.approx(exact.residual, abs=1e-10)
    assert 0 < np.abs(rough.jacobian - exact.jacobian).max() < 2e-5 * np.abs(exact.jacobian).max()


def test_a_flight_with_events_keeps_its_exact_tangents(problems):
    formulation = Formulation(Regularization(1e-7), Longitude.FREE, Longitude.FREE)
    shooting = SingleShooting(bvp_of(problems, "eclipse-spiral"), formulation)
    assert shooting.nudge
    first = shooting.evaluate(unknowns_for(formulation))
    shooting.nudge = 0.0
    assert (shooting.evaluate(unknowns_for(formulation)).jacobian == first.jacobian).all()


def test_a_long_iteration_pauses_for_the_clock_and_goes_on(problems):
    formulation = Formulation(Regularization(), arrival=Longitude.PARAMETER)
    bvp, looks = bvp_of(problems, "cnes-700mn"), []
    shooting, start = SingleShooting(bvp, formulation), unknowns_for(formulation, span=400.0)
    bvp.meter.check_clock = lambda: looks.append(None)
    assert shooting.solve(start, Correction(80, 0.5, 30)).error < 1e-9
    assert len(looks) > 1

    def second_look_is_late():
        if not looks:
            raise OutOfTimeError
        looks.clear()

    bvp.meter.check_clock = second_look_is_late
    with pytest.raises(OutOfTimeError):
        shooting.solve(start, Correction(80, 0.5, 30))
