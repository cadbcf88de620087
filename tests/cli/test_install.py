"""trajopt works when installed outside the checkout. These tests need a package index."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout


def built_wheel(folder):
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT, cwd=folder)  # by way of the sdist, which tests it too
    (wheel,) = folder.glob("*.whl")
    return wheel


def git_url(_):
    """The last commit of the checkout."""
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_an_installed_copy_solves_its_own_example(source, tmp_path):
    run(sys.executable, "-m", "venv", "environment", cwd=tmp_path)
    programs = tmp_path / "environment" / ("Scripts" if os.name == "nt" else "bin")
    run(programs / "python", "-m", "pip", "install", "--quiet", source(tmp_path), cwd=tmp_path)

    listed = [line.split()[0] for line in run(programs / "trajopt", "examples", cwd=tmp_path).decode().splitlines()]
    assert listed == sorted(path.stem for path in (ROOT / "problems").glob("*.toml"))
    (tmp_path / "p.toml").write_bytes(run(programs / "trajopt", "examples", "eclipse-spiral", cwd=tmp_path))
    is_prebuilt = "from trajopt.propagation.kernels import DRIVER; DRIVER.object_code(exit)"  # it exits if it compiles
    run(programs / "python", "-c", is_prebuilt, cwd=tmp_path)
    run(programs / "trajopt", "solve", "p.toml", "--out", "out", cwd=tmp_path)
    summary = json.loads((tmp_path / "out" / "summary.json").read_bytes())
    assert summary["status"] == "optimal"
    assert summary["time_of_flight_s"] <= 5.0325 * 86400
