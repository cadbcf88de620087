"""What a verification returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Check:
    """One figure of a verification.

    Attributes
    ----------
    name
        What is checked.
    value, limit
        The figure, without dimension, and the most that it may be.
    required
        Whether it can fail the result.
    """

    name: str
    value: float
    limit: float
    required: bool = True

    @property
    def passed(self) -> bool:
        """Whether the value is within the limit."""
        return self.value <= self.limit

    @property
    def verdict(self) -> Literal["ok", "FAILED", "not met"]:
        """The verdict "not met" is for a condition of optimality that a "feasible" result never claimed."""
        return "ok" if self.passed else "FAILED" if self.required else "not met"


@dataclass(frozen=True)
class Verification:
    """The checks of a result. `verification[name]` is one of them, and `str` gives a table.

    Attributes
    ----------
    status
        The one that the result claims.
    checks
        Every check that was made.
    """

    status: str
    checks: tuple[Check, ...]

    @property
    def failures(self) -> tuple[Check, ...]:
        """The required checks that did not pass."""
        return tuple(check for check in self.checks if check.required and not check.passed)

    @property
    def passed(self) -> bool:
        """Whether the result is all that its status says."""
        return not self.failures

    def __bool__(self) -> bool:
        return self.passed

    def __getitem__(self, name: str) -> Check:
        return {check.name: check for check in self.checks}[name]

    def __str__(self) -> str:
        width = max(len(check.name) for check in self.checks)
        lines = [f"{'check':{width}}  {'value':>8}  {'limit':>8}  verdict"]
        lines += [f"{item.name:{width}}  {item.value:8.1e}  {item.limit:8.1e}  {item.verdict}" for item in self.checks]
        if self.passed:
            return "\n".join([*lines, "", f'Verified: the result is "{self.status}", as it says.'])
        names = ", ".join(check.name for check in self.failures)
        return "\n".join([*lines, "", f'NOT verified: the result says "{self.status}", but fails on {names}.'])
