"""The test of second order, against transfers known to be minima or not, and against a direct transcription."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import null_space

import trajopt
from benchmarks.campaign.missions import draw_mission
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.second_order import along, fixed_but, second_order
from trajopt.bvp.transitions import ROWS
from trajopt.bvp.verdict import judge
from trajopt.results.flown import Flown
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.homotopy.longitude import curve_from
from trajopt.search.initial.guess import unknowns_of
from trajopt.search.options import Options
from trajopt.search.options.strategy import Rounds
from trajopt.search.stages.second_order import off_saddle
from trajopt.search.state import Search
from trajopt.symbolic.layout import GIVEN, TIME, L

MU = 398600.4418
PLANAR = ("initial.f=0.2", "initial.h=0", "initial.p=20000 km", "target.p=30000 km", "spacecraft.thrust=15 N")


@pytest.mark.parametrize("name", ["cnes-60n", "cnes-10n", "earth-mars", "eclipse-spiral", "mars-launch"])
def test_published_optima_are_minima(solved, name):
    assert solved(name).second_order.verdict == "minimum"


@pytest.mark.parametrize("seed", range(5))  # the same transfer, but for rounding, which once chose the field
def test_a_flight_past_its_conjugate_point_is_caught_and_its_neighbours_meet_it_there(solved, seed):
    solution = trajopt.solve(solved("cnes-10n", "spacecraft.thrust=30 N").problem, seed=seed)
    extremal = solution._extremal

    def flown(change):
        point = extremal.first_point.copy()
        point[ROWS] += change
        point[GIVEN] += 4 * (point[GIVEN] - point[L])
        return replace(extremal, first_point=point)

    longer = flown(0.0)
    found = along(longer, (fixed_but(), fixed_but()))
    assert found.verdict == "not a minimum"
    assert found.conjugate_time_s > solution.time_of_flight_s

    field, time = np.array(found._descent), found.conjugate_time_s / extremal.model.units.time_s
    clocks = longer.path.at_times(np.array([time / 2, time]))[:, L]
    ahead, behind = (
        flown(side * field / np.linalg.norm(field)).path.at_clocks(clocks)[:, : TIME + 1] for side in (1e-6, -1e-6)
    )
    halfway, there = np.linalg.norm(ahead - behind, axis=1)
    assert there < 1e-3 * halfway


@pytest.fixture(scope="module")
def maximum(solved):
    """The first point past the best transfer at which the time is stationary in the final longitude again."""
    best = solved("cnes-10n", *PLANAR)
    context, formulation = Context.of(best.problem), Formulation(Regularization(), arrival=Longitude.PARAMETER)
    start = converge(context, formulation, unknowns_of(context, best._extremal))
    curve = curve_from(context, start, "arrival", 1.0, context.options.scan.stride)
    top = next(one for one, following in itertools.pairwise(curve) if following.objective < one.objective)
    iterate = converge(context, formulation.with_end("arrival", Longitude.FREE), top.unknowns)
    assert iterate.unknowns[FINAL_LONGITUDE] > start.unknowns[FINAL_LONGITUDE] + 0.3
    return iterate


def test_a_maximum_between_two_minima_in_the_final_longitude_is_caught(maximum):
    extremal = judge(maximum)
    assert (extremal.status, second_order(extremal).verdict) == ("optimal", "not a minimum")


def test_the_search_steps_off_it_downhill(maximum):
    search = Search(
        Context.of(maximum.bvp.model.problem, options=Options(rounds=Rounds(untested_steps=0))), lambda _: None
    )
    search.incumbents.enter(maximum)
    off_saddle(search)
    assert search.incumbents.cost < maximum.objective * 0.999
    assert second_order(search.incumbents.best).verdict == "minimum"


def least_eigenvalue_of_a_transcription(extremal, count=48):
    """Of the reduced Hessian. Polar coordinates by Runge and Kutta, and one steering angle in each equal piece."""
    problem, flown, first = extremal.model.problem, Flown(extremal), extremal.first_point[L]
    craft, radius_km = problem.spacecraft, problem.target.p_km
    speed, sweep = np.sqrt(MU / radius_km), extremal.first_point[GIVEN] - first
    push = 1e-3 * craft.thrust_n / craft.mass_kg * radius_km / speed**2
    flow, start = push * speed / craft.exhaust_velocity_km_s, flown.at(np.zeros(1))
    r = np.linalg.norm(start.position_km)
    state = [r / radius_km, start.position_km[0] @ start.velocity_km_s[0] / r / speed]
    state += [np.linalg.norm(np.cross(start.position_km, start.velocity_km_s)) / r / speed, 0.0]

    def rates(y, angle):
        r, up, on, t = y
        size = push / (1 - flow * t)
        return (
            r
            / on
            * np.array([up, on**2 / r - r**-2 + size * np.sin(angle), size * np.cos(angle) - up * on / r, 1 + 0 * t])
        )

    def ends(z):
        """The misses of a circular orbit, and the time."""
        y, h = np.outer(state, np.ones(len(z))), z[:, -1] / count / 2
        for angle in z[:, :-1].T.repeat(2, axis=0):
            k1 = rates(y, angle)
            k2 = rates(y + h / 2 * k1, angle)
            k3 = rates(y + h / 2 * k2, angle)
            y = y + h / 6 * (k1 + 2 * k2 + 2 * k3 + rates(y + h * k3, angle))
        return y.T - [1, 0, 1, 0]

    def jacobian(z):
        return (
            ends((z[:, None] + 1e-20j * np.eye(count + 1)).reshape(-1, count + 1)).imag.reshape(len(z), count + 1, 4)
            / 1e-20
        )

    middles = first + sweep * (np.arange(count) + 0.5) / count
    z = np.append(flown.sample(extremal.path.at_clocks(middles)).alpha_rad, sweep)
    for _ in range(14):
        slopes, *nudged = jacobian(z + np.vstack([0 * z, 1e-6 * np.eye(count + 1)]))
        weights = np.append(np.linalg.lstsq(slopes[:, :3], -slopes[:, 3])[0], 1.0)
        hessian, misses = (np.array(nudged) - slopes) @ weights / 1e-6, ends(z[None])[0, :3]
        system = np.block([[hessian, slopes[:, :3]], [slopes[:, :3].T, np.zeros((3, 3))]])
        step = -np.linalg.solve(system, np.r_[slopes @ weights, misses])[:-3]
        z += step / max(1.0, 4 * np.abs(step).max())
    assert np.abs(step).max() < 1e-6
    assert abs(z[-1] - sweep) < 0.3
    along_constraints = null_space(slopes[:, :3].T)
    return np.linalg.eigvalsh(along_constraints.T @ (hessian + hessian.T) @ along_constraints)[0]


def test_the_verdicts_agree_with_the_reduced_hessian_of_a_direct_transcription(solved, maximum):
    best = solved("cnes-10n", *PLANAR)
    assert best.second_order.verdict == "minimum"
    assert least_eigenvalue_of_a_transcription(best._extremal) > 0 > least_eigenvalue_of_a_transcription(judge(maximum))


def test_a_symmetry_leaves_it_undecided_and_says_so(solved):
    found = solved("cnes-10n", *PLANAR[1:], "initial.f=0", "initial.true_longitude=free").second_order
    assert (found.verdict, "symmetry" in found.reason) == ("undecided", True)


def test_a_mission_with_time_to_spare_on_its_target_is_a_minimum_all_the_same():
    problem = draw_mission(1179).problem
    found = trajopt.solve(problem)
    assert (found.arcs[-1].kind, found.second_order.verdict) == ("coast", "minimum")
    sooner = trajopt.Objective(minimize="fuel", duration_s=found.time_of_flight_s - found.arcs[-1].duration_s / 2)
    assert trajopt.solve(replace(problem, objective=sooner)).final_mass_kg == pytest.approx(
        found.final_mass_kg, rel=1e-8
    )


def test_an_estimate_has_no_verdict_and_no_sensitivities(solved):
    estimate = solved("cnes-10n", method="averaged")
    assert (estimate.second_order.verdict, dict(estimate.sensitivities)) == ("undecided", {})
    with pytest.raises(trajopt.InputError, match="no family"):
        estimate.derivatives("spacecraft.thrust")
