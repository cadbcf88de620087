"""How well the kernels use the core, with events in play: vector instructions, and the share of its peak rate."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator

import numpy as np

from benchmarks.instructions import Count, count, function_of
from benchmarks.spiral import spirals
from benchmarks.table import Row
from benchmarks.timing import BenchmarkError, least_seconds
from trajopt.jit import machine
from trajopt.jit.emit import module_text
from trajopt.propagation.job import MAP_ROWS
from trajopt.symbolic.dynamics import flight_tapes
from trajopt.symbolic.layout import LANES, POINT_ROWS

_CALLS = 20_000
_CHAINS = (2, 4, 6, 12, 24)  # too few leave the multipliers idle, and too many spill out of the registers
_KERNELS = {
    "rates_lanes": "the rates of a swarm",
    "events_lanes": "the shadow function of a swarm",
    "rates_tangents": "the rates with their Jacobian",
}
_VECTOR = f"<{LANES} x double>"
_LOOP = """
define void @repeat(ptr %kernel, ptr %rows_in, ptr %rows_out, ptr %parameters, ptr %tables) {{
start:
  {before}
  br label %loop
loop:
  %done = phi i64 [0, %start], [%next, %loop]
  {body}
  %next = add i64 %done, 1
  %more = icmp ult i64 %next, {calls}
  br i1 %more, label %loop, label %end
end:
  {after}
  ret void
}}
"""


def _loop_seconds(body: list[str], before: list[str], after: list[str], *addresses: int) -> float:
    """The time of one pass of a compiled loop; a call from Python would take longer than a kernel does."""
    parts = {"before": before, "body": body, "after": after}
    text = _LOOP.format(calls=_CALLS, **{name: "\n".join(lines) for name, lines in parts.items()})
    library = machine.Library(machine.object_code(text, ["repeat"]))
    repeat = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5)(library.address("repeat"))
    return least_seconds(lambda: repeat(*addresses), 0.2) / _CALLS


def _block() -> np.ndarray:
    """Rows on a cache line's boundary, as the driver's are."""
    memory = np.zeros((MAP_ROWS + 1) * LANES)
    first = -memory.ctypes.data % 64 // memory.itemsize
    return memory[first : first + MAP_ROWS * LANES].reshape(MAP_ROWS, LANES)


def _fused_rate(chains: int) -> float:
    """Operations a second in independent chains of x = x a + a, all in registers."""
    before, heads, body, after = [f"%a = load {_VECTOR}, ptr %rows_in, align 8"], [], [], []
    for n in range(chains):
        before += [f"%at{n} = getelementptr {_VECTOR}, ptr %rows_out, i64 {n}"]
        before += [f"%first{n} = load {_VECTOR}, ptr %at{n}, align 8"]
        heads += [f"%x{n} = phi {_VECTOR} [%first{n}, %start], [%sum{n}, %loop]"]
        body += [
            f"%product{n} = fmul contract {_VECTOR} %x{n}, %a",
            f"%sum{n} = fadd contract {_VECTOR} %product{n}, %a",
        ]
        after += [f"store {_VECTOR} %sum{n}, ptr %at{n}, align 8"]
    factors, sums = _block(), _block()
    factors[:] = 0.5
    seconds = _loop_seconds(heads + body, before, after, 0, factors.ctypes.data, sums.ctypes.data, 0, 0)
    return 2 * LANES * chains / seconds


def measure(*, quick: bool) -> Iterator[Row]:
    flights = spirals(eclipses=True)
    model, library = flights.model, flights.propagator().library
    tapes = flight_tapes(model.structure, model.exact)
    assembly = machine.assembly(module_text(tapes), tapes)
    counts = {name: count(function_of(assembly, name)) for name in _KERNELS}
    if not all(counted.operations for counted in counts.values()):
        raise BenchmarkError("it reads only x86-64 and AArch64 assembly")
    for name, what in _KERNELS.items():
        yield _vector_row(what, counts[name])
    if not quick:
        from trajopt.propagation.driver import entry  # this loads numba

        whole = count(machine.assembly(entry.module_text("run_job"), ["run_job"]))
        yield _vector_row("the stepper and the event search, as written and not as run", whole)

    peak = max(map(_fused_rate, _CHAINS))
    call = ["call void %kernel(ptr %rows_in, ptr %rows_out, ptr %parameters, ptr %tables)"]
    for name, what in _KERNELS.items():
        rows_in, rows_out = _block(), _block()
        rows_in[:POINT_ROWS] = flights.first_with_tangents() if "tangents" in name else flights.points[:LANES].T
        arrays = (rows_in, rows_out, model.parameters, model.table_data)
        seconds = _loop_seconds(call, [], [], library.address(name), *(array.ctypes.data for array in arrays))
        rate = counts[name].operations / seconds
        yield Row(
            work=f"Share of the peak rate in {what}",
            ours=f"{rate / 1e9:.1f} GFLOP/s, {seconds * 1e9:.0f} ns a call",
            against=f"{peak / 1e9:.1f} GFLOP/s: fused multiply-adds alone",
            value=100 * rate / peak,
            unit="%",
        )


def _vector_row(what: str, counted: Count) -> Row:
    return Row(
        work=f"Vector arithmetic in {what}",
        ours=f"{counted.vector} vector instructions",
        against=f"{counted.scalar} scalar ones",
        threads="",
        value=counted.vector_percent,
        unit="%",
    )
