"""The verifier's say in a result's status: nothing that it rejects is called a transfer, or optimal."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.results.solution import Solution
from trajopt.search.findings import Findings
from trajopt.symbolic.layout import F, G, H, K, L

# Near a straight fall, or an inclination of 180 deg, the elements lose digits that the solver's residuals do not show.
_LEAST_P_OVER_R, _MOST_TILT = 0.01, 20.0


def _is_routine(extremal: Extremal) -> bool:
    """An extremal of the built-in physics in well-conditioned elements. Replaying one takes longer than many solves."""
    f, g, h, k, longitude = extremal.path.nodes[:, [F, G, H, K, L]].T
    regular = np.min(1 + f * np.cos(longitude) + g * np.sin(longitude)) > _LEAST_P_OVER_R
    builtin = extremal.model.problem.custom is None
    is_free = extremal.regularization.proximal is None
    return bool(extremal.status == "optimal" and is_free and builtin and regular and np.hypot(h, k).max() < _MOST_TILT)


def _as_replayed(findings: Findings, solution: Solution) -> Findings:
    """The findings with the status that the verifier bears out."""
    from trajopt.results.verification.run import verify  # late: it imports much of SciPy

    best = findings.best
    assert best is not None
    if not (failures := verify(solution).failures):
        return findings
    names, worst = ", ".join(check.name for check in failures), max(check.value for check in failures)
    if best.status == "optimal":  # it may still be a transfer
        return replace(findings, best=best.missing("replayed_optimality", worst))
    failure = f"the independent replay rejects the transfer that was found, on: {names}; try another seed"
    return replace(findings, best=best.missing("replay", worst), failure=failure)


def confirmed(findings: Findings, solution_of: Callable[[Findings], Solution], *, always: bool) -> Solution:
    """The solution of findings that have a flight. If the replay rejects it, the other extremals take its place."""
    assert findings.best is not None
    solution = solution_of(findings)
    if solution.status not in ("optimal", "feasible") or (not always and _is_routine(findings.best)):
        return solution
    if (replayed := _as_replayed(findings, solution)) is findings:
        return solution
    if replayed.failure and findings.others:
        note = "a cheaper transfer was found, but the independent replay rejects it"
        replayed = replace(findings, best=findings.others[0], others=findings.others[1:], notes=(*findings.notes, note))
    return confirmed(replayed, solution_of, always=True)
