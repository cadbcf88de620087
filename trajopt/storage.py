"""Writing files and result folders so that neither a kill nor a file that is open elsewhere loses anything.

A folder reads as a result only while it holds its marker file, `summary.json`. Publishing a new result

1. puts a whole copy of the earlier one in `previous/1`, `previous/2`, ... (the highest is the latest);
2. moves the marker out, then the other earlier files;
3. moves the new files in, the marker last.

So the marker never stands beside a mix of old and new files. Windows refuses to move a file that another program has
open. The moves are then undone, and the new result goes to `new-1`, `new-2`, ... instead.

The hidden `.trajopt` subfolder holds the staging area, a lock, and the list of the files that trajopt wrote, which is
how it tells them from the user's own.
"""

from __future__ import annotations

import errno
import itertools
import json
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from trajopt.errors import InputError, TrajoptError

__all__ = [
    "DivertedError",
    "check_writable_file",
    "check_writable_folder",
    "staged_folder",
    "write_atomically",
    "write_files",
]

_WORKSPACE = ".trajopt"
_PREVIOUS = "previous"
_RETRY_PAUSES_S = (0.02, 0.1, 0.3)  # a virus scanner or an indexer holds a file only for a moment


class DivertedError(TrajoptError):
    """Output could not take the place of what was there. That is unharmed, and the output is in `kept`."""

    def __init__(self, message: str, kept: Sequence[Path] = ()) -> None:
        super().__init__(message)
        self.kept = tuple(kept)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace one file in a single step, making its folder if need be. Text is UTF-8, its line ends untouched.

    Raises OSError if it cannot, and the file is then as it was.
    """
    target = Path(os.path.realpath(path))  # write through a symbolic link, as a plain `open` would
    with _drafted(target.parent, content) as draft:
        _move(draft, target)


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write each file atomically. If `a.csv` cannot be replaced, its new content goes to `a.new-1.csv`.

    Raises DivertedError in that case, once all are written, and TrajoptError if one cannot be written at all.
    """
    diverted: dict[Path, str] = {}
    for path, content in contents.items():
        target = Path(os.path.realpath(path))
        try:
            with _drafted(target.parent, content) as draft:
                try:
                    _move(draft, target)
                except OSError as error:
                    spare = _unused(target.parent if path.is_symlink() else path.parent, f"{path.stem}.", path.suffix)
                    _move(draft, spare)
                    diverted[spare] = f"{_obstacle(path, error)}, so it is left as it was; the new file is {spare}"
        except OSError as error:
            raise TrajoptError("\n".join([f"could not write {path}: {error.strerror}", *diverted.values()])) from error
    if diverted:
        raise DivertedError("\n".join(diverted.values()), list(diverted))


def check_writable_folder(folder: str | os.PathLike[str], key: str = "--out") -> None:
    """Raise InputError unless files can be written in `folder`, which need not exist yet. Leaves nothing behind."""
    path = Path(folder).absolute()
    try:
        nearest = next((place for place in (path, *path.parents) if place.is_symlink() or place.exists()), path)
        if not nearest.is_dir():
            raise InputError(f"{nearest} is not a folder; choose another path", key)
        probe = _draft_in(nearest)  # permission bits do not tell of read-only mounts or access lists, so try
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write in {folder} ({error.strerror}); choose another folder", key) from None


def check_writable_file(path: str | os.PathLike[str], key: str) -> None:
    """Raise InputError unless `write_atomically` could write this file. Leaves nothing behind."""
    file = Path(path)
    check_writable_folder(file.parent, key)
    if file.exists() and not file.is_file():
        raise InputError(f"{path} is not an ordinary file; give a file's name", key)


@contextmanager
def staged_folder(
    folder: str | os.PathLike[str], *, marker: str = "summary.json", derived: Iterable[str] = ()
) -> Iterator[Path]:
    """Yield an empty folder to write a result in, and publish its files in `folder` if the block ends normally.

    `marker` is the file whose presence makes a folder read as a result. `derived` holds glob patterns of files that
    other commands make from a result (such as "report.html"): they retire with the result that they describe.
    A second writer to the same folder waits for the first.

    Raises DivertedError if the earlier result cannot be replaced.
    """
    destination = Path(folder)
    workspace = destination / _WORKSPACE
    try:
        workspace.mkdir(parents=True, exist_ok=True)
        with _locked(workspace / "lock"), _scratch_in(workspace) as scratch:
            staging = scratch / "new"
            staging.mkdir()
            yield staging
            try:
                _publish(staging, destination, marker, derived)
            except OSError as error:
                raise _divert(staging, destination, marker, error) from error
    except OSError as error:
        check_writable_folder(folder)  # if the path itself is at fault, that is bad input
        raise TrajoptError(f"could not write the result in {folder}: {error}") from error


