"""The peers' own environment, built on first use, and running a module in it."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import venv
from pathlib import Path
from typing import Any

from benchmarks.timing import BenchmarkError
from trajopt.storage import write_atomically

ROOT = Path(__file__).resolve().parents[1]
PROBLEMS = ROOT / "problems"

_FOLDER = ROOT / "benchmarks" / ".peers"
_PYTHON = _FOLDER / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
# heyoka and pykep have wheels for Linux only, so each peer is installed when it is first needed.
# pykep fixes the version of heyoka, and asking for the two together keeps that the same in any order of use.
_REQUIREMENTS = {"heyoka": ("heyoka", "pykep>=3,<4"), "casadi": ("casadi>=3.6", "scipy")}
_REQUIREMENTS["pykep"] = _REQUIREMENTS["heyoka"]
_MISSING_FROM_PYKEP = ("cr3bp", "twobody", "ss", "mee")


def ask_peer(peer: str, module: str, question: dict[str, Any]) -> Any:
    """What `benchmarks.peers.<module>` answers. Both the question and the answer travel as JSON."""
    _install(peer)
    return ask(_PYTHON, f"benchmarks.peers.{module}", question)


def ask(python: str | Path, module: str, question: dict[str, Any]) -> Any:
    command = [os.fspath(python), "-m", module]
    done = subprocess.run(command, input=json.dumps(question), stdout=subprocess.PIPE, text=True, cwd=ROOT, check=False)
    if done.returncode:
        raise BenchmarkError(f"{module} stopped with code {done.returncode}")
    return json.loads(done.stdout.splitlines()[-1])  # native libraries may print before it


def _install(peer: str) -> None:
    stamp, wanted = _FOLDER / f"{peer}.installed", " ".join(_REQUIREMENTS[peer])
    if _PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="utf-8") == wanted:
        return
    print(f"installing {peer} in {_FOLDER}", file=sys.stderr, flush=True)
    if not _PYTHON.exists():
        venv.create(_FOLDER, with_pip=True, symlinks=sys.platform != "win32")
    command = [str(_PYTHON), "-m", "pip", "install", "--quiet", "--only-binary", ":all:", *_REQUIREMENTS[peer]]
    if subprocess.run(command, stdout=sys.stderr, check=False).returncode:
        raise BenchmarkError(f"pip could not install {peer}, which may have no wheel for this system")
    # The wheel of pykep 3.0.1 lacks four lists of example problems, and will not import without them.
    for gym in _FOLDER.glob("**/pykep/trajopt/gym"):
        for name in _MISSING_FROM_PYKEP:
            if not (file := gym / "tops" / f"_tops_{name}.json").exists():
                write_atomically(file, "{}")
    write_atomically(stamp, wanted)
