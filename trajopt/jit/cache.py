"""Machine code kept on disk, one file a library, named by a hash of all that it depends on.

A file starts with its own checksum and appears by an atomic rename, so processes can share the folder, and a
damaged file is only built again. Where the folder cannot be written, each process compiles for itself.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import platformdirs

from trajopt.jit import machine
from trajopt.storage import write_atomically

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_PACKAGE = Path(__file__).parent.parent
_loaded: dict[str, machine.Library] = {}
_lock = threading.RLock()
_build_seconds: list[float] = []


def seconds_compiling() -> float:
    """The time that this process has spent building libraries; it waits for a build that is under way."""
    with _lock:
        return sum(_build_seconds)


def folder() -> Path:
    return Path(os.environ.get("TRAJOPT_CACHE") or platformdirs.user_cache_dir("trajopt", appauthor=False))


@cache
def source_digest(patterns: tuple[str, ...]) -> str:
    files = sorted(file for pattern in patterns for file in _PACKAGE.glob(pattern))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def read(path: Path, key: str) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    code = stored[_CHECKSUM_BYTES:]
    return code if stored[:_CHECKSUM_BYTES] == hashlib.sha256(key.encode() + code).digest() else None


def write(path: Path, key: str, code: bytes) -> None:
    write_atomically(path, hashlib.sha256(key.encode() + code).digest() + code)


def library(name: str, sources: tuple[str, ...], build: Callable[[], bytes]) -> machine.Library:
    """The library called `name`, which `build` compiles from the package's files that match `sources`."""
    with _lock:
        if name not in _loaded:
            key = hashlib.sha256(f"{name} {source_digest(sources)} {machine.identity()}".encode()).hexdigest()
            path = folder() / f"{key[:40]}.kernel"
            code = read(path, key)
            if code is None:
                began = time.monotonic()
                code = build()
                _build_seconds.append(time.monotonic() - began)
                with contextlib.suppress(OSError):
                    write(path, key, code)
            _loaded[name] = machine.Library(code)
        return _loaded[name]
