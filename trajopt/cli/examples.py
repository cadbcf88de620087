"""`trajopt examples`: the problems that ship with trajopt."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from trajopt.errors import InputError


def examples(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The problem to print.")] = None,
) -> None:
    """List the shipped problems, or print one.

    To start from one: trajopt examples eclipse-spiral > problem.toml
    """
    import tomllib

    from trajopt.problem.spelling import suggestion

    files = {path.stem: path for path in sorted(_shipped_folder().glob("*.toml"), key=lambda path: path.stem)}
    if name is None:
        width = max(map(len, files), default=0)
        for stem, path in files.items():
            table = tomllib.loads(path.read_text(encoding="utf-8"))
            command = "relative" if "chief" in table else "solve"
            print(f"{stem:{width}}  {command:8}  {table.get('name', '')}")
        return
    stem = name.lower().removesuffix(".toml")
    if stem not in files:
        raise InputError(f"no example is called {name!r}; {suggestion(stem, files)}")
    sys.stdout.write(files[stem].read_text(encoding="utf-8"))


def _shipped_folder() -> Path:
    """A wheel carries the problems inside the package; a checkout has them beside it."""
    package = Path(__file__).resolve().parent.parent
    inside = package / "_problems"
    return inside if inside.is_dir() else package.parent / "problems"
