"""`trajopt eclipses`, and what a study gives in Python."""

import csv
import shutil
from dataclasses import replace

import pandas as pd
import pytest

import trajopt
from trajopt.cli import main


def read_rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_the_command_lists_writes_and_draws(low_orbit, tmp_path, capsys):
    table, figure = tmp_path / "passes.csv", tmp_path / "passes.png"
    assert main(["eclipses", str(low_orbit), "--duration=2 day", f"--out={table}", f"--plot={figure}"]) == 0
    rows, printed = read_rows(table), " ".join(capsys.readouterr().out.split())
    assert list(rows[0]) == [
        *("body", "kind", "entry_s", "exit_s", "duration_s", "entry_utc", "exit_utc"),
        *("beta_deg", "least_sunlight", "truncated"),
    ]
    assert [row["kind"] for row in rows] == ["penumbra", "umbra"] * 31
    durations_s = [float(row["duration_s"]) for row in rows[::2]]
    assert "eclipses by earth 31 eclipses by moon 0" in printed
    assert f"longest eclipse {max(durations_s) / 60:.3f} min" in printed
    assert f"time in shadow {100 * sum(durations_s) / 172800:.3f}%" in printed
    assert "the first 40 of 62 rows" in printed
    assert figure.read_bytes().startswith(b"\x89PNG")


def test_a_result_folder_gives_the_eclipses_of_its_transfer(saved, solved, tmp_path):
    assert main(["eclipses", str(saved("eclipse-spiral")), f"--out={tmp_path / 'passes.csv'}"]) == 0
    rows = read_rows(tmp_path / "passes.csv")
    assert len(rows) == solved("eclipse-spiral").eclipses
    assert "entry_utc" not in rows[0]


def test_an_orbit_that_is_always_lit_gives_a_heading_alone(low_orbit, tmp_path, capsys):
    options = ["--duration=3 day", "--set=initial.a=42164 km", "--set=initial.i=0 deg", f"--out={tmp_path / 'a.csv'}"]
    assert main(["eclipses", str(low_orbit), *options]) == 0
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 1
    assert "longest sunlit spell 3.0000 days" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--duration=30"], "--duration: "),
        (["--duration=-1 day"], "--duration: must be greater than 0"),
        (["--duration=20 year"], "--duration: is past the limit"),
        (["--out=orbit.toml"], "--out: orbit.toml is the input"),
        (["--plot=a.pdf"], "--plot: takes the name of a PNG"),
        (["--set=epoch="], "sun: is missing"),
        (["--set=epoch=2100-12-31T12:00"], "epoch: the ephemeris of Earth holds"),
        (["--set=body.name=sun"], "body.name: there are no eclipses"),
        (["--set=initial.raan=free"], "initial.raan: is free"),
        (["--set=initial.a=400 km"], "initial.a: puts the periapsis"),
        (["--set=drag.area=1 m^2"], "spacecraft.mass: is missing"),
        (["--set=initial="], "initial: is missing"),
    ],
    ids=str,
)
def test_bad_input_exits_2_and_writes_nothing(low_orbit, tmp_path, monkeypatch, capsys, options, words):
    shutil.copy(low_orbit, tmp_path / "orbit.toml")
    monkeypatch.chdir(tmp_path)
    assert main(["eclipses", "orbit.toml", "--duration=1 day", "--out=a.csv", *options]) == 2
    assert words in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["orbit.toml"]


def test_a_duration_goes_with_an_orbit_and_not_with_a_result(low_orbit, saved, capsys):
    assert main(["eclipses", str(low_orbit)]) == 2
    assert main(["eclipses", str(saved("eclipse-spiral")), "--duration=1 day"]) == 2
    assert [line.split(";")[0] for line in capsys.readouterr().err.splitlines()] == [
        "error: --duration: is missing",
        "error: --duration: does not go with a result, whose whole flight is searched",
    ]


def test_only_a_real_transfer_under_a_sun_has_eclipses(solved):
    spiral = solved("eclipse-spiral")
    unfit = {
        "averaged": solved("eclipse-spiral", method="averaged"),
        "failed attempt": replace(spiral, status="failed"),
        "about the Sun": solved("earth-mars"),
        "has no Sun": replace(spiral, problem=replace(spiral.problem, sun=None, shadow=None)),
    }
    for words, solution in unfit.items():
        with pytest.raises(trajopt.InputError, match=words):
            trajopt.find_eclipses(solution)


def test_a_long_study_of_a_low_orbit_warns_that_j2_is_missing(coasted):
    with pytest.warns(UserWarning, match="J2 would turn this orbit by some 24 deg"):
        coasted(3 * 86400, "forces=")
    assert coasted(3 * 86400, "forces.zonal=[0]").warnings == ()


def test_the_orbit_may_come_from_a_file_beside_the_problem(problems, tmp_path):
    folder = problems / "orbit-files"
    shutil.copy(folder / "separation.opm", tmp_path)
    (tmp_path / "orbit.toml").write_text('[body]\nname = "earth"\n[initial]\nfile = "separation.opm"\n')
    bare = trajopt.find_eclipses(tmp_path / "orbit.toml", 86400)
    whole = trajopt.load(folder / "from-separation.toml", ["forces=", "shadow="])
    assert (len(bare.table["kind"]) > 0, bare.warnings) == (True, ())
    assert bare.table["entry_utc"].tolist() == trajopt.find_eclipses(whole, 86400).table["entry_utc"].tolist()


def test_before_the_moons_series_its_shadow_is_left_out_with_a_warning(coasted):
    with pytest.warns(UserWarning, match="the Moon's shadow is left out"):
        assert coasted(6000, "epoch=1940-01-01").bodies == ("earth",)


def test_a_frame_has_timestamps_even_for_an_entry_in_a_leap_second(coasted):
    entry_s = coasted(6000, "epoch=2016-12-31T23:50:00").table["entry_s"][0]
    study = coasted(6000, f"epoch={pd.Timestamp(2017, 1, 1) - pd.Timedelta(seconds=round(entry_s - 0.5, 3))}")
    assert study.table["entry_utc"][0].startswith("2016-12-31T23:59:60.")
    frame = study.to_pandas()
    assert frame["entry_utc"][0] == pd.Timestamp("2016-12-31T23:59:59.999999Z")
    assert (frame["exit_utc"][1] - frame["entry_utc"][1]).total_seconds() == pytest.approx(frame["duration_s"][1])


def test_a_notebook_shows_the_name_as_text(coasted):
    page = coasted(6000, "name=<script>$x^$</script>")._repr_html_()
    assert "&lt;script&gt;$x^$" in page
    assert "<script>" not in page
    assert page.count("<table>") == 2
    assert 'src="data:image/png;base64,' in page
