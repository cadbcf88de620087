"""What an eclipse study found."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from trajopt.eclipses.wording import PASS_HEADING, headlines, listed_passes
from trajopt.results.csv_files import table_text
from trajopt.results.export.output import write_file
from trajopt.results.frames import data_frame

if TYPE_CHECKING:
    import pandas as pd

_PASSES_IN_NOTEBOOK = 10


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EclipseStudy:
    """The eclipses of an orbit or a transfer, from `trajopt.find_eclipses`. A notebook shows it as tables and a figure.

    Attributes
    ----------
    name
        The problem's name.
    bodies
        The bodies whose shadows were searched, the central one first.
    duration_s
        The time searched, in s. It is less than was asked for if the orbit met the surface.
    table
        The passes in order of entry, as an array for each column of the CSV file.
    beta
        The beta angle through the study: the arrays "t_s" in s and "beta_deg" in deg.
    warnings
        Likely slips in the problem, and whatever cut the study short.
    """

    name: str
    bodies: tuple[str, ...]
    duration_s: float
    table: Mapping[str, np.ndarray]
    beta: Mapping[str, np.ndarray]
    warnings: tuple[str, ...]

    def __post_init__(self) -> None:
        for column in (*self.table.values(), *self.beta.values()):
            column.setflags(write=False)

    def __repr__(self) -> str:
        count = int((self.table["kind"] != "umbra").sum())
        return f"<EclipseStudy {self.name!r}: {count} eclipses in {self.duration_s / 86400:.7g} days>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table as CSV.

        Parameters
        ----------
        path
            The file, which is replaced in one step.
        """
        write_file(path, table_text(self.table))

    def to_pandas(self) -> pd.DataFrame:
        """The table as a pandas frame. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            A row for each pass, with the dates as UTC timestamps.
        """
        return data_frame(self.table)

    def _headlines(self) -> list[tuple[str, str]]:
        return headlines(self.table, self.bodies, self.duration_s, self.beta["beta_deg"])

    def _png(self) -> bytes:
        from trajopt.eclipses.figures import sheet_png  # late: Matplotlib is slow to import

        return sheet_png(self)

    def _repr_html_(self) -> str:
        from trajopt.results.report import markup

        rows, count = listed_passes(self.table, _PASSES_IN_NOTEBOOK), len(self.table["kind"])
        parts = [markup.paragraph(line) for line in (self.name, *self.warnings) if line]
        parts.append(markup.table(("quantity", "value"), self._headlines()))
        if rows:
            parts.append(markup.table(PASS_HEADING, rows))
        if count > len(rows):
            parts.append(markup.paragraph(f"These are the first {len(rows)} of {count} rows."))
        return "\n".join([*parts, markup.image(self._png(), "Eclipse durations and the beta angle")])
