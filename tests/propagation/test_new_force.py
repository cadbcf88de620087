"""A force that is added to `symbolic/forces.py`, and nowhere else, acts on coasts too."""

import subprocess
import sys
from dataclasses import dataclass, replace

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import trajopt
from trajopt.orbits.elements import equinoctial_to_cartesian
from trajopt.propagation.prepare import prepare
from trajopt.propagation.propagator import Propagator, point_at
from trajopt.symbolic import forces, hamiltonian
from trajopt.symbolic.layout import MASS, TIME, L
from trajopt.symbolic.structure import Structure

PUSH = 1e-3


@dataclass(frozen=True, kw_only=True)
class Pushed(Structure):
    """Its own `repr` keeps its kernels apart from the real ones."""

    outward_push: float = PUSH


def test_a_coast_feels_a_new_force(problems, monkeypatch, tmp_path):
    model = prepare(trajopt.load(problems / "earth-mars.toml"))
    assert Propagator(model, model.exact).closed_coasts
    monkeypatch.setenv("TRAJOPT_CACHE", str(tmp_path))
    monkeypatch.setattr(
        hamiltonian, "perturbation", lambda terms: forces.perturbation(terms) + sympy.Matrix([PUSH, 0, 0])
    )
    model = replace(model, structure=Pushed(**vars(model.structure)), horizon=np.inf)
    elements = np.array([1.0, 0.1, 0.2, 0.05, 0.0, 0.3])
    (end,), _ = Propagator(model, model.exact).fly_many(point_at(elements, np.full(7, 1e-4), 8.0)[None])
    assert end[MASS] == 1

    def rates(_, state):
        radius = np.linalg.norm(state[:3])
        return [*state[3:], *state[:3] * (PUSH / radius - 1 / radius**3)]

    flown = solve_ivp(rates, (0, end[TIME]), equinoctial_to_cartesian(elements, 1.0), "DOP853", rtol=1e-12, atol=1e-13)
    assert equinoctial_to_cartesian(end[: L + 1], 1.0) == pytest.approx(flown.y[:, -1], abs=1e-9)


def test_a_warm_solve_knows_its_coasts_without_sympy_or_numba(solved, problems):
    solved("earth-mars")
    script = (
        "import sys, trajopt; propagator = trajopt.solve(trajopt.load(sys.argv[1]))._flown.trajectory.propagator;"
        "print(propagator.closed_coasts, 'sympy' in sys.modules, 'numba' in sys.modules)"
    )
    command = [sys.executable, "-c", script, str(problems / "earth-mars.toml")]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.split() == [
        "True",
        "False",
        "False",
    ]
