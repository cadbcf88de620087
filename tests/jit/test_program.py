"""IR made ahead is used if it is of this source, and never otherwise."""

import ctypes
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from trajopt.jit import cache, machine
from trajopt.jit.program import Program

PROGRAM = Program("the answer", "answer", "stand_in", ("jit/program.py",))


@pytest.fixture
def source(monkeypatch):
    module = SimpleNamespace(value=1)
    module.module_text = lambda name: f"define i64 @{name}() {{ ret i64 {module.value} }}"
    monkeypatch.setitem(sys.modules, "stand_in", module)
    return module


def run(program, folder):
    announced = []
    library = machine.Library(program.object_code(announced.append, folder))
    return ctypes.CFUNCTYPE(ctypes.c_int64)(library.address("answer"))(), announced


def test_prebuilt_code_is_used_without_the_compiler(source, tmp_path):
    PROGRAM.prebuild(tmp_path)
    source.value = 2
    assert run(PROGRAM, tmp_path) == (1, [])


@pytest.mark.parametrize("fault", ["other source", "other system", "cut off", "unreadable IR", "missing"])
def test_code_that_cannot_be_trusted_is_compiled_again(source, tmp_path, monkeypatch, fault):
    PROGRAM.prebuild(tmp_path)
    source.value, program, file = 2, PROGRAM, tmp_path / "answer.ir"
    match fault:
        case "other source":
            program = replace(PROGRAM, sources=("jit/cache.py",))
        case "other system":
            monkeypatch.setattr(machine, "platform", lambda: "another")
        case "cut off":
            file.write_bytes(file.read_bytes()[:-3])
        case "unreadable IR":
            cache.write(file, PROGRAM._key, b"define of a later LLVM")
        case "missing":
            file.unlink()
    assert run(program, tmp_path) == (2, ["compiling the answer"])
