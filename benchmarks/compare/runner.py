"""One commit's solver in a process of its own, and the records that it has given, kept on disk."""

from __future__ import annotations

import hashlib
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import threading
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from benchmarks.compare.cases import ROOT, Case

KEPT = ROOT / "benchmarks" / ".compared"


@dataclass(frozen=True)
class Record:
    """`status` is the solver's, or "rejected" if the Cartesian replay does not bear it out."""

    name: str
    seed: int
    status: str
    seconds: float
    remark: str
    cost: float | None = None
    flights: int | None = None
    heuristics: dict[str, int] = field(default_factory=dict)

    @property
    def is_valid(self) -> bool:
        return self.status in ("optimal", "feasible")


def _git(*words: str) -> bytes:
    return subprocess.run(["git", *words], cwd=ROOT, check=True, capture_output=True).stdout


def source_of(commit: str) -> Path:
    """A folder that holds the commit's package. It is named by that tree, so a commit of docs or tests keeps it."""
    source = KEPT / _git("rev-parse", "--short=12", f"{commit}:trajopt").decode().strip()
    if not source.exists():
        KEPT.mkdir(exist_ok=True)
        scratch = Path(tempfile.mkdtemp(dir=KEPT))
        with tarfile.open(fileobj=io.BytesIO(_git("archive", commit, "trajopt"))) as archive:
            archive.extractall(scratch, filter="data")
        scratch.rename(source)
    return source


class Runner:
    """`without` names heuristics to switch off."""

    def __init__(self, commit: str, time_limit_s: float, without: Sequence[str] = ()) -> None:
        self.time_limit_s, self.without = time_limit_s, sorted(without)
        variant = "-" + hashlib.sha256(" ".join(self.without).encode()).hexdigest()[:12] if without else ""
        self.source = source_of(commit)
        self.journal = KEPT / f"{self.source.name}{variant}.jsonl"
        lines = self.journal.read_text(encoding="utf-8").splitlines() if self.journal.exists() else []
        self.records = {(record.name, record.seed): record for record in (Record(**json.loads(line)) for line in lines)}
        self._local, self._writing = threading.local(), threading.Lock()
        self._workers: list[subprocess.Popen[str]] = []

    def solve(self, case: Case, seed: int, other: Record | None = None) -> Record:
        """The kept record, or a new one. `other` is the other commit's, whose transfer need not be replayed again."""
        if (case.name, seed) not in self.records:
            worker = self._worker()
            assert worker.stdin is not None
            assert worker.stdout is not None
            replayed = [other.cost] if other and other.is_valid else []
            request = {
                "table": case.table,
                "seed": seed,
                "time_limit_s": self.time_limit_s,
                "replayed_costs": replayed,
                "without": self.without,
            }
            print(json.dumps(request, default=lambda date: date.isoformat()), file=worker.stdin, flush=True)
            record = Record(case.name, seed, **json.loads(worker.stdout.readline()))
            with self._writing, self.journal.open("a", encoding="utf-8") as journal:
                print(json.dumps(asdict(record)), file=journal)
                self.records[case.name, seed] = record
        return self.records[case.name, seed]

    def _worker(self) -> subprocess.Popen[str]:
        if not hasattr(self._local, "worker"):
            command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
            environment = os.environ | {"PYTHONPATH": str(self.source), "OPENBLAS_NUM_THREADS": "1"}
            self._local.worker = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
            )
            self._workers.append(self._local.worker)
        worker: subprocess.Popen[str] = self._local.worker
        return worker

    def close(self) -> None:
        for worker in self._workers:
            worker.kill()
            worker.communicate()
