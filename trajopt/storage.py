"""Writing files and result folders so that a kill at any moment damages nothing.

A folder reads as a result only while it holds its marker file, `summary.json`. Publishing a new result

1. puts a whole copy of the earlier one in `previous/1`, `previous/2`, ... (the highest is the latest);
2. removes the marker, then the other earlier files;
3. moves the new files in, the marker last.

So the marker never stands beside a mix of old and new files. The hidden `.trajopt` subfolder holds the staging
area, a lock, and the list of the files that trajopt wrote, which is how it tells them from the user's own.
"""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from trajopt.errors import InputError, TrajoptError

__all__ = ["check_writable_file", "check_writable_folder", "staged_folder", "write_atomically"]

_WORKSPACE = ".trajopt"
_PREVIOUS = "previous"


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace one file in a single step, making its folder if need be. Text is UTF-8, its line ends untouched.

    Raises OSError if it cannot, and the file is then as it was.
    """
    target = Path(os.path.realpath(path))  # write through a symbolic link, as a plain `open` would
    data = content.encode() if isinstance(content, str) else content
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = _draft_in(target.parent)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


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
    """
    destination = Path(folder)
    workspace = destination / _WORKSPACE
    staging = workspace / "staging"
    try:
        workspace.mkdir(parents=True, exist_ok=True)
        with _locked(workspace / "lock"):
            try:
                yield _emptied(staging)
                _publish(staging, destination, marker, derived)
            finally:
                shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        check_writable_folder(folder)  # if the path itself is at fault, that is bad input
        raise TrajoptError(f"could not write the result in {folder}: {error}") from error


def _publish(staging: Path, destination: Path, marker: str, derived: Iterable[str]) -> None:
    record = destination / _WORKSPACE / "files.json"
    new = {path.relative_to(staging).as_posix() for path in staging.rglob("*") if path.is_file()}
    claimed = {marker, *new, *_recorded_names(record)}
    claimed.update(path.relative_to(destination).as_posix() for glob in derived for path in destination.glob(glob))
    old = {name for name in claimed if (destination / name).is_file()}
    for name in new:
        if (destination / name).is_dir():
            raise InputError(f"the folder {destination / name} is in the way of a file; rename it", "--out")
        (destination / name).parent.mkdir(parents=True, exist_ok=True)
        with (staging / name).open("r+b") as file:
            os.fsync(file.fileno())
    if old:
        _keep_as_previous(destination, old)
    write_atomically(record, json.dumps(sorted(old | new)))  # if killed below, the next run still knows both sets

    def swap() -> None:
        """Safe to run again from any point."""
        if (staging / marker).exists() or marker not in new:
            (destination / marker).unlink(missing_ok=True)
        for name in old - new:
            (destination / name).unlink(missing_ok=True)
        for name in sorted(new, key=lambda name: name == marker):
            if (staging / name).exists():
                (staging / name).replace(destination / name)
        write_atomically(record, json.dumps(sorted(new)))

    try:
        swap()
    except KeyboardInterrupt:
        swap()  # a few renames from the end: finishing is kinder than leaving no result in place
        raise


def _keep_as_previous(destination: Path, names: Iterable[str]) -> None:
    copy = _emptied(destination / _WORKSPACE / "retiring")
    for name in names:
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(destination / name, copy / name)
    shelf = destination / _PREVIOUS
    shelf.mkdir(exist_ok=True)
    latest = max((int(path.name) for path in shelf.iterdir() if path.name.isdecimal()), default=0)
    copy.rename(shelf / str(latest + 1))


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


def _emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)  # left by a run that was killed
    folder.mkdir()
    return folder


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Hold a lock that the system releases when the process ends, however it ends."""
    with path.open("ab") as file:
        if sys.platform == "win32":
            import errno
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
