"""`trajopt verify`: an independent check of a result."""

from pathlib import Path
from typing import Annotated

import typer


def verify(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]) -> None:
    """Fly a result again with separate code, and check it.

    Exits with 1 if the result is not all that its status says.
    """
    from trajopt.results.verification import run

    verification = run.verify(folder)
    print(verification)
    if not verification.passed:
        raise typer.Exit(1)
