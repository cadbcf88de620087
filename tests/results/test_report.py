"""The HTML report, in headless Chromium."""

import html
import json
import os
import re
import runpy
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


def kind(name, *changes, shows, slow=True, **options):
    """A shipped problem, and what only its kind puts on the page: sections, labels of facts, or kinds of arc."""
    marks = [pytest.mark.slow] * slow
    return pytest.param(name, changes, options, shows, id=" ".join([name, *options.values()]), marks=marks)


STRONG = "spacecraft.acceleration=0.15 m/s^2"
KINDS = [
    kind("earth-mars", shows={"nearest the Sun", "coast"}, slow=False),
    kind("plane-change-floor", "objective.revolutions=4", shows={"Limits", "floor"}),
    kind("eclipse-spiral", STRONG, "shadow.restart_delay=5 min", shows={"Eclipses", "wait"}),
    kind("eclipse-spiral", shows={"Elements"}, method="averaged"),
    kind("bryson-ho", shows={"Convergence", "body.mu"}, method="swarm"),
    kind("mars-chase", shows={"target.moving", "farthest out"}),
    kind("cnes-10n-ceiling", shows={"Limits", "ceiling"}),
    kind("geo-slot", "spacecraft.thrust=6 N", shows={"final longitude", "arrival"}),
    kind("local-time", shows={"final local time"}),
    kind("drifting-plane", shows={"target.raan_rate"}),
    kind("mean-elements", shows={"final mean orbit"}),
    kind("dated-target", shows={"target.epoch"}),
    kind("leo-drag", shows={"drag.area"}),
    kind("deorbit", shows={"target.periapsis_altitude"}),
    kind("escape", shows={"target.c3"}),
    kind("lunar-orbit", shows={"forces.third_bodies"}),
    kind("min-burn", shows={"spacecraft.min_burn", "shortest burn"}),
    kind("mars-window", shows={"launch.latest"}),
    kind("asteroid-flyby", shows={"arrival.v_infinity"}),
    kind("belt-solar-electric", shows={"power.at_1_au"}),
    kind("jupiter-by-mars", shows={"Events"}),
    kind("orbit-files/from-separation", "spacecraft.thrust=8 N", shows={"Orbit files"}),
    kind("custom/quiet_band", shows={"zone", "zone passes", "custom.no_thrust_zones[0]"}),
    kind("custom/solar_power", shows={"custom.thrust_factor"}),
    kind("custom/near_the_equator", shows={"Limits", "custom.path_constraints[0]"}),
]


@pytest.mark.parametrize(("name", "changes", "options", "shows"), KINDS)
def test_each_kind_of_problem_makes_a_whole_page(solved, problems, tmp_path, browse, name, changes, options, shows):
    if name.startswith("custom/"):
        solution = trajopt.solve(runpy.run_path(str(problems / f"{name}.py"))["problem"])
    else:
        solution = solved(name, *changes, **options)
    trajopt.write_report(solution, tmp_path / "report.html")

    seen = browse()
    assert shows - {*seen["sections"], *seen["facts"], *seen["arcKinds"]} == set()
    assert seen["status"].startswith(solution.status)
    assert float(seen["facts"]["final mass"].removesuffix(" kg")) == pytest.approx(solution.final_mass_kg, rel=1e-6)
    assert (seen["arcRows"], seen["brokenNumbers"], seen["overflows"]) == (len(solution.arcs), [], False)
    assert min(seen["imageWidths"]) >= 1000
    assert all(address.startswith(("#", "data:")) for address in seen["addresses"])
    if not solution.averaged:
        assert "is all that its status says" in seen["checks"]
        assert seen["thrustPixels"] > 20
        assert all(seen[action] for action in ("turnsOnDrag", "turnsOnKey", "zooms", "resets"))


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
