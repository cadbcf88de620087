"""The date at which an export starts."""

from __future__ import annotations

from datetime import UTC, datetime

from trajopt.errors import InputError
from trajopt.results.solution import Solution


def epoch_of(solution: Solution, given: datetime | None) -> datetime | None:
    """The date of t = 0: the problem's own, or else the one given. A date with no time zone is UTC."""
    own = solution.problem.epoch
    if given is None:
        return own
    if not isinstance(given, datetime):
        raise InputError("must be a datetime", "epoch")
    given = given.astimezone(UTC) if given.tzinfo else given.replace(tzinfo=UTC)
    if own is not None and given != own:
        raise InputError(f"the problem has an epoch of its own, {own.isoformat()}; leave this one out", "epoch")
    return given
