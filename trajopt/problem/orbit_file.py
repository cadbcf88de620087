"""An orbit that is taken from a file: the keys `file` and `object`, and `trajopt.load_orbit`."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from datetime import date, datetime

from trajopt.errors import InputError
from trajopt.problem.dates import parse_epoch
from trajopt.problem.orbit_forms import CartesianState, OrbitSource
from trajopt.problem.spelling import shown
from trajopt.problem.table import Table

__all__ = ["HERE", "OrbitFiles", "beside_problem", "load_orbit"]

_LONGEST_PATH = 4096
_LONGEST_NAME = 200


@dataclass(frozen=True)
class OrbitFiles:
    """Where and when a problem's orbit files are read: paths count from `folder`, and `epoch` is the problem's.

    `kept` are the sources of a problem that was read before. A result is read with `may_open` false, so that it never
    needs a file, nor can be made to open one.
    """

    folder: str = ""
    epoch: datetime | None = None
    kept: tuple[OrbitSource, ...] = ()
    may_open: bool = True

    def dated(self, epoch: datetime | None) -> OrbitFiles:
        """With this epoch, unless it has one."""
        return replace(self, epoch=self.epoch or epoch)

    def state(self, table: Table) -> CartesianState:
        """Of a table with the key `file`. An `epoch` beside it says at which date to read the file."""
        file = _checked_path(table.text("file"), table.key("file"))
        wanted = _checked_name(table["object"], table.key("object")) if "object" in table else None
        if not self.may_open:
            for source in self.kept:
                if (source.table, source.file, source.object) == (table.path, file, wanted):
                    return source.state()
            raise InputError("is not among the files that were read for this result", table.key("file"))
        own = parse_epoch(table["epoch"], table.key("epoch")) if "epoch" in table else None
        return _read(file, wanted, own or self.epoch, self.folder, table.path, is_own_epoch=own is not None).state()

    def with_source(self, state: CartesianState, table: str) -> CartesianState:
        """A stored state, with the file that it once came from."""
        kept = (source.state() for source in self.kept if source.table == table)
        return next((earlier for earlier in kept if earlier == state), state)


HERE = OrbitFiles()  # for tables that came from no problem file: paths count from the working folder


def load_orbit(
    file: str | os.PathLike[str],
    object: str | int | None = None,  # noqa: A002 - as the problem file's key
    epoch: date | str | None = None,
) -> CartesianState:
    """Read a dated state, for either end of a `Problem`, from an OPM, OMM, OEM, TLE, STK, Horizons, SBDB or MPC file.

    Parameters
    ----------
    file
        The path. The format is told from the content.
    object
        The name or the number of one object, if the file holds several.
    epoch
        A date in UTC. An ephemeris gives its state then, and a history its nearest record. With none, the first.

    Returns
    -------
    CartesianState
        In km and km/s, in the inertial axes of the file's centre. Its `source` says what was read and assumed.

    Raises
    ------
    InputError
        If the file gives no such state. The message names the cause and the line.
    """
    if not isinstance(file, str | os.PathLike):
        raise InputError("must be the path of an orbit file", "file")
    wanted = None if object is None else _checked_name(object, "object")
    when = None if epoch is None else parse_epoch(epoch, "epoch")
    return _read(_checked_path(os.fspath(file), "file"), wanted, when, "", "", is_own_epoch=False).state()


def beside_problem(problem_file: str | os.PathLike[str], overrides: list[str]) -> tuple[OrbitFiles, list[str]]:
    """How a problem file's orbit files are found, and its overrides.

    A `file` that is set may also count from the working folder, where a shell completes it.
    """
    folder = os.path.dirname(problem_file)  # noqa: PTH120 - importing pathlib is slower than reading a problem

    def located(override: str) -> str:
        key, _, value = override.partition("=")
        file = value.strip().strip("\"'")
        if key.strip().lower().endswith(".file") and not _exists(_path(folder, file)) and _exists(file):
            return f"{key}={os.path.abspath(file)}"  # noqa: PTH100
        return override

    return OrbitFiles(folder), [*map(located, overrides)]


def _read(
    file: str, wanted: str | None, epoch: datetime | None, folder: str, table: str, *, is_own_epoch: bool
) -> OrbitSource:
    from trajopt.orbit_files.faults import OrbitFileError  # late, so that a problem with no file pays nothing
    from trajopt.orbit_files.reading import read_state

    prefix, path = f"{table}." if table else "", _path(folder, file)
    try:
        found = read_state(path, wanted, epoch)
    except OrbitFileError as error:
        reason, key = f"{path}{': ' if error.line is None else ', '}{error}", prefix + error.culprit
        if error.culprit == "epoch":
            reason += "; give an epoch that it holds"
            if table and not is_own_epoch:
                reason, key = f"{reason}, or add one under [{table}] for the orbit to coast from", "epoch"
        elif folder and not _exists(path):
            reason += "; the path counts from the problem file's folder"
        raise InputError(reason, key) from None
    if is_own_epoch and not found.has_choice and found.epoch != epoch:
        reason = f"picks a date in an ephemeris or a history, and {file} holds one state, with its own date; remove it"
        raise InputError(f"{reason}, or move it to the top of the file for the orbit to coast to", f"{prefix}epoch")
    (x, y, z, vx, vy, vz), metadata = found.state.tolist(), found.metadata
    return OrbitSource(
        table=table,
        file=file,
        object=wanted,
        format=found.format,
        name=found.object,
        line=found.line,
        center=metadata.center,
        center_line=metadata.center_line,
        frame=metadata.frame.value,
        time_scale=metadata.time_scale,
        epoch=found.epoch,
        position_km=(x, y, z),
        velocity_km_s=(vx, vy, vz),
        mass_kg=found.mass_kg,
        assumptions=metadata.assumptions,
        warnings=metadata.warnings,
    )


def _path(folder: str, file: str) -> str:
    """A path that was written on Windows works elsewhere too."""
    paths = [os.path.join(folder, os.path.expanduser(name)) for name in (file, file.replace("\\", "/"))]  # noqa: PTH111, PTH118
    return next(filter(_exists, paths), paths[0])


def _exists(path: str) -> bool:
    return os.path.exists(path)  # noqa: PTH110


def _checked_path(file: str, key: str) -> str:
    if "://" in file:
        raise InputError(
            f"{shown(file)} is an address, and nothing is downloaded; save the file, and give its path", key
        )
    if not file.strip() or len(file) > _LONGEST_PATH or any(c < " " or "\ud800" <= c <= "\udfff" for c in file):
        raise InputError(f"{shown(file)} is not a path; write one that holds a backslash in single quotes", key)
    return file


def _checked_name(name: object, key: str) -> str:
    is_number = isinstance(name, int) and not isinstance(name, bool) and name.bit_length() < 64
    text = " ".join(str(name).split()) if is_number or isinstance(name, str) else ""
    if not (text and text.isprintable() and len(text) <= _LONGEST_NAME):
        raise InputError(f'takes a name in quotes or a number, as in "ISS (ZARYA)" or 25544, not {shown(name)}', key)
    return text
