"""The rough sizes of a transfer whose initial orbit is partly free."""

from dataclasses import replace

import pytest

import trajopt
from trajopt.search.context import Context

TARGET = trajopt.ClassicalOrbit(a_km=36000, e=0.7, i_rad=1.1, raan_rad=2.2, argp_rad=4.0)


@pytest.mark.parametrize("free", [("argp_rad",), ("raan_rad", "argp_rad"), ("e", "i_rad", "raan_rad", "argp_rad")])
def test_a_free_initial_element_is_taken_at_the_targets_value(problems, free):
    aligned = replace(TARGET, a_km=26000, true_anomaly_rad=0.0)
    problem = replace(trajopt.load(problems / "cnes-10n.toml"), target=TARGET)

    def delta_v_km_s(initial):
        bvp = Context.of(replace(problem, initial=initial)).bvp
        return bvp.estimate.delta_v * bvp.model.units.speed_km_s

    assert delta_v_km_s(replace(aligned, **dict.fromkeys(free))) == pytest.approx(delta_v_km_s(aligned), rel=0.01)
