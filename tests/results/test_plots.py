"""The public plot functions."""

import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import trajopt
from trajopt import plots


def labelled(artists, label):
    (artist,) = (artist for artist in artists if artist.get_label() == label)
    return artist


def test_each_function_draws_on_the_axes_given_and_returns_them(spiral):
    figure = Figure()
    for draw, ax in zip(
        (plots.plot_path, plots.plot_switching, plots.plot_eclipse_durations), figure.subplots(3), strict=True
    ):
        assert draw(spiral, ax) is ax
        assert ax.lines
    in_space = figure.add_subplot(projection="3d")
    assert plots.plot_path(spiral, in_space).get_zlabel() == "z (km)"
    figure.savefig(io.BytesIO())


def test_a_history_shows_the_column_with_each_eclipse_shaded(spiral):
    ax = plots.plot_history(spiral, "lam_f")
    assert np.array_equal(ax.lines[0].get_ydata(), spiral.table["lam_f"])
    strips = [np.ptp(path.vertices[:, 0]) * 86400 for path in labelled(ax.collections, "eclipse").get_paths()]
    assert strips == pytest.approx([arc.duration_s for arc in spiral.arcs if arc.kind == "eclipse"])


def test_a_long_history_is_a_band_that_loses_no_extreme_and_a_short_span_of_it_is_a_line(long_spiral):
    band = labelled(plots.plot_history(long_spiral, "lam_L").collections, "range in a revolution")
    heights, column = band.get_paths()[0].vertices[:, 1], long_spiral.table["lam_L"]
    assert (heights.min(), heights.max()) == (column.min(), column.max())
    assert len(heights) < 2100
    assert len(plots.plot_history(long_spiral, "lam_L", span_s=(0, 2e4)).lines[0].get_xdata()) < 300


def test_the_mean_throttle_of_a_revolution_is_its_share_of_sunlight(long_spiral):
    means = labelled(plots.plot_history(long_spiral, "throttle").lines, "mean of a revolution").get_ydata()
    dark, light = (next(arc for arc in long_spiral.arcs[1:] if arc.kind == kind) for kind in ("eclipse", "thrust"))
    assert means[0] == pytest.approx(light.duration_s / (light.duration_s + dark.duration_s), rel=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [r"$\broken{ 100% <b>", "火星へ\n=1+1"])
def test_any_name_is_drawn_as_text_or_left_out(solved, tmp_path, name):
    averaged = solved("eclipse-spiral", method="averaged")
    files = plots.save_figures(replace(averaged, problem=replace(averaged.problem, name=name)), tmp_path)
    assert [file.name for file in files] == ["elements.png", "costates.png"]
    assert all(file.read_bytes().startswith(b"\x89PNG") for file in files)


def test_bad_requests_are_named(solved, mars):
    with pytest.raises(trajopt.InputError, match="mass_kg"):
        plots.plot_history(mars, "mass_kgs")
    with pytest.raises(trajopt.InputError, match=r"^span_s"):
        plots.plot_history(mars, "e", span_s=(5, 1))
    with pytest.raises(trajopt.InputError, match=r"^plane"):
        plots.plot_path(mars, plane="ab")
    with pytest.raises(trajopt.InputError, match="averaged"):
        plots.plot_path(solved("eclipse-spiral", method="averaged"))
