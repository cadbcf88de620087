"""The list of commands. Each is the function of its own name in the module of its own name.

Those modules import the rest of trajopt inside the function, which keeps `--help` quick.
"""

from importlib import import_module
from typing import Annotated

import typer

_COMMANDS = [
    "solve",
    "verify",
    "report",
    "export",
    "sweep",
    "eclipses",
    "relative",
    "convert",
    "examples",
]

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,  # plain help: importing rich would double the time it takes
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"trajopt {version('trajopt-indirect')}")
        raise typer.Exit


@app.callback()
def _trajopt(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Low-thrust transfers of least time or fuel, with exact eclipses and switching times, from no guess.

    Exit codes: 0 done, 1 no transfer found or a check failed, 2 bad input, 130 interrupted.
    """


for _name in _COMMANDS:
    app.command(_name)(getattr(import_module(f"trajopt.cli.{_name}"), _name))
