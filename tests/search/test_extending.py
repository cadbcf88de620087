"""The worked examples of docs/architecture.md, run as they stand."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
import sympy

import trajopt
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.verdict import judge
from trajopt.propagation import model
from trajopt.search.context import Context
from trajopt.search.corrector import converge, polish
from trajopt.search.explorer import Explorer
from trajopt.symbolic import constraints, kinematics

PAGE = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text(encoding="utf-8")
MISS, _, HOMOTOPY = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


def test_a_new_constraint_is_one_expression_and_gets_its_transversality(circles, monkeypatch):
    usual_miss, usual_end = constraints._miss, model.end_of

    def miss(kind, wanted):
        added = eval("{" + MISS + "}", vars(kinematics) | {"sqrt": sympy.sqrt, "wanted": wanted})  # noqa: S307
        return added[kind] if kind in added else usual_miss(kind, wanted)

    def end_of(problem, orbit, *, departure, **options):
        """The target's stated a stands for its semiminor axis."""
        end = usual_end(problem, orbit, departure=departure, **options)
        return end if departure else replace(end, shape=replace(end.shape, constraints=("semiminor_axis",)))

    monkeypatch.setattr(constraints, "_miss", miss)
    monkeypatch.setattr(model, "end_of", end_of)
    start = trajopt.ClassicalOrbit(a_km=12000, e=0.3, i_rad=0, raan_rad=0, argp_rad=0, true_anomaly_rad=0)
    problem = replace(circles(8000, 9000, 100, planar=True), initial=start, target=trajopt.ClassicalOrbit(a_km=13000))
    solution = trajopt.solve(problem)
    p_km, f, g, e, lam_p, lam_f, lam_g = (
        solution.table[name][-1] for name in ["p_km", "f", "g", "e", "lam_p", "lam_f", "lam_g"]
    )
    assert solution.status == "optimal"
    assert p_km / (1 - e**2) ** 0.5 == pytest.approx(13000, rel=1e-8)
    by_e = p_km / solution.units.length_km * e / (1 - e**2)  # the costates lie along that axis's gradient
    assert [lam_f / lam_p, lam_g / lam_p] == pytest.approx([by_e * f / e, by_e * g / e], abs=1e-6)


def test_a_new_homotopy_leads_to_the_transfer_that_the_search_finds(circles):
    keplerian = replace(circles(8000, 10000, 150, first_deg=30, last_deg=28), forces=trajopt.Forces(zonal=(0.0,)))
    oblate = replace(keplerian, forces=trajopt.Forces(zonal=(1.08263e-3,)))
    explorer, context, example = Explorer(Context.of(keplerian)), Context.of(oblate), {}
    explorer.explore_directly(2)
    exact = Formulation(Regularization(1e-10), arrival=Longitude.FREE)
    exec(HOMOTOPY, example)  # noqa: S102
    found, arrived = example["with_oblateness"](
        context, converge(explorer.context, exact, explorer.archive.best.unknowns)
    )
    extremal = judge(polish(context, found))
    assert (arrived, extremal.status) == (True, "optimal")
    assert extremal.cost * extremal.model.units.time_s == pytest.approx(
        trajopt.solve(oblate).time_of_flight_s, rel=1e-8
    )
