"""A thruster's power and exhaust speed along a flight."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.polynomial import polyval

from trajopt.problem.model import Problem


def available_kw(problem: Problem, position_km: np.ndarray) -> np.ndarray:
    """What the arrays leave for the thruster at each row of positions."""
    assert problem.power is not None
    return np.array([*map(problem.power.available_kw, np.linalg.norm(position_km, axis=1).tolist())])


def input_kw(problem: Problem, position_km: np.ndarray) -> np.ndarray:
    """What the thruster draws if it runs. Where it cannot, its least power."""
    assert problem.thruster is not None
    least_kw, most_kw = problem.thruster.min_power_kw, problem.thruster.max_power_kw
    return np.asarray(np.clip(available_kw(problem, position_km), least_kw, most_kw))


def exhaust_velocity_km_s(problem: Problem, position_km: np.ndarray) -> np.ndarray:
    assert problem.thruster is not None
    power_kw = input_kw(problem, position_km)
    return np.asarray(
        polyval(power_kw, problem.thruster.thrust_mn) / polyval(power_kw, problem.thruster.mass_flow_mg_s)
    )
