"""The table of results, and its place in the performance page."""

from __future__ import annotations

import math
import os
import platform
import re
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import BenchmarkError

BEGIN, END = "<!-- begin table -->", "<!-- end table -->"
_HEADING = ("Benchmark", "Work", "Measured", "Against", "Threads", "Result", "Target", "Met")


@dataclass(frozen=True, kw_only=True)
class Row:
    """`value` is in `unit`. Its target is `at_least` or `at_most`, or neither if it is only for information."""

    work: str
    ours: str
    against: str = ""
    threads: str = "1 and 1"
    value: float
    unit: str = "times"
    at_least: float | None = None
    at_most: float | None = None
    is_lower_bound: bool = False

    def line(self, name: str) -> str:
        target = met = ""
        if self.at_least is not None:
            target, met = f"{self.at_least:g} or more", "yes" if self.value >= self.at_least else "**no**"
        elif self.at_most is not None:
            target, met = f"{self.at_most:.3g} or less", "yes" if self.value <= self.at_most else "**no**"
        result = f"{'over ' * self.is_lower_bound}{_rounded(self.value)} {self.unit}".replace(" %", "%")
        return _line((f"`{name}`", self.work, self.ours, self.against, self.threads, result, target, met))


class Section(NamedTuple):
    """One benchmark's lines of the table, and the machine that they were measured on."""

    lines: Sequence[str]
    machine: str


def duration(seconds: float) -> str:
    if math.isinf(seconds):
        return "never"
    unit, size = ("s", 1.0) if seconds >= 1 else ("ms", 1e-3) if seconds >= 1e-3 else ("µs", 1e-6)
    return f"{_rounded(seconds / size)} {unit}"


def _rounded(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 999 else f"{value:.0f}"


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def markdown(sections: Mapping[str, Section]) -> str:
    lines = [_line(_HEADING), "|" + "---|" * len(_HEADING)]
    lines += [line for section in sections.values() for line in section.lines]
    for machine in dict.fromkeys(section.machine for section in sections.values()):
        names = ", ".join(f"`{name}`" for name, section in sections.items() if section.machine == machine)
        lines += ["", f"Measured on {machine}: {names}."]
    return "\n".join(lines)


def page_with(page: str, fresh: Mapping[str, Section], order: Sequence[str]) -> str:
    """The page with these benchmarks' rows replaced, and the others' kept."""
    before, _, rest = page.partition(BEGIN)
    table, found, after = rest.partition(END)
    if not found:
        raise BenchmarkError(f"the page has no place for the table; put back the lines {BEGIN} and {END}")
    kept = {
        name: Section([line for line in table.splitlines() if line.startswith(f"| `{name}` |")], machine)
        for machine, names in re.findall(r"^Measured on (.*): (`.*`)\.$", table, re.MULTILINE)
        for name in re.findall(r"`([^`]+)`", names)
    }
    sections = kept | dict(fresh)
    return (
        f"{before}{BEGIN}\n\n{markdown({name: sections[name] for name in order if name in sections})}\n\n{END}{after}"
    )


def this_machine() -> str:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{_processor()}, {cores} cores, {platform.system()}, Python {platform.python_version()}"


def _processor() -> str:
    import llvmlite.binding as llvm

    name = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        if platform.system() == "Darwin":
            command = ["sysctl", "-n", "machdep.cpu.brand_string"]
            name = subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip() or name
        else:
            name = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))[0]
    return f"{name} ({llvm.get_host_cpu_name()})"
