"""Each kind of check catches the edit, or the wrong claim, that it is there for."""

import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import trajopt
from trajopt.cli import main
from trajopt.results.report import sections

COSTATES = ("lam_p", "lam_f", "lam_g", "lam_h", "lam_k", "lam_L", "lam_m")


@pytest.fixture(scope="module")
def spiral(solved):
    """Least time in two revolutions, with eclipses."""
    return solved("eclipse-spiral", "spacecraft.acceleration=0.15 m/s^2")


@pytest.fixture(scope="module")
def mars(solved):
    return solved("earth-mars")


def failures(solution):
    return {check.name for check in trajopt.verify(solution).failures}


def with_rows(solution, change, *columns, rows=slice(None)):
    table = {name: column.copy() for name, column in solution.table.items()}
    for name in columns:
        table[name][rows] = change(table[name][rows])
    return replace(solution, table=table)


def with_arc(solution, index, **changes):
    arcs = [replace(arc, **changes) if arc.index == index else arc for arc in solution.arcs]
    return replace(solution, arcs=tuple(arcs))


def claiming(solution, part=None, **changes):
    """The same rows, passed off as the answer to another problem."""
    changes = {part: replace(getattr(solution.problem, part), **changes)} if part else changes
    return replace(solution, problem=replace(solution.problem, **changes))


def test_untouched_results_pass_every_check(spiral, mars):
    for solution in (spiral, mars):
        verification = trajopt.verify(solution)
        assert verification.status == "optimal"
        assert {check.verdict for check in verification.checks} == {"ok"}


@pytest.mark.parametrize(
    ("column", "change", "check"),
    [
        ("x_km", 5.0, "replay: worst defect"),
        ("x_km", 1e-3, "state along the primer"),
        ("vy_km_s", 1e-3, "replay: summed defects"),
        ("mass_kg", 1e-3, "replay: mass"),
        ("delta_v_km_s", 1e-4, "replay: delta-v"),
        ("t_s", 1.0, "replay: worst defect"),
        ("t_s", 1e4, "order of rows"),
        ("arc", 1, "order of rows"),
        ("p_km", -1e9, "order of rows"),
        ("throttle", -1, "throttle"),
        ("ux", 1e-4, "steering along the primer"),
        ("alpha_deg", 1e-3, "thrust columns"),
        ("thrust_n", 1e-3, "thrust columns"),
        ("f", 1e-7, "element columns"),
        ("argp_deg", 1e-3, "element columns"),
        ("lam_f", 1e-4, "costate equations"),
        ("lam_m", 1e-4, "costate equations"),
        ("lam_L", 1e-3, "Hamiltonian along arcs"),
        ("switching_function", 1e-2, "columns of S and H"),
        ("hamiltonian", 1e-4, "columns of S and H"),
    ],
)
def test_one_edited_cell_is_caught(spiral, column, change, check):
    assert check in failures(with_rows(spiral, lambda value: value + change, column, rows=10))


@pytest.mark.parametrize(
    "figure", ["time_of_flight_s", "final_mass_kg", "propellant_kg", "delta_v_km_s", "revolutions", "initial_costates"]
)
def test_a_flattered_summary_is_caught(spiral, figure):
    assert failures(replace(spiral, **{figure: getattr(spiral, figure) * (1 - 1e-6)})) == {"summary against rows"}


def test_other_words_of_the_summary_are_checked(spiral):
    assert failures(replace(spiral, eclipses=0)) == {"summary against rows"}
    assert failures(replace(spiral, lowest_altitude_km=500.0)) == {"lowest altitude"}
    assert failures(replace(spiral, unmet=("jump_damping",))) == {"conditions reported unmet"}


def test_edited_arcs_are_caught(spiral):
    first = spiral.arcs[0]
    assert failures(with_arc(spiral, 0, end_s=first.end_s + 1)) == {"arcs against rows"}
    assert "costate jumps" in failures(with_arc(spiral, 0, xi=first.xi * 1.001))
    assert "eclipse times" in failures(with_arc(spiral, 1, kind="coast"))
    assert "order of rows" in failures(with_arc(spiral, 0, zone=3))
    later = spiral.table["arc"] > 0
    assert "breaks between arcs" in failures(with_rows(spiral, lambda mass: mass + 1e-3, "mass_kg", rows=later))
    assert "Hamiltonian at switches" in failures(with_rows(spiral, lambda lam: lam * 1.001, *COSTATES, rows=later))


