"""The compiled libraries, each built on first use. SymPy and numba are imported only to build one."""

from __future__ import annotations

import contextlib
import ctypes
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache

from trajopt.jit import cache as disk
from trajopt.jit import machine
from trajopt.jit.program import Program
from trajopt.symbolic.structure import EndShape, JunctionShape, Structure, Variant
from trajopt.symbolic.tape import KEPLERIAN_MARK, Tape

_DRIVER_SOURCES = (
    "propagation/driver/*.py",
    "jit/memory.py",
    "propagation/job.py",
    "jit/emit.py",
    "jit/machine.py",
    "symbolic/layout.py",
)
DRIVER = Program("the integrator", "run_job", "trajopt.propagation.driver.entry", _DRIVER_SOURCES)
_KERNEL_SOURCES = (
    "symbolic/*.py",
    "orbits/atmosphere.py",
    "propagation/step_control.py",
    "propagation/job.py",
    "jit/emit.py",
    "jit/machine.py",
)
_listeners: list[Callable[[str], None]] = []


@contextlib.contextmanager
def announcing(listener: Callable[[str], None]) -> Iterator[None]:
    """Tell `listener` of each compilation that starts within the block."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def announce(what: str) -> None:
    for listener in tuple(_listeners):
        listener(f"{what}; it is kept for later runs")


def _generated(name: str, what: str, derive: Callable[[], Mapping[str, Tape]]) -> machine.Library:
    def build() -> bytes:
        from trajopt.jit.emit import module_text

        announce(f"deriving and compiling {what}")
        tapes = derive()
        return machine.object_code(module_text(tapes), tapes)

    return disk.library(name, _KERNEL_SOURCES, build)


@cache
def driver_address() -> int:
    return DRIVER.address(announce)


@cache
def driver() -> Callable[[int], None]:
    """The driver's one entry point. It takes a job's address, and other threads run while it does."""
    return ctypes.CFUNCTYPE(None, ctypes.c_void_p)(driver_address())


@cache
def step_control() -> machine.Library:
    def derive() -> Mapping[str, Tape]:
        from trajopt.propagation.step_control import control_tape

        return {"lanes": control_tape()}

    return _generated("step control", "the step control", derive)


@cache
def coast() -> machine.Library:
    def derive() -> Mapping[str, Tape]:
        from trajopt.symbolic.coast import coast_tapes

        return coast_tapes()

    return _generated("coast", "the closed-form coast", derive)


@cache
def flight(structure: Structure, variant: Variant) -> machine.Library:
    def derive() -> Mapping[str, Tape]:
        from trajopt.symbolic.dynamics import flight_tapes

        return flight_tapes(structure, variant)

    soft = variant.soft_zones or variant.soft_primer or variant.throttle == "soft"
    what = f"the {'averaged' if variant.averaged else 'smoothed' if soft else 'exact'} state and costate equations"
    return _generated(f"flight {structure} {variant}", what, derive)


def is_keplerian(structure: Structure, variant: Variant) -> bool:
    """Whether a coast has the closed form, as was found from the Hamiltonian when its kernels were derived."""
    return bool(flight(structure, variant).address(KEPLERIAN_MARK))


@cache
def junction(shape: JunctionShape) -> machine.Library:
    def derive() -> Mapping[str, Tape]:
        from trajopt.symbolic.junctions import junction_tapes

        return junction_tapes(shape)

    return _generated(f"junction {shape}", f"the conditions of the {shape.role}", derive)


@cache
def boundary(structure: Structure, variant: Variant, shape: EndShape, end: str) -> machine.Library:
    # One kernel serves many models: a soft throttle of no width is the sharp one, a penalty of endless width is
    # none, and the averaged ends need no forces, zones or limits.
    variant = replace(variant, throttle="soft", soft_zones=variant.soft_zones and not variant.averaged)
    structure = replace(structure, limits="penalty" if structure.limits and not variant.averaged else None)
    if variant.averaged and not structure.user:
        structure = Structure()
    elif end == "target":  # a flight brings its own H, so the forces do not matter
        bare = replace(structure, zonal_count=0, third_bodies=(), tilted_pole=False, drag=None, restart_delay=False)
        needs_sun = bool(bare.shadow or bare.user)
        structure, variant = replace(bare, sun=bare.sun if needs_sun else None), replace(variant, soft_zones=False)
    shape = replace(shape, mean=shape.mean and not variant.averaged)  # its elements are mean ones already

    def derive() -> Mapping[str, Tape]:
        from trajopt.symbolic.boundary import boundary_tapes

        return boundary_tapes(structure, variant, shape, end)

    return _generated(f"{end} {structure} {variant} {shape}", f"the {end} boundary conditions", derive)
