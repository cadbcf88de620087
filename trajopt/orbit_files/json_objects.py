"""The objects of a JSON file, one at a time, so that a long list is never held whole."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from trajopt.orbit_files.faults import CUT_OFF, OrbitFileError, quoted
from trajopt.orbit_files.text import Text

_BETWEEN = re.compile(r"[\s,\[\]]*")
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


def json_objects(text: Text, longest: int) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each with the line that it starts on. Numbers stay text. None may have more than `longest` characters."""
    pieces, held, at, line, open_lists = text.pieces(), "", 0, 1, 0
    while True:
        gap = _BETWEEN.match(held, at)
        assert gap is not None
        at, line = gap.end(), line + gap[0].count("\n")
        open_lists += gap[0].count("[") - gap[0].count("]")
        if held[at : at + 1] not in ("{", ""):
            raise OrbitFileError(f"a JSON object should start here, not {quoted(held[at : at + 20])}", line)
        try:
            found, end = _DECODER.raw_decode(held, at)
        except RecursionError:
            raise OrbitFileError("the JSON is nested too deeply", line) from None
        except json.JSONDecodeError as error:
            rest = held[at:]
            if len(rest) <= longest and (more := _at_least(len(rest), pieces)):
                held, at = rest + more, 0
                continue
            if rest or open_lists:
                raise _fault(error, rest, line, longest) from None
            return
        yield line, found
        at, line = end, line + held.count("\n", at, end)


def _at_least(count: int, pieces: Iterator[str]) -> str:
    """What is held then doubles, so a large object is decoded only a few times."""
    more = ""
    for piece in pieces:
        if len(more := more + piece) > count:
            break
    return more


def _fault(error: json.JSONDecodeError, rest: str, line: int, longest: int) -> OrbitFileError:
    unread = error.doc[error.pos :]
    if not error.msg.startswith("Unterminated") and re.search(r"[}\]]", unread):
        place = line + rest.count("\n") - unread.count("\n")
        return OrbitFileError(f"is not valid JSON at {quoted(unread[:20])} ({error.msg.removesuffix(' at')})", place)
    if len(rest) > longest:
        return OrbitFileError(f"the JSON object here is longer than the limit of {longest} characters", line)
    return OrbitFileError(f"the JSON ends before it is closed; {CUT_OFF}", line + rest.rstrip().count("\n"))
