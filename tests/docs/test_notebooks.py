"""The notebooks run in a real kernel, and a solution shows itself there."""

import html
import os
import sys
from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]
# What each must show: words, and how many figures.
SHOWN = {
    "transfer": (["optimal: every", "84.6196", "True", "hours sooner"], 2),
    "eclipses": (["eclipses by moon", "2027-02-06", "raan 270 deg"], 1),
    "switching-times": (["S = 0.000000000", "predicted: [-23.3   6.1", "found:     [-23.3   6.1"], 1),
}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """By notebook. One kernel runs them all, to spare the imports, and forgets every name between them."""
    books = {path.stem: nbformat.read(path, as_version=4) for path in (ROOT / "notebooks").glob("*.ipynb")}
    assert books.keys() == SHOWN.keys()
    whole = nbformat.v4.new_notebook()
    whole.cells = [cell for book in books.values() for cell in (nbformat.v4.new_code_cell("%reset -f"), *book.cells)]
    own = {"PYTHONPATH": str(ROOT), "IPYTHONDIR": str(tmp_path_factory.mktemp("ipython"))}
    NotebookClient(whole, timeout=600).execute(cwd=ROOT / "notebooks", env=os.environ | own)
    return {name: [shown for cell in book.cells for shown in cell.get("outputs", ())] for name, book in books.items()}


@pytest.mark.parametrize("name", SHOWN)
def test_a_notebook_runs_and_shows_its_results(outputs, name):
    words, figures = SHOWN[name]
    forms = [output.get("data") or {"text/plain": output.text} for output in outputs[name]]
    text = "\n".join(form.get("text/html", form["text/plain"]) for form in forms)
    assert [word for word in words if word not in text] == []
    assert text.count("data:image/png") + sum("image/png" in form for form in forms) == figures


@pytest.mark.parametrize("name", SHOWN)
def test_a_notebook_is_kept_without_outputs(name):
    book = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4)
    nbformat.validate(book)
    assert not any(cell.get("outputs") or cell.metadata for cell in book.cells)


def test_an_averaged_estimate_shows_itself_with_its_name_as_text(solved):
    estimate, name = solved("eclipse-spiral", method="averaged"), "<img src=x onerror=alert(1)> $x^$"
    page = replace(estimate, problem=replace(estimate.problem, name=name))._repr_html_()
    assert html.escape(name) in page
    assert page.count("<img") == 1
    assert "an estimate in mean elements" in page


def test_a_frame_is_a_copy_of_the_table(solved):
    solution = solved("earth-mars")
    frame = solution.to_pandas()
    assert list(frame) == list(solution.table)
    assert np.array_equal(frame["mass_kg"], solution.table["mass_kg"])
    frame.loc[0, "mass_kg"] = 0.0
    assert solution.table["mass_kg"][0] == 1000


def test_without_pandas_the_error_says_what_to_install(solved, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        solved("earth-mars").to_pandas()
