"""The kernel cache, as separate processes meet it. The kernel is a tiny one that doubles a number."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import ctypes, sys
from trajopt.jit import cache, machine

def build():
    print("built", flush=True)
    sys.stdin.readline()
    text = "define double @twice(double %x) {\\n %y = fadd double %x, %x\\n ret double %y\\n}"
    return machine.object_code(text, ["twice"])

library = cache.library(sys.argv[1], ("jit/cache.py",), build)
print(ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(library.address("twice"))(21.0))
"""
BUILT, LOADED = ["built", "42.0"], ["42.0"]


def start(folder, name="twice"):
    environment = os.environ | {"TRAJOPT_CACHE": str(folder)}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-c", SCRIPT, name], env=environment, text=True, **pipes)


def finish(process):
    printed, errors = process.communicate("\n", timeout=120)
    assert (process.returncode, errors) == (0, "")
    return printed.split()


def test_a_damaged_file_is_built_again(tmp_path):
    assert finish(start(tmp_path)) == BUILT
    (file,) = tmp_path.iterdir()
    whole = file.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole[:-1] + bytes([whole[-1] ^ 1])):
        file.write_bytes(damaged)
        assert finish(start(tmp_path)) == BUILT
    assert finish(start(tmp_path)) == LOADED


def test_one_kernel_cannot_pass_for_another(tmp_path):
    assert finish(start(tmp_path, "one")) == finish(start(tmp_path, "other")) == BUILT
    first, second = tmp_path.iterdir()
    contents = first.read_bytes(), second.read_bytes()
    first.write_bytes(contents[1])
    second.write_bytes(contents[0])
    assert finish(start(tmp_path, "one")) == BUILT


def test_a_folder_that_cannot_be_made_is_done_without(tmp_path):
    (tmp_path / "file").touch()
    assert finish(start(tmp_path / "file" / "cache")) == BUILT


def test_a_read_only_folder_is_read_but_not_needed(tmp_path):
    assert finish(start(tmp_path)) == BUILT
    tmp_path.chmod(0o555)
    try:
        if os.access(tmp_path, os.W_OK):
            pytest.skip("this user can write to a read-only folder")
        assert finish(start(tmp_path)) == LOADED
        assert finish(start(tmp_path, "other")) == BUILT
    finally:
        tmp_path.chmod(0o755)


def test_two_processes_may_build_the_same_kernel_at_once(tmp_path):
    both = [start(tmp_path), start(tmp_path)]
    assert [process.stdout.readline() for process in both] == ["built\n"] * 2
    for process in both:
        process.stdin.write("\n")
        process.stdin.flush()
    for process in both:
        with process:
            assert (process.stdout.read().split(), process.stderr.read(), process.wait()) == (LOADED, "", 0)
    assert len(list(tmp_path.iterdir())) == 1
    assert finish(start(tmp_path)) == LOADED
