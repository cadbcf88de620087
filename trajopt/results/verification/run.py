"""`trajopt.verify`."""

from __future__ import annotations

import os
from dataclasses import replace

import numpy as np

from trajopt.errors import InputError
from trajopt.results.folder import load_solution
from trajopt.results.solution import RecordedPhysics, Solution
from trajopt.results.verification.assists import assist_checks, junction_checks, junctions_of
from trajopt.results.verification.bookkeeping import bookkeeping, order_of_rows
from trajopt.results.verification.ends import End
from trajopt.results.verification.hamiltonian import Hamiltonian
from trajopt.results.verification.launch_and_arrival import bound_checks, slope_checks
from trajopt.results.verification.optimality import optimality_checks
from trajopt.results.verification.outcome import Check, Verification
from trajopt.results.verification.review import review_check
from trajopt.results.verification.track import Track
from trajopt.results.verification.transfer import transfer_checks
from trajopt.results.verification.transversality import transversality_checks


def verify(result: Solution | str | os.PathLike[str]) -> Verification:
    """Fly a result again with separate Cartesian code, and check what its status claims.

    Parameters
    ----------
    result
        A solution, or its folder.

    Returns
    -------
    Verification
        The checks. One that fails raises nothing: look at `passed`.

    Raises
    ------
    InputError
        For a result that holds no transfer to check (an averaged estimate or a failed attempt), or whose custom physics
        was not loaded with it.
    """
    if not isinstance(result, Solution | str | os.PathLike):
        raise InputError("must be a Solution or the path of a result folder", "result")
    solution = result if isinstance(result, Solution) else load_solution(result)
    if reason := _why_unverifiable(solution):
        raise InputError(reason)
    with np.errstate(all="ignore"):  # edited rows can hold anything, and a figure that is not a number fails
        try:
            return Verification(solution.status, _checks(solution))
        except ValueError as error:  # such as a time beyond the ephemeris
            raise InputError(f"the result cannot be flown again: {error}") from error


def _why_unverifiable(solution: Solution) -> str | None:
    if solution.status == "failed":
        return "this result is a failed attempt, so there is no transfer to verify; `trajopt report` shows why"
    if solution.averaged:
        return "an averaged estimate has no trajectory to verify; solve the problem with the default method"
    if isinstance(solution.problem.custom, RecordedPhysics):
        return (
            "this result was found with custom physics, which a saved result holds only as text; "
            "verify it in Python with trajopt.verify(trajopt.load_solution(folder, custom=physics))"
        )
    return None


def _checks(solution: Solution) -> tuple[Check, ...]:
    if not 0 < solution.units.length_km < 1e100:
        raise ValueError("its unit of length is out of range")
    track = Track(solution)
    if not (order := order_of_rows(track)).passed:
        return (order,)
    ends, hamiltonian = (End(track, departure=True), End(track, departure=False)), Hamiltonian(track)
    conditions = [*optimality_checks(track, hamiltonian), *transversality_checks(track, hamiltonian, *ends)]
    junctions = junctions_of(track)
    conditions += [*slope_checks(track, hamiltonian, *ends, junctions), *junction_checks(track, hamiltonian, junctions)]
    conditions.append(Check("conditions reported unmet", float(len(solution.unmet)), 0.0))
    return (
        *(order, *bookkeeping(track), review_check(track), *transfer_checks(track, *ends)),
        *(*bound_checks(track, *ends), *assist_checks(track, junctions)),
        *(replace(check, required=solution.status == "optimal") for check in conditions),
    )
