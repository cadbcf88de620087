"""The errors that trajopt raises on purpose. The command line shows them without a traceback."""

from __future__ import annotations


class TrajoptError(Exception):
    """The base of every error that trajopt raises on purpose."""


class InputError(TrajoptError, ValueError):
    """Input that cannot be used. The message says what is wrong and how to mend it.

    Parameters
    ----------
    reason
        What is wrong, and the fix. `str(error)` is "key: reason".
    key
        The culprit, as a problem file or the command line spells it ("spacecraft.thrust", "--out"). It is None when no
        single key is at fault.
    """

    def __init__(self, reason: str, key: str | None = None) -> None:
        super().__init__(reason, key)  # both in `args`, so the error crosses process boundaries whole
        self.reason = reason
        self.key = key

    def __str__(self) -> str:
        return f"{self.key}: {self.reason}" if self.key else self.reason
