"""From the bytes of a TOML file, however an editor saved them, to a dictionary."""

from __future__ import annotations

import codecs
import os
import re
import tomllib
from typing import Any

from trajopt.errors import InputError
from trajopt.problem.numerals import plain_signs
from trajopt.problem.spelling import shown

__all__ = ["MAX_FILE_BYTES", "parse_toml", "read_toml"]

MAX_FILE_BYTES = 256 * 1024

_MAX_MENDED_LINES = 100
_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAIGHT_QUOTES = str.maketrans("\u201c\u201d\u201e\u00ab\u00bb\u2018\u2019", '"""""\'\'')
# A byte that is not UTF-8 is carried as a lone surrogate. Those below mean the same in every Western code page:
# no-break space, degree, squared, cubed and micro.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_UNIT_SIGNS = {0xDC00 + byte: chr(byte) for byte in b"\xa0\xb0\xb2\xb3\xb5"}
_IN_A_CODE_PAGE = "is in a code page that the file does not name; save the file as UTF-8"
_ASSIGNMENT = re.compile(r"(?P<key>\s*[\w.-]+\s*=\s*)(?P<value>[^#]*?)\s*(?:#.*)?")


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The tables of a TOML file, or an InputError that names the file, the line and the cause."""
    try:
        with open(path, "rb") as file:  # noqa: PTH123 - importing pathlib is slower than reading the file
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; `trajopt examples` lists problems to start from") from None
    except OSError as error:
        cause = "it is a folder" if os.path.isdir(path) else error.strerror  # noqa: PTH112
        raise InputError(f"{path}: cannot read the file ({cause})") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 1024} KiB; is it the right file?")
    try:
        return parse_toml(_decoded(data))
    except InputError as error:
        raise InputError(f"{path}: {error}") if error.key is None else error from None


def parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML. A line that is not valid, but can mean only one thing (`e = 0,725`), is read as that."""
    lines = re.split(r"\r*\n|\r", text.lstrip("\ufeff").rstrip("\x1a"))
    for _ in range(_MAX_MENDED_LINES):
        try:
            table = tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError as error:
            place = re.search(r"\(at line (\d+),", str(error))
            index = int(place[1]) - 1 if place else len(lines) - 1
            mended = _mended(lines[index])
            if mended == lines[index]:
                raise InputError(_explained(error, index + 1, mended)) from None
            lines[index] = mended
        except (RecursionError, ValueError):
            raise InputError("holds a value that is too long or nested too deeply") from None
        else:
            return {key: _without_stray_bytes(value, key) for key, value in table.items()}
    raise InputError(f"more than {_MAX_MENDED_LINES} lines are not valid TOML; is it the right file?")


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:64]:  # UTF-16 with no mark: plain letters have one zero byte each
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("not a text file, or a damaged one; save it as plain text in UTF-8")
    return text


def _mended(line: str) -> str:
    """One step towards valid TOML: plain signs first, then quotes around a bare value. Unchanged if neither helps."""
    if re.fullmatch(r"\s*```\w*\s*", line):  # copied along with an example from a web page
        return ""
    plainer = plain_signs(line).translate(_STRAIGHT_QUOTES)
    if plainer != line:
        return plainer
    assignment = _ASSIGNMENT.fullmatch(line) if len(line) < 1000 else None
    if assignment and re.fullmatch(r"""[^"'\[\]{}=\\]+""", assignment["value"]):
        return f'{assignment["key"]}"{assignment["value"]}"'
    return line


def _explained(error: tomllib.TOMLDecodeError, number: int, line: str) -> str:
    cause = str(error).partition(" (at ")[0]
    if _STRAY_BYTE.search(line.partition("#")[0]):
        return f"line {number} {_IN_A_CODE_PAGE}"
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        fix = "this is given twice; keep one"
    elif "[" in line and re.search(r"[0-9],[0-9]", line):
        fix = "in a list a comma parts the items, so write decimals with a point"
    elif "\\" in line:
        fix = "put text that holds a backslash in single quotes"
    else:
        fix = 'write each line as [table] or as key = "value", and start comments with #'
    return f"line {number} is not valid TOML ({cause}): {shown(line.strip())}; {fix}"


def _without_stray_bytes(value: object, key: str, depth: int = 0) -> object:
    """Bytes of a legacy code page are harmless in comments, but in a value they could be any letters."""
    if depth > 8:
        raise InputError("is nested too deeply", key.partition(".")[0])
    if isinstance(value, dict):
        return {name: _without_stray_bytes(item, f"{key}.{name}", depth + 1) for name, item in value.items()}
    if isinstance(value, list):
        return [_without_stray_bytes(item, key, depth + 1) for item in value]
    if isinstance(value, str) and _STRAY_BYTE.search(value):
        text = value if key.lower() == "name" else value.translate(_UNIT_SIGNS)
        if _STRAY_BYTE.search(text):
            legible = shown(_STRAY_BYTE.sub("?", value))
            raise InputError(f"{legible} {_IN_A_CODE_PAGE}", key)
        return text
    return value
