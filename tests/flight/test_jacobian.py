"""The exact Jacobian of the shooting function, against central differences."""

import numpy as np
import pytest

import trajopt
from trajopt.flight.prepare import prepare, with_horizon
from trajopt.search.context import Context
from trajopt.search.crew import Crew
from trajopt.search.estimate import estimate
from trajopt.search.formulation import Formulation, Hold, Level
from trajopt.search.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.search.shooting import Shooter
from trajopt.symbolic.layout import ENERGY_SLOT, MASS_SLOT, PHASE_SLOT, SLOW_SLOTS

FREE_APSE = {"a_km": 12000, "e": 0.2, "i_rad": 0.3, "raan_rad": 0.4}
CASES = {
    "eclipses": ("eclipse-spiral", Formulation(Level(), Hold.FREE, Hold.FREE), {"ENTRY", "EXIT"}),
    "damped jumps": ("eclipse-spiral", Formulation(Level(damping=0.5), Hold.FREE, Hold.FREE), {"ENTRY", "EXIT"}),
    "a touch": ("eclipse-spiral", Formulation(Level(), Hold.FREE, Hold.FREE, touches=((0, 9.2),)), {"TOUCH"}),
    "corners": ("eclipse-spiral", Formulation(Level(), Hold.EDGE, Hold.EDGE, 0, 0), {"ENTRY"}),
    "switches": ("eclipse-fuel-6-days", Formulation(Level(), arrival=Hold.FREE), {"SWITCH", "ENTRY", "EXIT"}),
    "the swept clock": ("eclipse-spiral", Formulation(Level(), Hold.FREE, Hold.FREE), {"ENTRY", "EXIT"}),
    "a free departure": ("eclipse-spiral", Formulation(Level(), Hold.FREE, Hold.FREE), {"ENTRY"}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_jacobian_matches_central_differences(problems, case):
    name, formulation, marks = CASES[case]
    problem = trajopt.load(problems / f"{name}.toml")
    if case in ("a free departure", "the swept clock"):
        initial, objective = trajopt.ClassicalOrbit(**FREE_APSE), trajopt.Objective()
        problem = trajopt.Problem(**vars(problem) | {"initial": initial, "objective": objective})
    model = with_horizon(prepare(problem), 1e4).with_parameters(swept_clock=case == "the swept clock")
    shooter = Shooter(Context(model, estimate(model), Crew(1e6, 1, None)), formulation)
    unknowns = np.zeros(FIRST_TOUCH + len(formulation.touches))
    unknowns[:SLOW_SLOTS] = -0.5, 0.1, -0.15, 0.05, 0.07
    unknowns[[ENERGY_SLOT, MASS_SLOT, PHASE_SLOT, FINAL_LONGITUDE]] = 0.1, 0.05, 4.6, 20.5
    unknowns[FIRST_TOUCH:] = -1e-3

    shot = shooter.shoot(unknowns)
    assert marks <= {leg.ended_by.name for leg in shot.trajectory().legs[:-1]}
    for column, slot in enumerate(shooter.active):
        nudge = 1e-6 * shooter.scales[column] * np.eye(len(unknowns))[slot]
        ahead, behind = shooter.shoot(unknowns + nudge), shooter.shoot(unknowns - nudge)
        slopes = shot.figure_slopes[shooter.rows, column]
        differences = (ahead.figures - behind.figures)[shooter.rows] / 2e-6
        assert slopes == pytest.approx(differences, abs=1e-6 * max(1, np.abs(slopes).max())), slot
