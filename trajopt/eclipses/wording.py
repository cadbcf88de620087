"""An eclipse study's main figures as text, for the terminal and a notebook."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from trajopt.results.calendar import DAY_S

PASS_HEADING = ("body", "kind", "entry", "exit", "duration (s)", "beta (deg)", "least sunlight")

Table = Mapping[str, np.ndarray]


def headlines(table: Table, bodies: Sequence[str], duration_s: float, beta_deg: np.ndarray) -> list[tuple[str, str]]:
    """Labels and values. An eclipse is a stay in a penumbra or a cylinder, with any umbra within it."""
    is_eclipse, angles = table["kind"] != "umbra", np.append(beta_deg, table["beta_deg"])
    rows = [("duration", f"{duration_s / DAY_S:.7g} days")]
    for body in bodies:
        chosen = np.flatnonzero(is_eclipse & (table["body"] == body))
        partial = int((table["least_sunlight"][chosen] > 0).sum())
        rows.append((f"eclipses by {body}", f"{len(chosen)}" + f", of which {partial} partial" * (partial > 0)))
    for label, among in (("longest eclipse", is_eclipse), ("longest umbra", ~is_eclipse)):
        if among.any():
            row = int(np.argmax(np.where(among, table["duration_s"], -1.0)))
            rows.append((label, f"{table['duration_s'][row] / 60:.3f} min, from {_when(table, 'entry', row)}"))
    # The shadows of two bodies may overlap, so a spell of sunlight starts at the latest exit so far.
    entries_s, exits_s = table["entry_s"][is_eclipse], np.maximum.accumulate(table["exit_s"][is_eclipse])
    sunlit_s = np.maximum(np.append(entries_s, duration_s) - np.append(0.0, exits_s), 0.0)
    rows.append(("time in shadow", f"{100 * (1 - sunlit_s.sum() / duration_s):z.3f}%"))
    if len(between_s := sunlit_s[1:-1][sunlit_s[1:-1] > 0]):
        rows.append(("shortest sunlit spell", f"{between_s.min() / 60:.3f} min"))
    rows.append(("longest sunlit spell", f"{sunlit_s.max() / DAY_S:.4f} days"))
    return [*rows, ("beta angle", f"{angles.min():z.2f} to {angles.max():z.2f} deg")]


def listed_passes(table: Table, most: int) -> list[tuple[str, ...]]:
    """The first rows, under `PASS_HEADING`."""
    return [
        (
            *(str(table["body"][row]), str(table["kind"][row]), _when(table, "entry", row), _when(table, "exit", row)),
            f"{table['duration_s'][row]:.3f}" + " (truncated)" * int(table["truncated"][row]),
            *(f"{table['beta_deg'][row]:z.2f}", f"{table['least_sunlight'][row]:.3f}"),
        )
        for row in range(min(most, len(table["kind"])))
    ]


def _when(table: Table, edge: str, row: int) -> str:
    if f"{edge}_utc" in table:
        return str(table[f"{edge}_utc"][row])[:-3].replace("T", " ")
    return f"{table[f'{edge}_s'][row]:.3f} s"
