"""`trajopt report`: the figures and a one-file HTML page of a result."""

from pathlib import Path
from typing import Annotated

import typer

from trajopt.cli.terminal import plain


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the page and the figures here, not in the result folder.")
    ] = None,
) -> None:
    """Write a result's figures and its HTML report.

    The report is one file, report.html, that works offline.
    """
    from trajopt.results.folder import REPORT, load_solution
    from trajopt.storage import check_writable_folder, write_files

    solution, destination = load_solution(folder), out or folder
    check_writable_folder(destination)

    from trajopt.results.figures.sheets import images_of
    from trajopt.results.report.page import report_html

    images = dict(images_of(solution))
    files: dict[str, str | bytes] = {**images, REPORT: report_html(solution, images)}
    write_files({destination / name: content for name, content in files.items()})
    print(f"Written to {plain(str(destination / REPORT))}")