def _publish(staging: Path, destination: Path, marker: str, derived: Iterable[str]) -> None:
    record, retired = destination / _WORKSPACE / "files.json", staging.with_name("old")
    new = {path.relative_to(staging).as_posix() for path in staging.rglob("*") if path.is_file()}
    claimed = {marker, *new, *_recorded_names(record)}
    claimed.update(path.relative_to(destination).as_posix() for glob in derived for path in destination.glob(glob))
    old = {name for name in claimed if (destination / name).is_file()}
    for name in new:
        with (staging / name).open("r+b") as file:
            os.fsync(file.fileno())
        if (destination / name).is_dir():
            raise IsADirectoryError(errno.EISDIR, "it is a folder", str(destination / name))
    write_atomically(record, json.dumps(sorted(old | new)))  # if killed below, the next run still knows both sets
    copy = _keep_as_previous(destination, old, staging.with_name("copy")) if old else None

    moves = [(destination / name, retired / name) for name in sorted(old, key=lambda name: name != marker)]
    moves += [(staging / name, destination / name) for name in sorted(new, key=lambda name: name == marker)]
    try:
        _move_all_or_none(moves)
    except OSError:
        if copy and (destination / marker).exists():  # the earlier result is back in place, so its copy can go
            with suppress(OSError):
                _move(copy, staging.with_name("copy"))
                copy.parent.rmdir()
        raise
    with suppress(OSError):  # the longer list does no harm
        write_atomically(record, json.dumps(sorted(new)))


def _move_all_or_none(moves: Sequence[tuple[Path, Path]]) -> None:
    """Each target must be free by the time of its move."""
    begun = 0
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun += 1
            _move(source, target)
    except (OSError, KeyboardInterrupt):
        for source, target in reversed(moves[:begun]):
            if not os.path.lexists(source) and os.path.lexists(target):  # the last may not have happened
                try:
                    _move(target, source)
                except OSError:  # it has been opened in its new place
                    shutil.copy2(target, source)
        raise


def _keep_as_previous(destination: Path, names: Iterable[str], draft: Path) -> Path:
    for name in names:
        (draft / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(destination / name, draft / name)
    shelf = destination / _PREVIOUS
    shelf.mkdir(exist_ok=True)
    latest = max((int(path.name) for path in shelf.iterdir() if path.name.isdecimal()), default=0)
    copy = shelf / str(latest + 1)
    _move(draft, copy)
    return copy


def _divert(staging: Path, destination: Path, marker: str, error: OSError) -> DivertedError:
    spare = _unused(destination)
    try:
        _move(staging, spare)
    except OSError:  # on Windows a folder cannot move while anything reads a file in it
        shutil.copytree(staging, spare)
    named = (Path(name) for name in (error.filename, error.filename2) if name)
    culprit = next((path for path in named if _WORKSPACE not in path.parts), destination)
    earlier = f", so the earlier result stays in {destination}" if (destination / marker).exists() else ""
    return DivertedError(f"{_obstacle(culprit, error)}{earlier}; the new result is in {spare}", [spare])


def _obstacle(path: Path, error: OSError) -> str:
    if isinstance(error, PermissionError) or error.errno == errno.EBUSY:  # the latter from a Windows share
        return f"{path} is open in another program, or is protected"
    return f"{path} cannot be replaced ({error.strerror})"


def _unused(folder: Path, prefix: str = "", suffix: str = "") -> Path:
    names = (folder / f"{prefix}new-{number}{suffix}" for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _move(source: Path, target: Path) -> None:
    for pause_s in _RETRY_PAUSES_S:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause_s)
    source.replace(target)


def _recorded_names(record: Path) -> list[str]:
    """The files of the earlier result. The folder may have come from elsewhere, so names that leave it are dropped."""
    root = record.parent.parent.resolve()
    try:
        names = json.loads(record.read_bytes())
        return [name for name in names if _stays_inside(root, Path(name))]
    except (OSError, ValueError, TypeError):
        return []


def _stays_inside(root: Path, name: Path) -> bool:
    return not name.anchor and ".." not in name.parts and (root / name).parent.resolve().is_relative_to(root)


def _draft_in(folder: Path) -> Path:
    return folder / f".trajopt-{os.urandom(8).hex()}.tmp"


@contextmanager
def _drafted(folder: Path, content: str | bytes) -> Iterator[Path]:
    """Yield a hidden file with this content, safely on disk. It is removed unless the block moves it."""
    folder.mkdir(parents=True, exist_ok=True)
    draft = _draft_in(folder)
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _scratch_in(workspace: Path) -> Iterator[Path]:
    """Yield an empty folder. Its name is new, since an old one may hold a file that cannot be deleted yet."""
    for leftover in filter(Path.is_dir, workspace.iterdir()):  # of a run that was killed
        shutil.rmtree(leftover, ignore_errors=True)
    scratch = workspace / os.urandom(4).hex()
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Hold a lock that the system releases when the process ends, however it ends."""
    with path.open("ab") as file:
        if sys.platform == "win32":
            import msvcrt

            while True:
                try:
                    msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
                    break
                except OSError as error:
                    if error.errno != errno.EDEADLOCK:  # which only means that ten seconds have passed
                        break
        else:
            import fcntl

            with suppress(OSError):  # some network file systems have no locks
                fcntl.flock(file, fcntl.LOCK_EX)
        yield
