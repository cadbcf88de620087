"""Direct descent over the steering, against the extremal that shooting finds."""

import numpy as np
import pytest

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.regularization import Regularization
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.explorer import Explorer
from trajopt.search.homotopy.thrust import descend


def test_a_slower_transfer_descends_to_the_time_of_the_extremal(circles):
    context = Context.of(circles(10000, 14000, 200, last_deg=5))
    explorer = Explorer(context)
    explorer.explore_directly(1)
    best = explorer.archive.best
    extremal = converge(context, Formulation(Regularization(1e-10), arrival=Longitude.FREE), best.unknowns)

    pinned = Formulation(Regularization(1e-10), constraints_only=True)
    further = converge(context, pinned, extremal.unknowns + 0.5 * np.eye(FIRST_TOUCH)[FINAL_LONGITUDE])
    slower = converge(context, pinned.with_end("arrival", Longitude.PARAMETER), further.unknowns)
    assert slower.objective > 1.005 * extremal.objective
    assert descend(context, slower).objective == pytest.approx(extremal.objective, rel=1e-6)
