"""`trajopt.solve`, the package's surface, and the manual's Python examples."""

import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import trajopt

ROOT = Path(__file__).parents[2]


def test_every_public_name_resolves():
    assert all(getattr(trajopt, name) is not None for name in dir(trajopt))
    assert {"load", "solve", "load_solution", "Solution", "Problem", "NoTransferError"} <= set(trajopt.__all__)
    assert not hasattr(trajopt, "no_such_name")


def test_solving_and_plotting_leave_no_file_and_no_global_state(problems, tmp_path):
    script = f"""
import sys, trajopt
assert "numpy" not in sys.modules
import logging, numpy, matplotlib
def state():
    return logging.root.handlers[:], numpy.random.get_state()[1].tolist(), numpy.geterr(), matplotlib.rcParams.copy()
before = repr(state())
trajopt.plots.plot_path(trajopt.solve(trajopt.load({str(problems / "bryson-ho.toml")!r})))
assert repr(state()) == before and "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert not list(tmp_path.iterdir())


def test_a_table_not_yet_read_travels_with_its_solution_and_is_read_only(problems):
    solution = trajopt.solve(trajopt.load(problems / "earth-mars.toml"))
    copy = pickle.loads(pickle.dumps(solution))  # noqa: S301 - as a pool of processes would hand it back
    assert copy.table["mass_kg"][-1] == pytest.approx(solution.final_mass_kg, rel=1e-12)
    assert solution.table is solution.table
    with pytest.raises(ValueError, match="read-only"):
        copy.table["mass_kg"][0] = 0.0


def test_too_little_propellant_raises_with_the_need_and_the_attempt(problems, mars):
    with pytest.raises(trajopt.NoTransferError, match="propellant") as caught:
        trajopt.solve(trajopt.load(problems / "earth-mars.toml", ["spacecraft.dry_mass=900 kg"]))
    error = pickle.loads(pickle.dumps(caught.value))  # noqa: S301 - as a pool of processes would hand it back
    assert error.propellant_needed_kg == pytest.approx(mars.propellant_kg, rel=1e-6)
    assert (error.best.status, error.best.failure, error.minimum_time_s) == ("failed", str(error), None)


def test_too_short_a_duration_raises_with_the_least_time_of_bryson_and_ho(problems):
    problem = trajopt.load(problems / "bryson-ho.toml", ["objective.minimize=fuel", "objective.duration=2 s"])
    with pytest.raises(trajopt.NoTransferError) as caught:
        trajopt.solve(problem)
    assert caught.value.minimum_time_s == pytest.approx(3.32, rel=1e-6)


def test_a_guess_is_a_solution_or_its_folder(problems, solved, saved, mars):
    change, stages = "spacecraft.mass=1000.1 kg", []
    problem = trajopt.load(problems / "earth-mars.toml", [change])
    for guess in (mars, saved("earth-mars")):
        found = trajopt.solve(problem, guess=guess, progress=stages.append)
        assert found.final_mass_kg == pytest.approx(solved("earth-mars", change).final_mass_kg, rel=1e-7)
    assert any("guess" in stage for stage in stages)


@pytest.mark.parametrize(
    "options", [{"seed": -1}, {"seed": 1.5}, {"method": "newton"}, {"guess": 3}, {"guess": "no-such-folder"}], ids=str
)
def test_a_bad_argument_is_named(mars, options):
    with pytest.raises(trajopt.InputError) as caught:
        trajopt.solve(mars.problem, **options)
    assert [caught.value.key] == list(options)


def test_a_guess_about_another_body_and_a_path_for_a_problem_are_refused(mars, spiral):
    with pytest.raises(trajopt.InputError, match="another body"):
        trajopt.solve(mars.problem, guess=spiral)
    with pytest.raises(trajopt.InputError, match=r"trajopt\.load"):
        trajopt.solve("problem.toml")


@pytest.mark.parametrize("page", ["switching.md", "results.md", "tutorial.md", "eclipses.md"])
def test_the_manuals_examples_run(page, problems, tmp_path):
    """A page's Python blocks run as one script, and print what the text blocks right after them show."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", text, re.DOTALL)
    (tmp_path / "earth-mars.toml").write_bytes((problems / "earth-mars.toml").read_bytes())
    shutil.copytree(problems / "eclipses", tmp_path / "problems" / "eclipses")
    script = "\n".join(code for code, _ in blocks)
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == "".join(shown for _, shown in blocks) != ""
