"""LLVM IR to machine code for this processor, and machine code to callable addresses."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Collection, Iterator
from functools import cache

import llvmlite
import llvmlite.binding as llvm

# numba's aids to debugging, each with the value that turns it off. The first leaves nothing to compile, and the others
# put calls of Python's runtime into code that runs without it.
_DEBUGGING_OFF = {"DISABLE_JIT": 0, "BOUNDSCHECK": None, "JIT_COVERAGE": 0}


@cache
def _host() -> tuple[str, str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot read them on every system
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def identity() -> str:
    """All that machine code depends on beside its IR."""
    return " ".join((llvmlite.__version__, *_host()))


def platform() -> str:
    """The architecture and the system, without its version."""
    return f"{_host()[0].partition('-')[0]} {sys.platform}"


def _target_machine() -> llvm.TargetMachine:
    triple, processor, features = _host()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(processor, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def _optimised(text: str, exported: Collection[str], machine: llvm.TargetMachine) -> llvm.ModuleRef:
    module = llvm.parse_assembly(text, llvm.create_context())
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name not in exported and not value.name.startswith("llvm."):
            value.linkage = "internal"
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    builder.getModulePassManager().run(module, builder)
    return module


def object_code(text: str, exported: Collection[str]) -> bytes:
    machine = _target_machine()
    return bytes(machine.emit_object(_optimised(text, exported, machine)))


def optimised_text(text: str, exported: Collection[str]) -> str:
    return str(_optimised(text, exported, _target_machine()))


def emitted(optimised: str) -> bytes:
    """The object code of IR that is optimised already."""
    machine, module = _target_machine(), llvm.parse_assembly(optimised, llvm.create_context())
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    return bytes(machine.emit_object(module))


@contextlib.contextmanager
def numba_compiling() -> Iterator[None]:
    """Within the block numba compiles, whatever the user has set to debug code of their own.

    A decorator reads the settings too, so the code to be compiled must be first imported within the block.
    """
    from numba.core import config

    config.reload_config()  # or the compiler would, and so undo the change
    theirs = {name: getattr(config, name) for name in _DEBUGGING_OFF}
    vars(config).update(_DEBUGGING_OFF)
    try:
        yield
    finally:
        vars(config).update(theirs)


def assembly(text: str, exported: Collection[str]) -> str:
    machine = _target_machine()
    return str(machine.emit_assembly(_optimised(text, exported, machine)))


class Library:
    """Loaded machine code. Its addresses are good while it lives."""

    def __init__(self, code: bytes) -> None:
        machine = _target_machine()
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self._addresses: dict[str, int] = {}

    def address(self, name: str) -> int:
        """Where the function is, or 0 if the library has none of that name."""
        if name not in self._addresses:
            self._addresses[name] = int(self._engine.get_function_address(name))
        return self._addresses[name]
