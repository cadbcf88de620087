"""Low-thrust transfers of least time or fuel, with exact eclipses and switching times, from no guess.

    problem = trajopt.load("problems/eclipse-spiral.toml")
    solution = trajopt.solve(problem)
    solution.save("out")

Each name is imported on first use, so `import trajopt` costs nothing.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from trajopt.api import NoTransferError as NoTransferError
    from trajopt.api import solve as solve
    from trajopt.bvp.second_order import SecondOrder as SecondOrder
    from trajopt.eclipses.finding import find_eclipses as find_eclipses
    from trajopt.eclipses.study import EclipseStudy as EclipseStudy
    from trajopt.errors import InputError as InputError
    from trajopt.errors import TrajoptError as TrajoptError
    from trajopt.problem.file import load as load
    from trajopt.problem.model import Arrival as Arrival
    from trajopt.problem.model import Assist as Assist
    from trajopt.problem.model import Body as Body
    from trajopt.problem.model import CartesianState as CartesianState
    from trajopt.problem.model import CircularSun as CircularSun
    from trajopt.problem.model import ClassicalOrbit as ClassicalOrbit
    from trajopt.problem.model import Drag as Drag
    from trajopt.problem.model import EphemerisSun as EphemerisSun
    from trajopt.problem.model import EquinoctialOrbit as EquinoctialOrbit
    from trajopt.problem.model import Forces as Forces
    from trajopt.problem.model import GeoSlot as GeoSlot
    from trajopt.problem.model import Launch as Launch
    from trajopt.problem.model import Limits as Limits
    from trajopt.problem.model import Objective as Objective
    from trajopt.problem.model import Planet as Planet
    from trajopt.problem.model import Power as Power
    from trajopt.problem.model import Problem as Problem
    from trajopt.problem.model import SolverSettings as SolverSettings
    from trajopt.problem.model import Spacecraft as Spacecraft
    from trajopt.problem.model import Thruster as Thruster
    from trajopt.problem.orbit_file import load_orbit as load_orbit
    from trajopt.results.analysis import Derivatives as Derivatives
    from trajopt.results.arcs import Arc as Arc
    from trajopt.results.export.oem import write_oem as write_oem
    from trajopt.results.export.spk import write_spk as write_spk
    from trajopt.results.export.steering import write_steering as write_steering
    from trajopt.results.export.stk import write_stk as write_stk
    from trajopt.results.folder import load_solution as load_solution
    from trajopt.results.report.page import write_report as write_report
    from trajopt.results.sample import Sample as Sample
    from trajopt.results.solution import Solution as Solution
    from trajopt.results.verification.outcome import Check as Check
    from trajopt.results.verification.outcome import Verification as Verification
    from trajopt.results.verification.run import verify as verify
    from trajopt.studies.case import Case as Case
    from trajopt.studies.run import sweep as sweep
    from trajopt.studies.study import Study as Study

# Each public name needs a line above, for type checkers, and a place here.
_EXPORTS = {
    "api": ("NoTransferError", "solve"),
    "bvp.second_order": ("SecondOrder",),
    "eclipses.finding": ("find_eclipses",),
    "eclipses.study": ("EclipseStudy",),
    "errors": ("InputError", "TrajoptError"),
    "problem.file": ("load",),
    "problem.model": (
        *("Body", "CartesianState", "CircularSun", "ClassicalOrbit", "EphemerisSun", "EquinoctialOrbit", "Forces"),
        *("Drag", "GeoSlot", "Limits", "Objective", "Planet", "Problem", "SolverSettings", "Spacecraft"),
        *("Arrival", "Assist", "Launch", "Power", "Thruster"),
    ),
    "problem.orbit_file": ("load_orbit",),
    "results.analysis": ("Derivatives",),
    "results.arcs": ("Arc",),
    "results.export.oem": ("write_oem",),
    "results.export.spk": ("write_spk",),
    "results.export.steering": ("write_steering",),
    "results.export.stk": ("write_stk",),
    "results.folder": ("load_solution",),
    "results.report.page": ("write_report",),
    "results.sample": ("Sample",),
    "results.solution": ("Solution",),
    "results.verification.outcome": ("Check", "Verification"),
    "results.verification.run": ("verify",),
    "studies.case": ("Case",),
    "studies.run": ("sweep",),
    "studies.study": ("Study",),
}
_SUBMODULES = ("custom", "research", "plots", "orbits", "relative")
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

if not TYPE_CHECKING:  # hidden from type checkers, which would otherwise accept any misspelt name
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return _import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted([*_HOMES, *_SUBMODULES])
