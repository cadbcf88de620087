"""The benchmarks' bookkeeping, and the equations that the peers are given. Nothing here is timed."""

import math
import tomllib
from importlib import import_module

import numpy as np
import pytest

from benchmarks.__main__ import NAMES, PAGE
from benchmarks.instructions import Count, count, function_of
from benchmarks.peers.scipy_eclipses import EclipseFlight
from benchmarks.searches import compared
from benchmarks.spiral import COMPARED, Spirals
from benchmarks.table import BEGIN, END, Row, Section, page_with
from benchmarks.timing import error_of, expected_seconds
from trajopt import load
from trajopt.propagation.model import bare_model
from trajopt.propagation.propagator import point_at


def section(name, value, machine):
    return Section([Row(work="work", ours="1 s", value=value, at_least=4).line(name)], machine)


def test_a_rerun_replaces_only_its_own_rows():
    first = {"coast": section("coast", 5, "one (a)"), "flights": section("flights", 3, "one (a)")}
    page = page_with(f"above\n{BEGIN}\n{END}\nbelow\n", first, NAMES)
    assert page_with(page, {"flights": section("flights", 7, "another")}, NAMES).splitlines() == [
        *page.splitlines()[:5],
        "| `flights` | work | 1 s |  | 1 and 1 | 7 times | 4 or more | yes |",
        "| `coast` | work | 1 s |  | 1 and 1 | 5 times | 4 or more | yes |",
        *("", "Measured on another: `flights`.", "", "Measured on one (a): `coast`.", "", END, "below"),
    ]
    assert "| 3 times | 4 or more | **no** |" in page


def test_the_page_gives_each_method_and_has_a_place_for_the_table():
    page = page_with(PAGE.read_text(encoding="utf-8"), {}, NAMES)
    assert all(f"### `{name}`" in page for name in NAMES)


def test_failed_starts_count_towards_the_expected_time():
    assert expected_seconds([(1.0, False), (2.0, True), (4.0, False), (1.0, True)]) == 4.0
    assert "over 6 times" in compared("work", [(0.5, True)], [(1.0, False), (2.0, False)], "peer").line("name")


def test_a_lost_flight_is_never_accurate():
    assert error_of(np.array([1.0, math.nan]), np.ones(2)) > 1


def test_instructions_are_counted_by_their_lanes():
    x86 = "f:\n\tvfmadd231pd\t%zmm1, %zmm2, %zmm3\n\tvmulpd\t(%rdi), %ymm0, %ymm0\n\tvaddsd\t%xmm0, %xmm1, %xmm1\n"
    others = "\tvmovupd\t%zmm0, (%rsi)\n\taddq\t$8, %rsp\n\t.globl\tg\ng:\n\tvmulpd\t%zmm0, %zmm0, %zmm0\n"
    assert count(function_of(x86 + others, "f")) == Count(vector=2, scalar=1, operations=16 + 4 + 1)
    arm = "\tfmla\tv0.2d, v1.2d, v2.2d\n\tfmul.2d\tv0, v1, v2\n\tfmadd\td0, d1, d2, d3\n\tfmov\td0, d1\n"
    assert count(arm) == Count(vector=2, scalar=1, operations=4 + 2 + 2)


def test_the_peers_equations_fly_as_ours_do_through_eclipses(problems):
    model = bare_model(load(problems / "gto-geo.toml", ["forces=", "spacecraft.thrust=5 N", "initial.a=30000 km"]))
    costates = np.array([-0.3, -0.6, 0.1, 0.5, -0.1, 0.01, 0.5])
    flights = Spirals(model, point_at(model.departure.elements, costates, 3 * math.tau)[None])
    peer = EclipseFlight(flights.question()["numbers"])
    theirs = peer.fly(flights.points[0, COMPARED], 0.0, 3 * math.tau, 1e-12, 0.1)
    assert error_of(theirs, flights.ends()[0]) < 1e-9


def test_every_shipped_transfer_has_a_reference(problems):
    references = tomllib.loads((problems.parent / "results" / "references.toml").read_text(encoding="utf-8"))
    assert set(references) == {file.stem for file in problems.glob("*.toml") if "displaced" not in file.stem}


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_each_benchmark_runs(name):
    assert list(import_module(f"benchmarks.{name}").measure(quick=True))
