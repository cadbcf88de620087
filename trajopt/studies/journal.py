"""A sweep's folder: what the sweep is, and one small file for each finished case.

Every file appears in a single step, and each case carries the folder's fingerprint. So a kill loses only the cases
that were running, and no answer is ever taken for another problem's.

A folder keeps the fingerprint that it was begun with, as a label only. Whether it holds the sweep that is asked for is
decided by reading its problems back, since another version of trajopt may write the same problem otherwise.
"""

from __future__ import annotations

import hashlib
import json
import os
from importlib.metadata import version
from pathlib import Path
from typing import Any

from trajopt.errors import InputError, TrajoptError
from trajopt.problem.model import Problem
from trajopt.results.summary import Entries
from trajopt.storage import check_writable_folder, write_atomically
from trajopt.studies.comparison import difference, restated, statement
from trajopt.studies.plan import Plan
from trajopt.studies.task import Answer, outline

FORMAT = 1
MANIFEST, TABLE, FIGURE, CASES = "sweep.json", "sweep.csv", "sweep.png", "cases"

_ELSEWHERE = "choose another folder, or delete this one to start again"


class Journal:
    def __init__(self, folder: str | os.PathLike[str], plan: Plan) -> None:
        """Raises InputError if the folder holds something other than this very sweep. Writes nothing."""
        self.folder, self._plan = Path(folder), plan
        check_writable_folder(folder, "out")
        if (self.folder / MANIFEST).exists():
            self._manifest = self._read_manifest()
            self._require_same_plan()
        elif taken := [name for name in (TABLE, FIGURE, CASES) if (self.folder / name).exists()]:
            raise InputError(f"{self.folder} holds {taken[0]}, but no {MANIFEST} to say what of; {_ELSEWHERE}", "out")
        else:
            cases = json.dumps([plan.description, *plan.statements], sort_keys=True)
            stamp = {"fingerprint": hashlib.sha256(cases.encode()).hexdigest(), "version": version("trajopt-indirect")}
            self._manifest = {"format": FORMAT, **stamp, **plan.description}

    def _read_manifest(self) -> dict[str, Any]:
        path = self.folder / MANIFEST
        try:
            manifest = Entries(json.loads(path.read_bytes()))
            if (stated := manifest.take("format", int)) <= FORMAT:
                kinds = {"fingerprint": str, "vary": list, "problem": dict}
                return {key: manifest.take(key, kind) for key, kind in kinds.items()}
        except OSError as error:
            reason = f"cannot read {path} ({error.strerror}); close any program that has it open"
            raise InputError(reason, "out") from None
        except (ValueError, RecursionError):
            raise InputError(f"{path} is damaged; {_ELSEWHERE}", "out") from None
        raise InputError(f"{path} has format {stated}, and this trajopt reads up to {FORMAT}; upgrade trajopt", "out")

    def _require_same_plan(self) -> None:
        self._refuse(difference({"the range": self._manifest["vary"]}, {"the range": self._plan.description["vary"]}))
        stored = restated(self._manifest["problem"], self._plan.sample.custom)
        if stored not in self._plan.statements:  # any, since a later version may accept a case before that one
            self._refuse(difference(stored, self._plan.description["problem"]))

    def _refuse(self, change: str | None) -> None:
        if change:
            raise InputError(f"{self.folder} holds another sweep: {change}; {_ELSEWHERE}", "out")

    def begin(self) -> None:
        if not (self.folder / MANIFEST).exists():
            self._write(MANIFEST, self._manifest)

    def case_name(self, index: int) -> str:
        return f"{CASES}/{index:0{len(str(len(self._plan.problems) - 1))}d}"

    def recall(self, index: int, problem: Problem) -> Answer | None:
        """None if the case is not finished, or its file is damaged or from another folder.

        Raises InputError if this folder solved another problem as that case.
        """
        try:
            stored = Entries(json.loads((self.folder / f"{self.case_name(index)}.json").read_bytes()))
            if (stored.take("fingerprint", str), stored.take("case", int)) != (self._manifest["fingerprint"], index):
                return None
            summary = stored.take("summary", dict, type(None))
            failure = stored.take("failure", str if summary is None else type(None))
            solve_s, warm = stored.number("solve_s"), stored.take("warm", bool)
            if summary is not None:
                solved = statement(outline(summary, problem).problem)
            elif "problem" in stored.values:
                solved = restated(stored.take("problem", dict), problem.custom)
            else:  # the first folders state no problem with a failure, so the manifest and the other cases vouch for it
                solved = statement(problem)
        except (OSError, ValueError, RecursionError):
            return None
        # Equal first cases do not make equal sweeps: one file may hold the thrust fixed, and another the acceleration.
        change = difference(solved, statement(problem))
        self._refuse(change and f"in case {index}, {change}")
        return Answer(summary=summary, failure=failure, solve_s=solve_s, warm=warm)

    def record(self, index: int, answer: Answer) -> None:
        stamp = {"fingerprint": self._manifest["fingerprint"], "case": index, "values": self._plan.values(index)}
        content = {name: getattr(answer, name) for name in ("failure", "solve_s", "warm", "summary")}
        if answer.summary is None and isinstance(problem := self._plan.problems[index], Problem):
            content["problem"] = statement(problem)
        self._write(f"{self.case_name(index)}.json", stamp | content)

    def _write(self, name: str, content: dict[str, Any]) -> None:
        try:
            write_atomically(self.folder / name, json.dumps(content, indent=2) + "\n")
        except OSError as error:
            reason = f"could not write {self.folder / name} ({error.strerror}); mend that, and run the sweep again"
            raise TrajoptError(reason) from error
