"""Rebuild results/studies/: the time to GEO against the launch date, fuel against duration, and a porkchop plot.

python results/studies.py
"""

from __future__ import annotations

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import trajopt
from trajopt.storage import write_atomically

ROOT = Path(__file__).resolve().parents[1]
DAY_S = 86400.0


@dataclass(frozen=True, kw_only=True)
class Recipe:
    name: str
    title: str
    about: str
    problem: str
    changes: tuple[str, ...] = ()
    spans: tuple[str, ...]
    count: int


RECIPES = (
    Recipe(
        name="launch-dates",
        title="GTO to GEO time against the launch date",
        about=(
            "A 1200 kg craft with 0.31 N of thrust, under J2, with the engine off in the real Sun's penumbra. The "
            "initial orbit is fixed in inertial axes, so the date moves only the Sun, and with it the eclipses."
        ),
        problem="gto-geo-penumbra",
        spans=("epoch=2027-01-01:2027-12-15",),
        count=24,
    ),
    Recipe(
        name="fuel-duration",
        title="Fuel against duration",
        about=(
            "The CNES transfer to GEO at 10 N, with the arrival longitude and the count of revolutions left to the "
            "solver. More time lets the burns shrink towards the best places on each orbit."
        ),
        problem="cnes-10n-fuel",
        changes=("target.true_longitude=", "objective.revolutions="),
        spans=("objective.duration=90 h:205 h",),
        count=24,
    ),
    Recipe(
        name="mars-porkchop",
        title="Earth to Mars by date and duration",
        about="A low-thrust porkchop plot. In a grey case, no transfer was found.",
        problem="mars-porkchop",
        spans=("epoch=2028-06-01:2029-03-18", "objective.duration=260 day:550 day"),
        count=30,
    ),
)


def main(folder: Path = ROOT / "results" / "studies", count: int | None = None) -> None:
    """Write each study's table and figure, and the page that shows them. `count` makes the studies smaller."""
    sections = ["# Studies", "`python results/rebuild.py studies` rebuilds this folder."]
    for recipe in RECIPES:
        vary = [f"{span}:{count or recipe.count}" for span in recipe.spans]
        with tempfile.TemporaryDirectory() as out:  # a kept folder would resume, and so rebuild nothing
            file = ROOT / "problems" / f"{recipe.problem}.toml"
            study = trajopt.sweep(file, vary, out, overrides=recipe.changes, progress=show)
            for suffix in ("csv", "png"):
                write_atomically(folder / f"{recipe.name}.{suffix}", Path(out, f"sweep.{suffix}").read_bytes())
        settings = "".join(f' --vary "{item}"' for item in vary) + "".join(
            f" --set {change}" for change in recipe.changes
        )
        sections += [
            f"## {recipe.title}",
            recipe.about,
            f"    trajopt sweep problems/{recipe.problem}.toml{settings} --out out",
            f"![{recipe.title}]({recipe.name}.png)",
            f"{findings(study)} [{recipe.name}.csv]({recipe.name}.csv) has every case.",
        ]
    write_atomically(folder / "README.md", "\n\n".join(sections) + "\n")


def findings(study: trajopt.Study) -> str:
    statuses = [case.status for case in study.cases]
    tally = ", ".join(f"{statuses.count(status)} {status}" for status in ("optimal", "feasible", "failed"))
    transfers = [case for case in study.cases if case.status != "failed"]
    if not transfers:
        return f"Of {len(statuses)} cases: {tally}."
    by_date = set(transfers[0].values) == {"epoch"}
    costs = {
        ", ".join(value.partition("T")[0] for value in case.values.values()): (
            (case.time_of_flight_s or 0.0) / DAY_S if by_date else case.propellant_kg or 0.0
        )
        for case in transfers
    }
    subject, unit = ("time", "days") if by_date else ("propellant", "kg")
    least, most = (
        f"{costs[at]:.2f} {unit} ({at})" for at in (pick(costs, key=costs.__getitem__) for pick in (min, max))
    )
    return f"Of {len(statuses)} cases: {tally}. The {subject} runs from {least} to {most}."


def show(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


if __name__ == "__main__":
    main()
