"""Building machine code under settings of numba and llvmlite that are not ours to choose."""

import os
import re
import subprocess
import sys

import pytest

from trajopt.jit.emit import module_text
from trajopt.propagation.step_control import control_tape

DEBUGGING = {"NUMBA_DISABLE_JIT": "1", "NUMBA_BOUNDSCHECK": "1", "NUMBA_JIT_COVERAGE": "1"}
SOLVE = """
import sys, trajopt
print(trajopt.solve(trajopt.load(sys.argv[1]), seed=0).final_mass_kg)
"""
USERS_OWN_CODE = """
import sys, numba
from trajopt.cli import main
assert main(["relative", sys.argv[1], "--out", sys.argv[2]]) == 0
function = lambda: 1
assert numba.njit(function) is function
"""


def run_cold(tmp_path, settings, script, *arguments):
    environment = os.environ | settings | {"TRAJOPT_CACHE": str(tmp_path / "cache")}
    command = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_resonant_search_builds_with_numba_disabled_and_leaves_it_so(tmp_path, problems):
    run_cold(tmp_path, DEBUGGING, USERS_OWN_CODE, problems / "displaced-periodic.toml", tmp_path / "out")
    assert len(list((tmp_path / "cache").iterdir())) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [DEBUGGING, {"LLVMLITE_ENABLE_IR_LAYER_TYPED_POINTERS": "0"}], ids=["numba", "llvm"]
)
def test_a_cold_solve_gives_the_same_answer_under_other_settings(tmp_path, problems, solved, settings):
    printed = run_cold(tmp_path, settings, SOLVE, problems / "earth-mars.toml")
    assert float(printed) == solved("earth-mars").final_mass_kg


def test_kernels_use_only_opaque_pointers():
    text = module_text({"control": control_tape()})
    assert re.search(r"getelementptr double, ptr ", text)
    assert "*" not in text
