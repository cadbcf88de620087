"""The examples on the pages about relative motion and elements run, and print what they show."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from trajopt import relative
from trajopt.cli import main

from .reference import PROBLEMS

DOCS = Path(__file__).parents[2] / "docs"
PAGES = ["relative-motion.md", "elements.md"]


def block(page, language):
    (text,) = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    return text


@pytest.mark.parametrize("page", PAGES)
def test_python_example_runs(page, tmp_path):
    script = tmp_path / "example.py"
    script.write_text(block(page, "python"), encoding="utf-8")
    runpy.run_path(str(script))


@pytest.mark.parametrize("page", PAGES)
def test_command_prints_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(PROBLEMS / "displaced-periodic.toml", "formation.toml")
    command, _, shown = block(page, "console").rpartition("$ trajopt ")[2].partition("\n")
    assert main(shlex.split(command)) == 0
    assert capsys.readouterr().out == shown


def test_example_file_loads(tmp_path):
    path = tmp_path / "example.toml"
    path.write_text(block("relative-motion.md", "toml"), encoding="utf-8")
    assert relative.bounds(relative.load(path)).z_km.most == pytest.approx(35)
