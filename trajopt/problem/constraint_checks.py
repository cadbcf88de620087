"""Checks that a user's path constraints leave room for the two ends."""

from __future__ import annotations

import math
from typing import Any

from trajopt.errors import InputError
from trajopt.problem.end_radii import end_elements, has_fixed_place
from trajopt.problem.parts import Statement

_SAMPLES = 3600  # round an orbit whose phase is free
_ON_LIMIT = 1e-9  # of the expression's greatest size round the orbit


def check_path_constraints(problem: Statement) -> None:
    """Refuse an end that is a fixed point outside a constraint, or a fixed orbit with no point inside it."""
    clearances = getattr(problem.custom, "_clearances", None)  # physics that is only recorded as text has none
    if problem.custom is None or clearances is None or "path_constraints[0]" not in problem.custom.describe():
        return
    for end, name in (("initial", "the start"), ("target", "the target")):
        known, is_point = end_elements(problem, end), has_fixed_place(problem, end)
        is_moving = end == "target" and not is_point and "true_longitude" in known
        if is_moving or not known.keys() >= {*"pfghk", *["true_longitude"] * is_point}:
            continue
        for index, values in clearances(_round_the_orbit(problem, end, known)).items():
            best = values[0] if is_point else values.max()
            # Between two samples it may rise by about as much as it does from one to the next.
            slack = _ON_LIMIT * abs(values).max() + (0.0 if is_point else abs(values[1:] - values[:-1]).max())
            if best < -slack or (is_point and math.isnan(best)):
                where = f"{best:.7g} at {name}" if is_point else f"at most {best:.7g} on the orbit of {name}"
                reason = f"must stay at or above 0, and is {where}; loosen it, or change the {end} orbit"
                raise InputError(reason, f"custom.path_constraints[{index}]")


def _round_the_orbit(problem: Statement, end: str, known: dict[str, float]) -> dict[str, Any]:
    """The symbols' values at points of an end's orbit, from its own point on. The time is there if it is fixed."""
    import numpy as np  # late: only custom physics needs these

    from trajopt.orbits.elements import equinoctial_to_cartesian

    longitudes = known.get("true_longitude", 0.0) + np.linspace(0, math.tau, _SAMPLES)
    longitudes = longitudes[1 + known["f"] * np.cos(longitudes) + known["g"] * np.sin(longitudes) > 0]
    elements = np.column_stack(np.broadcast_arrays(*(known[name] for name in "pfghk"), longitudes))
    position = equinoctial_to_cartesian(elements, problem.body.mu_km3_s2)[:, :3].T
    named: dict[str, Any] = dict(zip("xyz", position, strict=True))
    named |= {
        "r": np.linalg.norm(position, axis=0),
        "mu": problem.body.mu_km3_s2,
        "body_radius": problem.body.radius_km,
    }
    t_s = 0.0 if end == "initial" else problem.objective.duration_s
    return named if t_s is None else named | {"t": np.full(len(longitudes), t_s)}
