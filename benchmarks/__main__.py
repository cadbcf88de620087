"""`python -m benchmarks [NAME ...]`: take the measurements, and print them as one Markdown table."""

from __future__ import annotations

import argparse
import io
import os
import sys
import time
from importlib import import_module
from pathlib import Path

# Each is a module with a function `measure(*, quick)` that yields rows.
NAMES = (
    *("flights", "eclipses", "jacobian", "rendezvous", "missions", "collocation", "swarm_cores", "coast"),
    *("arithmetic", "start_up", "release", "growth", "long_transfers", "warm_start", "overheads"),
    *("relative_bounds", "eclipse_study"),
)
PAGE = Path(__file__).resolve().parents[1] / "docs" / "performance.md"


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Measure trajopt beside its peers.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"all if left out: {', '.join(NAMES)}")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--write", action="store_true", help="put the rows in docs/performance.md, keeping the others")
    mode.add_argument("--quick", action="store_true", help="only check that it runs; the figures are not to be quoted")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in NAMES]:
        parser.error(f"there is no benchmark {unknown[0]!r}; choose from {', '.join(NAMES)}")
    return options


def main() -> int:
    options = _options()
    # Before NumPy loads, and for the peers too: a side uses no threads but those that its row states.
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")

    from benchmarks.table import Section, markdown, page_with, this_machine
    from benchmarks.timing import BenchmarkError
    from trajopt.errors import TrajoptError
    from trajopt.storage import write_atomically

    names, sections = [name for name in NAMES if name in (options.names or NAMES)], {}
    for name in names:
        print(f"measuring {name}", file=sys.stderr, flush=True)
        start = time.monotonic()
        try:
            rows = list(import_module(f"benchmarks.{name}").measure(quick=options.quick))
            sections[name] = Section([row.line(name) for row in rows], this_machine())
            if options.write:  # as each ends, so that an interrupt keeps the finished ones
                write_atomically(PAGE, page_with(PAGE.read_text(encoding="utf-8"), sections, NAMES))
        except (BenchmarkError, TrajoptError) as error:
            sections.pop(name, None)
            print(f"error: {name}: {error}", file=sys.stderr)
        print(f"  took {time.monotonic() - start:.0f} s", file=sys.stderr, flush=True)
    print(markdown(sections))
    return int(len(sections) < len(names))


if __name__ == "__main__":
    sys.exit(main())
