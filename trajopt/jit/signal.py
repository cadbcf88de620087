"""A flag that a thread can watch for a few milliseconds, neither asleep nor holding Python's lock."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cache

from trajopt.jit import cache as disk
from trajopt.jit import machine

_LOOKS = 8_000_000
_WATCH = f"""
define void @watch(ptr %flag) {{
start:
  br label %look
look:
  %looks = phi i64 [0, %start], [%more, %look]
  %more = add i64 %looks, 1
  %value = load atomic i64, ptr %flag monotonic, align 8
  %clear = icmp eq i64 %value, 0
  %patient = icmp ult i64 %more, {_LOOKS}
  %again = and i1 %clear, %patient
  br i1 %again, label %look, label %leave
leave:
  ret void
}}
"""


@cache
def _watch() -> Callable[[int], None]:
    library = disk.library("signal", ("jit/signal.py",), lambda: machine.object_code(_WATCH, ["watch"]))
    return ctypes.CFUNCTYPE(None, ctypes.c_void_p)(library.address("watch"))


class Signal:
    def __init__(self) -> None:
        self._flag = ctypes.c_int64()

    def set(self) -> None:
        self._flag.value = 1

    def linger(self) -> None:
        """Return when the flag is set, or soon in any case."""
        _watch()(ctypes.addressof(self._flag))
