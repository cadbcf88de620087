"""Code that numba compiles and that is the same for every problem, so that its IR can be made with the package."""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from trajopt.jit import cache, machine

PREBUILT = Path(__file__).with_name("prebuilt")


@dataclass(frozen=True)
class Program:
    """`module` has a function `module_text(name)`, which gives the IR with its entry point called `name`.

    `sources` are the patterns of the package's files that the code depends on.
    """

    title: str
    entry: str
    module: str
    sources: tuple[str, ...]

    @property
    def _key(self) -> str:
        """The IR suits any processor of one architecture and system."""
        return hashlib.sha256(
            f"{self.entry} {cache.source_digest(self.sources)} {machine.platform()}".encode()
        ).hexdigest()

    def _optimised_text(self) -> str:
        with machine.numba_compiling():
            return machine.optimised_text(import_module(self.module).module_text(self.entry), [self.entry])

    def prebuild(self, folder: Path = PREBUILT) -> None:
        """Write its IR, unless the folder holds that already."""
        if cache.read(path := folder / f"{self.entry}.ir", self._key) is None:
            cache.write(path, self._key, self._optimised_text().encode())

    def object_code(self, announce: Callable[[str], None], folder: Path = PREBUILT) -> bytes:
        """From the prebuilt IR if that is of this source, and otherwise from the source."""
        if (text := cache.read(folder / f"{self.entry}.ir", self._key)) is not None:
            with contextlib.suppress(RuntimeError):  # an older LLVM may not read what a newer one wrote
                return machine.emitted(text.decode())
        announce(f"compiling {self.title}")
        return machine.emitted(self._optimised_text())

    def address(self, announce: Callable[[str], None]) -> int:
        return cache.library(self.entry, self.sources, lambda: self.object_code(announce)).address(self.entry)
