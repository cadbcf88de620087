"""Direct descent over the steering, against the extremal that shooting finds."""

import numpy as np
import pytest

from trajopt.search.crew import Crew
from trajopt.search.descent import descend
from trajopt.search.explore import Explorer
from trajopt.search.formulation import Formulation, Hold, Level
from trajopt.search.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.search.newton import converge
from trajopt.search.strategy import context_for


def test_a_slower_transfer_descends_to_the_time_of_the_extremal(circles):
    context = context_for(circles(10000, 14000, 200, last_deg=5), Crew(60.0, 1, None))
    explorer = Explorer(context, np.random.default_rng(0))
    explorer.explore_directly(1)
    best = min(explorer.atlas.candidates, key=lambda item: item.cost)
    extremal = converge(context, Formulation(Level(1e-10), arrival=Hold.FREE), best.unknowns)

    pinned = Formulation(Level(1e-10), boundary_only=True)
    further = converge(context, pinned, extremal.unknowns + 0.5 * np.eye(FIRST_TOUCH)[FINAL_LONGITUDE])
    slower = converge(context, pinned.holding("arrival", Hold.LOOSE), further.unknowns)
    assert slower.cost > 1.005 * extremal.cost
    assert descend(slower).cost == pytest.approx(extremal.cost, rel=1e-6)
