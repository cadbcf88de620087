"""Small pieces of HTML. Every text that passes through here is escaped, so a user's words stay words."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape


def text(words: object) -> str:
    """Safe in an element and in a quoted attribute. A lone surrogate, which UTF-8 cannot hold, becomes "?"."""
    return escape(str(words).encode(errors="replace").decode())


def paragraph(words: str, look: str = "") -> str:
    return f'<p class="{look}">{text(words)}</p>'


def table(heading: Sequence[str], rows: Iterable[Sequence[object]], *, numbers: Sequence[int] = ()) -> str:
    """`numbers` are the columns to align on the right. A long table scrolls in a box of its own."""

    def line(cells: Sequence[object], tag: str) -> str:
        opening = [f'<{tag} class="n">' if index in numbers else f"<{tag}>" for index in range(len(cells))]
        return (
            "<tr>"
            + "".join(f"{start}{text(cell)}</{tag}>" for start, cell in zip(opening, cells, strict=True))
            + "</tr>"
        )

    body = "\n".join(line(row, "td") for row in rows)
    head = line(heading, "th")
    return f'<div class="table" tabindex="0"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'


def facts(pairs: Iterable[tuple[str, object]], look: str) -> str:
    items = "".join(f"<div><dt>{text(label)}</dt><dd>{text(value)}</dd></div>" for label, value in pairs)
    return f'<dl class="{look}">{items}</dl>'


def image(png: bytes, description: str) -> str:
    return f'<img alt="{text(description)}" src="data:image/png;base64,{b64encode(png).decode()}">'
