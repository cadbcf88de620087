"""Whether a flight stays within the years for which its ephemerides hold.

The tables run on past those years, since the search tries flights much longer than the one it ends with. So the range
is checked on the flight itself.
"""

from __future__ import annotations

import math

from trajopt.errors import InputError
from trajopt.orbits import ephemeris
from trajopt.problem.model import Planet
from trajopt.propagation.model import Model


def _series(model: Model) -> list[tuple[str, bool]]:
    """Each series that a flight reads after its start, and whether it reads it all the way or only on arrival."""
    problem, names = model.problem, []
    if model.structure.sun == "table":
        assert problem.body.name is not None
        names += ["earth", "moon"] if problem.body.name == "moon" else [problem.body.name]
    if {"moon", "earth"} & set(model.structure.third_bodies):
        names.append("moon")
    on_arrival = [(problem.target.name, False)] if isinstance(problem.target, Planet) else []
    return [(name, True) for name in names] + on_arrival


def covered_s(model: Model) -> float:
    """The longest flight that the ephemerides cover."""
    epoch = model.problem.epoch
    return min((ephemeris.seconds_left(name, epoch) for name, _ in _series(model) if epoch), default=math.inf)


def require_covered(model: Model, duration_s: float) -> None:
    """Raise `InputError` if a flight of this duration needs an ephemeris outside its years."""
    for name, all_the_way in _series(model):
        assert model.problem.epoch is not None
        try:
            ephemeris.require_years(name, model.problem.epoch, (0.0, duration_s) if all_the_way else duration_s)
        except ValueError as error:
            raise InputError(str(error), "epoch") from None
