"""The exact Jacobian of the shooting function, against central differences."""

import numpy as np
import pytest

import trajopt
from trajopt.bvp.estimate import estimate
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.shooting import SingleShooting
from trajopt.propagation.prepare import prepare, with_horizon
from trajopt.propagation.propagator import BurnWindows, ProximalTerm
from trajopt.search.budget import Budget
from trajopt.symbolic.layout import ENERGY_SLOT, MASS_SLOT, PHASE_SLOT, SLOW_SLOTS

FREE_APSE = {"a_km": 12000, "e": 0.2, "i_rad": 0.3, "raan_rad": 0.4}
CASES = {
    "eclipses": ("eclipse-spiral", Formulation(Regularization(), Longitude.FREE, Longitude.FREE), {"ENTRY", "EXIT"}),
    "damped jumps": (
        "eclipse-spiral",
        Formulation(Regularization(damping=0.5), Longitude.FREE, Longitude.FREE),
        {"ENTRY", "EXIT"},
    ),
    "a touch": (
        "eclipse-spiral",
        Formulation(Regularization(), Longitude.FREE, Longitude.FREE, touches=((0, 9.2),)),
        {"TOUCH"},
    ),
    "corners": ("eclipse-spiral", Formulation(Regularization(), Longitude.CORNER, Longitude.CORNER, 0, 0), {"ENTRY"}),
    "switches": (
        "eclipse-fuel-6-days",
        Formulation(Regularization(), arrival=Longitude.FREE),
        {"SWITCH", "ENTRY", "EXIT"},
    ),
    "held switches": (
        "eclipse-fuel-6-days",
        Formulation(
            Regularization(proximal=ProximalTerm((5.5, 7.0, 11.0, 13.5, 18.0, 19.0), 3.0, 2.0)), arrival=Longitude.FREE
        ),
        {"SWITCH", "ENTRY", "EXIT"},
    ),
    "a restart delay": (
        "eclipse-spiral",
        Formulation(Regularization(), Longitude.FREE, Longitude.FREE),
        {"ENTRY", "EXIT", "RESTART"},
    ),
    "a dropped burn and a held one": (
        "eclipse-fuel-6-days",
        Formulation(Regularization(windows=BurnWindows(((10.0, 14.0),), ((5.5, 7.0),))), arrival=Longitude.FREE),
        {"SWITCH", "ENTRY", "EXIT"},
    ),
    "the swept clock": (
        "eclipse-spiral",
        Formulation(Regularization(), Longitude.FREE, Longitude.FREE),
        {"ENTRY", "EXIT"},
    ),
    "a free departure": ("eclipse-spiral", Formulation(Regularization(), Longitude.FREE, Longitude.FREE), {"ENTRY"}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_jacobian_matches_central_differences(problems, case):
    name, formulation, marks = CASES[case]
    problem = trajopt.load(problems / f"{name}.toml")
    if case in ("a free departure", "the swept clock"):
        initial, objective = trajopt.ClassicalOrbit(**FREE_APSE), trajopt.Objective()
        problem = trajopt.Problem(**vars(problem) | {"initial": initial, "objective": objective})
    if case == "a restart delay":
        problem = trajopt.Problem(**vars(problem) | {"restart_delay_s": 400.0})
    model = with_horizon(prepare(problem), 1e4).with_parameters(swept_clock=case == "the swept clock")
    shooting = SingleShooting(BoundaryValueProblem(model, estimate(model), Budget(1e6)), formulation)
    unknowns = np.zeros(FIRST_TOUCH + len(formulation.touches))
    unknowns[:SLOW_SLOTS] = -0.5, 0.1, -0.15, 0.05, 0.07
    unknowns[[ENERGY_SLOT, MASS_SLOT, PHASE_SLOT, FINAL_LONGITUDE]] = 0.1, 0.05, 4.6, 20.5
    unknowns[FIRST_TOUCH:] = -1e-3

    iterate = shooting.evaluate(unknowns)
    assert marks <= {leg.ended_by.name for leg in iterate.trajectory().legs[:-1]}
    for column, slot in enumerate(shooting.active):
        nudge = 1e-6 * shooting.scales[column] * np.eye(len(unknowns))[slot]
        ahead, behind = shooting.evaluate(unknowns + nudge), shooting.evaluate(unknowns - nudge)
        slopes = iterate.output_slopes[shooting.rows, column]
        differences = (ahead.outputs - behind.outputs)[shooting.rows] / 2e-6
        assert slopes == pytest.approx(differences, abs=1e-6 * max(1, np.abs(slopes).max())), slot
