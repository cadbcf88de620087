"""The HTML report, in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import trajopt
from trajopt.cli import main

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
QUIET = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
)


@pytest.fixture
def browse(tmp_path):
    """What `probe.html` sees of the report in `tmp_path`."""
    browser = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if browser is None:
        pytest.skip("no Chromium on PATH; set CHROMIUM to its executable")

    def run():
        probe = Path(shutil.copy(Path(__file__).with_name("probe.html"), tmp_path))
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        options = [*QUIET, *as_root, f"--user-data-dir={tmp_path / 'profile'}", "--allow-file-access-from-files"]
        done = subprocess.run(
            [browser, *options, "--dump-dom", probe.as_uri()], capture_output=True, timeout=120, check=True
        )
        return json.loads(html.unescape(re.search(r'<pre id="seen">(.*?)</pre>', done.stdout.decode(), re.DOTALL)[1]))

    return run


def test_a_thousand_revolutions_make_a_small_offline_page_whose_path_turns(long_spiral, tmp_path, browse):
    name = '</title><script>document.body.remove()</script><b a="1">&amp;\n=1+1'
    trajopt.write_report(
        replace(long_spiral, problem=replace(long_spiral.problem, name=name)), tmp_path / "report.html"
    )
    assert (tmp_path / "report.html").stat().st_size < 10e6

    seen = browse()
    assert (seen["heading"], seen["elementsInHeading"]) == (name, 0)
    assert seen["sections"] == [
        *(
            "Path",
            "Inputs",
            "Checks",
            "Elements",
            "Apses",
            "Steering",
            "Eclipses",
            "Switching function",
            "Costates",
            "Arcs",
        )
    ]
    assert len(seen["imageWidths"]) == 6
    assert min(seen["imageWidths"]) >= 1000
    assert seen["arcRows"] == len(long_spiral.arcs)
    assert all(address.startswith(("#", "data:")) for address in seen["addresses"])
    assert seen["thrustPixels"] > 2000
    assert all(seen[name] for name in ("turnsOnDrag", "turnsOnKey", "zooms", "resets"))
    assert not any(seen[name] for name in ("turnsAfterRelease", "overflows"))


def test_the_command_writes_the_page_and_the_figures(saved, tmp_path):
    assert main(["report", str(saved("earth-mars")), "--out", str(tmp_path)]) == 0
    assert {file.stem for file in tmp_path.iterdir()} == {
        "report",
        "path",
        "elements",
        "apses",
        "steering",
        "costates",
        "switching",
    }
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("603.94", "348.795 day", "0.5 N", "target_orbit"))


def test_an_averaged_report_says_so_and_shows_no_path(solved, tmp_path):
    trajopt.write_report(solved("eclipse-spiral", method="averaged"), tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "an estimate in mean elements" in page
    assert "<canvas" not in page


def test_a_folder_that_is_no_result_exits_2(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == 2
    assert "has no summary.json" in capsys.readouterr().err
