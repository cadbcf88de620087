"""The first round's swarm: its starts are nearly solved, ranked by cost, and the same on any number of threads."""

import numpy as np
import pytest

import trajopt
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer


def first_starts(path, *settings):
    """The starts as iterates, and the flights spent on finding them."""
    context = Context.of(trajopt.load(path, list(settings)))
    explorer = Explorer(context)
    formulation = explorer.direct_formulation
    with np.errstate(all="ignore"):
        starts = explorer.multistart.starts(formulation, context.bvp.estimate.span_range, 1, 6)
    flights = context.budget.flights
    iterates = [context.shooting(formulation).evaluate(start) for start in starts]
    context.close()
    return iterates, flights


@pytest.mark.parametrize("name", ["earth-mars", "cnes-60n"])
def test_the_first_start_is_the_cheapest_that_nearly_meets_the_target(problems, name):
    iterates, flights = first_starts(problems / f"{name}.toml")
    near = [iterate for iterate in iterates if iterate.error < 0.1]
    assert near[0] is iterates[0]
    assert near[0].objective == pytest.approx(min(iterate.objective for iterate in near), rel=1e-2)
    assert 150 <= flights < 300


def test_the_threads_do_not_change_the_starts(problems):
    one, two = (first_starts(problems / "cnes-10n.toml", f"solver.threads={count}")[0] for count in (1, 2))
    assert one
    assert [iterate.unknowns.tolist() for iterate in one] == [iterate.unknowns.tolist() for iterate in two]


def test_a_stated_size_gives_a_swarm_that_only_flies(problems):
    assert first_starts(problems / "cnes-60n.toml", "solver.swarm_size=20", "solver.generations=3")[1] == 20 * 4
