"""One input for each cause of failure that the campaign has shown; each file says what its cause is."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import trajopt
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer
from trajopt.search.initial.swarm import SearchBox
from trajopt.search.strategy import CLOSING, ROUND
from trajopt.symbolic.layout import PHASE_SLOT

HARD = Path(__file__).parent / "hard"

# Several of these have an engine far stronger than any real one.
pytestmark = pytest.mark.filterwarnings("ignore:spacecraft.thrust")


class Known(NamedTuple):
    """The least status, and the best cost that has been found: seconds, or kilograms of propellant."""

    status: str
    cost: float
    seeds: int = 1
    is_quick: bool = False


KNOWN = {
    "symmetric-averaged": Known("optimal", 313191, seeds=3, is_quick=True),
    "deep-diver": Known("optimal", 1.76444e6, seeds=3),
    "eccentric-spiral": Known("optimal", 36.7246, seeds=3),
    "eccentric-turn": Known("optimal", 40.2062),
    "finishing-in-shadow": Known("optimal", 213346),
    "flat-hohmann": Known("optimal", 0.0558722),
    "parabola": Known("optimal", 74.1305, seeds=3, is_quick=True),
    "weak-escape": Known("optimal", 854.165, seeds=3, is_quick=True),
    "round-periapsis": Known("optimal", 21853.3, is_quick=True),
    "round-apoapsis": Known("optimal", 22759.0),
    "stated-hyperbola": Known("optimal", 1.84426e6),
    "small-change": Known("optimal", 297307, is_quick=True),
    "small-change-in-leo": Known("optimal", 51796.3),
    "singular-arc": Known("feasible", 0.127335, seeds=3),
    "tangential-thrust": Known("optimal", 826121, is_quick=True),
    "touch-at-minimum": Known("optimal", 57881.4, is_quick=True),
    "eclipse-in-a-short-burn": Known("optimal", 109.669),
    "ending-in-shadow": Known("optimal", 3.8875e6),
    "falling-count": Known("optimal", 79.1686),
    "free-plane": Known("optimal", 495056.5, seeds=2, is_quick=True),
    "false-periapsis": Known("optimal", 37932.85, seeds=2),
    "faint-engine": Known("optimal", 5.25395),
    "symmetric-faint": Known("optimal", 1.37656e6, seeds=3, is_quick=True),
    "flat-arrival": Known("feasible", 82.4646),
    "flat-switching": Known("optimal", 122.575),
    "corner-while-narrowing": Known("optimal", 95.4996),
    "creeping-switches": Known("optimal", 361.939, is_quick=True),
    "nanoradian-trim": Known("optimal", 400.048, is_quick=True),
    "sixteen-burns": Known("optimal", 731.954),
    "burns-that-miss-the-shadow": Known("optimal", 706.380),
    "valley-of-ends": Known("optimal", 220463.5),
    "flipped-apse": Known("optimal", 146.940),
    "shallow-saddle": Known("optimal", 17.5019),
    "folding-throttle": Known("optimal", 142.01, is_quick=True),
    "folding-thrust": Known("optimal", 21490.7),
    "forking-family": Known("optimal", 117.221, seeds=3, is_quick=True),
    "fuel-turn-fewer": Known("optimal", 133.029, seeds=3),
    "gap-in-the-scan": Known("optimal", 1.0477e6),
    "grazing-season": Known("optimal", 2.12864e6),
    "penalised-wait": Known("optimal", 203.03),
    "hidden-family": Known("optimal", 129.287, seeds=3),
    "leaving-near-apogee": Known("optimal", 49214.9, is_quick=True),
    "symmetric-long": Known("optimal", 1.05524e7, seeds=3),
    "longitude-turns-back": Known("optimal", 58811.6),
    "symmetric-many": Known("optimal", 4.18221e6, seeds=3, is_quick=True),
    "mean-costates-crash": Known("optimal", 258.046),
    "narrow-basin": Known("optimal", 35243.7, seeds=3, is_quick=True),
    "narrow-valley": Known("optimal", 23009.6),
    "near-miss": Known("optimal", 1.92944e7),
    "symmetric-near": Known("optimal", 4107.33, seeds=3, is_quick=True),
    "one-turn-more": Known("optimal", 286.887, seeds=3, is_quick=True),
    "pinned-arrival": Known("optimal", 1.13827e6, seeds=3),
    "powered-descent": Known("optimal", 23396.7),
    "round-or-eccentric": Known("optimal", 85.7237, seeds=3),
    "runaway-node": Known("optimal", 772413),
    "skimming": Known("optimal", 403706),
    "riding-a-ceiling": Known("feasible", 2.81149e6),
    "sliding-family": Known("optimal", 2.44993e6, seeds=3),
    "steep-residual": Known("optimal", 176.302, is_quick=True),
    "stiff-penalty": Known("optimal", 2.57649e7),
    "symmetric-underground": Known("optimal", 435470, seeds=3, is_quick=True),
    "through-the-surface": Known("optimal", 106011, seeds=3),
    "thrust-over-gravity": Known("optimal", 11419, is_quick=True),
    "tight-ceiling": Known("optimal", 410796, seeds=3),
    "tiny-burn-under-ceiling": Known("optimal", 134.582),
    "turning-with-arrival": Known("optimal", 1.103144e7),
    "free-initial-apse": Known("optimal", 3.29741e6),
    "mirrored-apse": Known("optimal", 95.8560, seeds=3),
    "mirrored-fork": Known("optimal", 169.302, seeds=3),
    "closed-arrivals": Known("optimal", 3.09042e6, seeds=3),
    "deepest-diver": Known("optimal", 75.7095),
    "lost-swarm": Known("optimal", 68340.3, seeds=2),
    "reversing-trim": Known("feasible", 317.697),
    "unseen-diver": Known("optimal", 3.06729e6),
    "touch-at-apogee": Known("optimal", 1.51499e6),
    "narrow-fork": Known("optimal", 53.7900, is_quick=True),
    "season-edges": Known("optimal", 8.237904e6, seeds=2),
    "departure-near-perigee": Known("optimal", 36.2199, seeds=2),
    "straying-flight": Known("optimal", 243.605),
    "sliding-arrival": Known("optimal", 1574638),
    "grazing-arrival": Known("optimal", 6672.91, is_quick=True),
    "weakly-penalised": Known("optimal", 42.4209),
    "far-along-the-valley": Known("optimal", 105793.9),
    "earlier-meeting": Known("optimal", 8617533),
    "dearer-bearing": Known("optimal", 96.1357),
    "time-to-spare": Known("optimal", 339.472),
    "symmetric-fuel": Known("optimal", 207.339, seeds=3),
    "saddle-found-again": Known("optimal", 76.0863),
    "past-a-saddle": Known("optimal", 521293, seeds=2),
    "escape-falling-back": Known("optimal", 4223128),
    "few-hops": Known("optimal", 68.7236, seeds=3),
    "escape-in-fewer-turns": Known("optimal", 74.2252, seeds=2),
    "outgrown-tail": Known("optimal", 135.414),
    "bearing-under-j2": Known("optimal", 1248419, seeds=3),
    "rounding-in-replay": Known("optimal", 2.72374e7),
    "slowly-closing": Known("optimal", 23728.4, seeds=3),
    "saddle-over-the-floor": Known("optimal", 883444, seeds=3),
    "seldom-solved": Known("feasible", 580282, seeds=2),
    "idle-touch": Known("optimal", 3208307),
    "earlier-on-the-other-branch": Known("optimal", 982803),
    "entered-too-soon": Known("optimal", 131.924, seeds=2),
    "skirting-the-shadow": Known("optimal", 11978.4),
    "bearing-against-j2": Known("optimal", 105.822),
    "two-rings": Known("optimal", 1.451248e7),
    "far-family": Known("optimal", 23357.1, seeds=2),
    "turning-plane": Known("optimal", 188.804),
    "thousand-turns-damped": Known("optimal", 28.3384),
    "unsteerable-eclipse": Known("optimal", 8286637, is_quick=True),
    "unsettled-scan": Known("optimal", 44.4703),
    "slow-season": Known("optimal", 2.35554e7),
    "turns-short": Known("optimal", 5436362),
    "size-alone": Known("optimal", 3918645, seeds=3, is_quick=True),
    "a-turn-too-soon": Known("optimal", 6636052),
    "false-earliest-arrival": Known("optimal", 3062668, is_quick=True),
    "false-leader": Known("optimal", 1.839058e7),
    "lone-sharp-solution": Known("optimal", 3774564, is_quick=True),
    "one-turn-short": Known("optimal", 188.400),
    "dear-first-escape": Known("optimal", 1075486, seeds=2),
    "escape-at-the-equinox": Known("optimal", 8310171),
    "leaving-on-the-exit": Known("optimal", 18043.8, seeds=2),
    "starting-in-shadow": Known("optimal", 149.308, seeds=2),
    "bearing-of-the-burns": Known("optimal", 83.8185),
    "saddle-in-a-climb": Known("optimal", 3827832),
    "riding-the-floor": Known("feasible", 115.757),
    "thousand-turns-over-the-floor": Known("optimal", 92.3120),
    "fold-before-the-scan": Known("feasible", 290.156),
    "years-over-the-floor": Known("feasible", 26.5643),
    "ten-thousand-turns": Known("optimal", 1.297439e8),
}


def test_every_input_has_its_cost_pinned():
    assert {path.stem for path in HARD.glob("*.toml")} == KNOWN.keys()


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        pytest.param(name, seed, marks=() if known.is_quick and not seed else pytest.mark.slow)
        for name, known in KNOWN.items()
        for seed in range(known.seeds)
    ],
)
def test_it_costs_no_more_than_is_known_and_the_replay_agrees(name, seed):
    problem, known = trajopt.load(HARD / f"{name}.toml"), KNOWN[name]
    solution = trajopt.solve(problem, seed=seed)
    cost = solution.propellant_kg if problem.objective.minimize == "fuel" else solution.time_of_flight_s
    assert solution.status in (known.status, "optimal")
    assert cost < known.cost * (1 + 5e-4)
    assert trajopt.verify(solution).passed


def test_half_of_the_swarm_leaves_from_the_far_half_of_an_ellipse():
    context = Context.of(trajopt.load(HARD / "leaving-near-apogee.toml"))
    rng = np.random.default_rng(0)
    box = SearchBox(context, Explorer(context).direct_formulation, context.bvp.estimate.span_range)
    anomalies = box.unknowns(rng.random((2000, box.dimensions)))[:, PHASE_SLOT] - math.radians(46.690 + 341.592)
    beyond_the_minor_axis = np.cos(anomalies) < -0.85475
    assert beyond_the_minor_axis.mean() == pytest.approx(0.5, abs=0.04)  # even in true anomaly, it would be 0.17


def test_every_seed_turns_small_costates_of_shape_to_their_best_bearing():
    problem = trajopt.load(HARD / "bearing-of-the-burns.toml")
    estimates = [trajopt.solve(problem, seed=seed, method="averaged").propellant_kg for seed in range(3)]
    assert max(estimates) < min(estimates) * (1 + 1e-4)


@pytest.mark.slow
def test_a_saddle_on_a_long_flight_far_above_the_floor_starts_no_search_under_the_penalty():
    stages = [record.name for record in trajopt.solve(trajopt.load(HARD / "saddle-in-a-climb.toml")).history]
    assert "second order" in stages
    assert "exterior penalty" not in stages


def test_a_transfer_whose_longitude_turns_back_is_saved_whole_and_verifies(tmp_path):
    solution = trajopt.solve(trajopt.load(HARD / "longitude-turns-back.toml"))
    assert (np.diff(solution.table["true_longitude_rad"]) < -1e-6).any()
    solution.save(tmp_path / "result")
    loaded = trajopt.load_solution(tmp_path / "result")
    assert loaded.status == "optimal"
    assert trajopt.verify(loaded).passed
    last = [solution.table[f"{axis}_km"][-1] for axis in "xyz"]
    assert loaded.at(solution.time_of_flight_s).position_km == pytest.approx(last, abs=1e-5)


def test_a_transfer_that_would_pass_through_earth_touches_the_default_floor():
    solution = trajopt.solve(trajopt.load(HARD / "through-the-surface.toml"))
    assert solution.status == "optimal"
    assert solution.lowest_altitude_km == pytest.approx(63.78137, abs=1e-4)
    assert trajopt.verify(solution).passed


def _only_for_least_time(stage):
    return lambda search: None if search.context.bvp.fuel else stage(search)


def test_where_no_extremal_is_found_the_quickest_transfer_and_a_coast_is_called_feasible(circles, monkeypatch):
    for name in ("short burns", "refinement"):
        monkeypatch.setitem(ROUND, name, _only_for_least_time(ROUND[name]))
    monkeypatch.delitem(CLOSING, "basin hopping")
    duration_s = 1.5 * math.pi * math.sqrt(15000**3 / 398600.4418)
    solution = trajopt.solve(circles(10000, 20000, 5000, minimize="fuel", duration_s=duration_s))
    assert solution.status == "feasible"
    assert "switching_law" in solution.unmet
    assert trajopt.verify(solution).passed
