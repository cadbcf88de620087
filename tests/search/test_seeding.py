"""The places about the estimate, held to the slope of a spiral's delta-v and to the costates of true extremals."""

from pathlib import Path

import numpy as np
import pytest

import trajopt
from trajopt.bvp.estimate import delta_v_gradient
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer
from trajopt.search.initial.seeding import Seeding
from trajopt.search.initial.swarm import SearchBox
from trajopt.symbolic.layout import SLOW_SLOTS


def explorer_and_box(path, *settings):
    explorer = Explorer(context := Context.of(trajopt.load(path, list(settings))))
    return explorer, SearchBox(context, explorer.direct_formulation, context.bvp.estimate.span_range)


def test_the_gradient_of_a_climb_between_circles_is_that_of_the_circular_speed(problems):
    flat = ("initial.f=0", "initial.h=0")
    estimate = explorer_and_box(problems / "cnes-10n.toml", *flat)[0].context.bvp.estimate
    speed = estimate.ends[0][0] ** -0.5
    assert delta_v_gradient(estimate) == pytest.approx([-speed / 2, 0, 0, 0, 0], abs=1e-3)


@pytest.mark.parametrize("name", ["cnes-10n", "earth-venus"])
def test_the_estimate_points_along_the_costates_of_the_best_solution(problems, name):
    explorer, box = explorer_and_box(problems / f"{name}.toml")
    with np.errstate(all="ignore"):
        explorer.explore_directly(1)
    found, estimated = explorer.archive.best.unknowns[:SLOW_SLOTS], Seeding.of(box).multipliers
    assert found @ estimated > 0.7 * np.linalg.norm(found) * np.linalg.norm(estimated)


def test_half_of_the_places_are_shorter_than_the_estimate(problems):
    _, box = explorer_and_box(problems / "cnes-10n.toml")
    places = Seeding.of(box).draw_in(np.random.default_rng(0).random((2000, box.dimensions)), 0.25)
    spans = np.interp(places[:, -1], (0, 1), box.span_range)
    assert np.median(spans) == pytest.approx(box.context.span, rel=0.05)


def test_a_free_initial_element_leaves_the_places_uniform():
    assert Seeding.of(explorer_and_box(Path(__file__).parent / "hard" / "free-initial-apse.toml")[1]) is None