@pytest.mark.parametrize(
    ("part", "changes", "check"),
    [
        ("initial", {"p_km": 6778.01}, "miss at the start"),
        ("initial", {"true_longitude_rad": 0.0}, "miss at the start"),
        ("target", {"a_km": 20000.01}, "miss at the target"),
        ("target", {"e": None}, "transversality at the target"),
        ("initial", {"f": None}, "transversality at the start"),
        ("objective", {"revolutions": 5}, "revolutions"),
        ("spacecraft", {"dry_mass_kg": 990.0}, "dry mass"),
        ("spacecraft", {"thrust_n": 149.0}, "replay: summed defects"),
        ("spacecraft", {"exhaust_velocity_km_s": 30.01}, "replay: mass"),
        ("forces", {"zonal": (1e-6,)}, "state along the primer"),
        (None, {"shadow": "penumbra"}, "thrust in shadow"),
        (None, {"shadow": "umbra"}, "needless coasting"),
    ],
)
def test_the_answer_to_another_problem_is_caught(spiral, part, changes, check):
    assert check in failures(claiming(spiral, part, **changes))


def test_a_dip_under_the_surface_between_two_rows_is_caught(mars):
    closest_km = np.linalg.norm(mars.at(np.linspace(0, mars.time_of_flight_s, 20001)).position_km, axis=1).min()
    rows_km = np.linalg.norm([mars.table[name] for name in ("x_km", "y_km", "z_km")], axis=0).min()
    swollen = replace(mars.problem)
    object.__setattr__(swollen, "body", replace(mars.problem.body, radius_km=rows_km))  # a Problem would refuse it
    found = trajopt.verify(replace(mars, problem=swollen))["under the surface"]
    assert found.value == pytest.approx(1 - closest_km / rows_km, rel=0.05)
    assert not found.passed


def test_conditions_of_least_fuel_are_checked(mars):
    assert failures(claiming(mars, "objective", duration_s=mars.time_of_flight_s + 100)) == {"duration"}
    assert failures(claiming(mars, "objective", duration_s=None, revolutions=0)) == {"final Hamiltonian"}
    assert {"switching law", "final mass costate"} <= failures(with_rows(mars, lambda lam: lam + 1e-3, "lam_m"))
    flat = replace(mars.problem)
    object.__setattr__(flat, "objective", replace(flat.objective, planar=True))
    assert "thrust out of plane" in failures(replace(mars, problem=flat))


def test_costates_of_the_wrong_sign_are_caught(spiral):
    assert "steering along the primer" in failures(with_rows(spiral, np.negative, *COSTATES))


def test_a_feasible_result_is_held_only_to_being_a_transfer(spiral):
    unsteered = with_rows(spiral, lambda lam: lam + 1e-3, "lam_f", rows=10)
    verification = trajopt.verify(replace(unsteered, status="feasible"))
    assert verification.passed
    assert verification["costate equations"].verdict == "not met"
    assert not trajopt.verify(unsteered).passed
    assert not trajopt.verify(replace(claiming(spiral, shadow="penumbra"), status="feasible")).passed


def test_the_command_judges_the_files(saved, tmp_path, capsys):
    folder = shutil.copytree(saved("earth-mars"), tmp_path / "copy")
    assert main(["verify", str(folder)]) == 0
    assert 'Verified: the result is "optimal"' in capsys.readouterr().out

    summary = json.loads((folder / "summary.json").read_text())
    (folder / "summary.json").write_text(json.dumps(summary | {"final_mass_kg": 700.0}))
    assert main(["verify", str(folder)]) == 1
    assert "fails on summary against rows" in capsys.readouterr().out

    (folder / "summary.json").write_text(json.dumps(summary))
    rows = list(csv.reader((folder / "trajectory.csv").read_text().splitlines()))
    rows[20][2:5] = ["0", "0", "0"]
    (folder / "trajectory.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    assert main(["verify", str(folder)]) == 1
    assert capsys.readouterr().err == ""


def test_a_result_with_no_transfer_gets_a_clear_message(mars, problems, tmp_path, capsys):
    replace(mars, status="failed", failure="too far").save(tmp_path / "failed")
    assert main(["relative", str(problems / "displaced-periodic.toml"), "--out", str(tmp_path / "relative")]) == 0
    for folder, words in (("failed", "failed attempt"), ("relative", "trajopt relative"), ("none", "not a folder")):
        capsys.readouterr()
        assert main(["verify", str(tmp_path / folder)]) == 2
        assert words in capsys.readouterr().err
    with pytest.raises(trajopt.InputError, match="averaged estimate"):
        trajopt.verify(replace(mars, status="averaged", averaged=True))
    with pytest.raises(trajopt.InputError, match="must be a Solution"):
        trajopt.verify(mars.problem)


def test_the_report_shows_the_table(mars):
    assert "costate equations" in sections.verification(mars)
    assert "FAILS" in sections.verification(replace(mars, final_mass_kg=700.0))
