"""A sweep's folder: what the sweep is, and one small file for each finished case.

Every file appears in a single step, and each case carries the sweep's fingerprint. So a kill loses only the cases
that were running, and no answer is ever taken for another problem's.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from trajopt.errors import InputError, TrajoptError
from trajopt.problem.model import Problem
from trajopt.problem.spelling import shown
from trajopt.results.summary import Entries
from trajopt.storage import check_writable_folder, write_atomically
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
            self._require_same_sweep()
        elif taken := [name for name in (TABLE, FIGURE, CASES) if (self.folder / name).exists()]:
            raise InputError(f"{self.folder} holds {taken[0]}, but no {MANIFEST} to say what of; {_ELSEWHERE}", "out")

    def _require_same_sweep(self) -> None:
        try:
            earlier = Entries(json.loads((self.folder / MANIFEST).read_bytes()))
            if earlier.take("fingerprint", str) == self._plan.fingerprint:
                return
            change = next(_differences(earlier.values, self._plan.description), "its cases differ")
        except (OSError, ValueError, RecursionError):
            raise InputError(f"{self.folder / MANIFEST} is damaged; {_ELSEWHERE}", "out") from None
        raise InputError(f"{self.folder} holds another sweep: {change}; {_ELSEWHERE}", "out")

    def begin(self) -> None:
        manifest = {"format": FORMAT, "fingerprint": self._plan.fingerprint, **self._plan.description}
        self.write(MANIFEST, json.dumps(manifest, indent=2) + "\n")

    def case_name(self, index: int) -> str:
        return f"{CASES}/{index:0{len(str(len(self._plan.problems) - 1))}d}"

    def recall(self, index: int, problem: Problem) -> Answer | None:
        """None if the case is not finished, or its file is damaged or another sweep's."""
        try:
            stored = Entries(json.loads((self.folder / f"{self.case_name(index)}.json").read_bytes()))
            if (stored.take("fingerprint", str), stored.take("case", int)) != (self._plan.fingerprint, index):
                return None
            if (summary := stored.take("summary", dict, type(None))) is not None:
                outline(summary, problem)
            failure = stored.take("failure", str if summary is None else type(None))
            solve_s, warm = stored.number("solve_s"), stored.take("warm", bool)
        except (OSError, ValueError, RecursionError):
            return None
        return Answer(summary=summary, failure=failure, solve_s=solve_s, warm=warm)

    def record(self, index: int, answer: Answer) -> None:
        stamp = {"fingerprint": self._plan.fingerprint, "case": index, "values": self._plan.values(index)}
        content = {name: getattr(answer, name) for name in ("failure", "solve_s", "warm", "summary")}
        self.write(f"{self.case_name(index)}.json", json.dumps(stamp | content, indent=2) + "\n")

    def write(self, name: str, content: str | bytes) -> None:
        try:
            write_atomically(self.folder / name, content)
        except OSError as error:
            reason = f"could not write {self.folder / name} ({error.strerror}); mend that, and run the sweep again"
            raise TrajoptError(reason) from error


def _differences(earlier: dict[str, Any], present: dict[str, Any]) -> Iterator[str]:
    was, now = (dict(_leaves(side.get("problem"), "")) for side in (earlier, present))
    for side, source in ((was, earlier), (now, present)):
        side |= {"the range": source.get("vary"), "the version of trajopt": source.get("version")}
    for key in dict.fromkeys(("the range", *now, *was)):
        if was.get(key) != now.get(key):
            yield f"{key} was {_spelled(was.get(key))} and is now {_spelled(now.get(key))}"


def _leaves(value: object, key: str) -> Iterator[tuple[str, object]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _leaves(inner, f"{key}.{name}".lstrip("."))
    else:
        yield key, value


def _spelled(value: object) -> str:
    if isinstance(value, list):
        return " with ".join(map(shown, value))
    return "left out" if value is None else shown(value)
