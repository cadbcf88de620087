"""Blank figures. Making axes and their ticks is a third of the work of drawing, and needs no result."""

from __future__ import annotations

import io
from collections import deque
from collections.abc import Iterator

from matplotlib.figure import Figure

# The rows and columns of a long flight's sheets, in the order in which they are drawn.
_USUAL_PANELS = ((4, 1), (7, 2), (1, 2), (2, 2), (2, 2), (1, 1))
_USUAL_TICKS = 7
_stock: deque[Figure] = deque()


def blank_figure(count: int) -> Figure:
    """With so many empty axes, which are yet to be placed."""
    figure = _stock.popleft() if _stock else Figure()
    for ax in figure.axes[count:]:
        ax.remove()
    for _ in range(count - len(figure.axes)):
        figure.add_subplot()
    return figure


def stocking() -> Iterator[None]:
    """Make blank figures ahead of need. It yields before each small step, and may be dropped at any."""
    yield
    first = Figure(figsize=(1, 1))
    first.add_subplot()
    first.savefig(io.BytesIO(), format="png")  # this loads the font and the encoder
    for rows, columns in _USUAL_PANELS:
        _stock.append(figure := Figure())
        for place in range(rows * columns):
            yield
            ax, is_in_last_row = figure.add_subplot(), place // columns == rows - 1
            for axis in (ax.xaxis, ax.yaxis) if is_in_last_row else (ax.yaxis,):
                axis.get_major_ticks(_USUAL_TICKS)
