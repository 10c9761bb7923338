"""Plots as descriptions, and the renderers that draw any of them."""

import io
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from bokeh.models import Scatter
from matplotlib import pyplot
from PIL import Image

from egoscope.app import explore, save
from egoscope.app.dashboard import Dashboard
from egoscope.app.explorer.state import Explorer
from egoscope.app.plots import Axis, Dots, Drawing, Stroke, Text, register, registry
from egoscope.app.plots.legend import legend
from egoscope.app.plots.render.composed import rendered
from egoscope.app.plots.render.live import lone_figure
from egoscope.app.plots.render.printed import Area, PrintedSheet
from egoscope.app.ui.typeset import typeset
from egoscope.core import Problem, Run, algorithm_names, get_algorithm, get_problem
from egoscope.core.drawing import Shading, band, joined
from egoscope.core.drawing.style import MARKERS, Look
from egoscope.core.frames import contours
from tests.helpers import started

EXAMPLE = Path(__file__).parents[3] / "docs" / "examples" / "spacing.py"


def snapshot_of(run, **display):
    explorer = Explorer(run)
    explorer.show(**display)
    explorer.look(resolution=12)
    return explorer.snapshot()


def scattered(figure):
    sources = [one.data_source.data for one in figure.renderers if isinstance(one.glyph, Scatter)]
    return np.vstack([np.column_stack([data["x"], data["y"]]) for data in sources])


def test_one_file_and_one_line_add_a_plot(monkeypatch, tmp_path):
    monkeypatch.setattr(registry, "_PLOTS", dict(registry.all_plots()))
    plot = runpy.run_path(EXAMPLE)["PLOT"]
    register(plot)
    run = Run(Problem.from_formulas("x1^2", [(0, 10)]), "ego", initial=[[0], [10], [4]]).until(3)
    page, gap = explore(run).page, np.abs(run.ask().designs - run.x).min() / 10
    np.testing.assert_allclose(scattered(page.plots.figures["spacing"].figure), [[2, 1], [3, 0.4], [4, gap]])
    page.command("large", "spacing")
    assert "large=spacing" in page.site.query and "nearest earlier one" in page.plots.grid.content
    save(run, tmp_path / "figure.svg", plots=["spacing"])
    assert "<!-- Spacing -->" in (tmp_path / "figure.svg").read_text("utf-8")
    with pytest.raises(ValueError, match="already a plot named 'spacing'"):
        register(replace(plot))


def test_every_renderer_puts_the_layers_where_the_drawing_says():
    ring = joined([band([0, 6], 0, 6), band([2, 4], 2, 4)[::-1], band([8, 10], 0, 2)])  # with a hole, and an island
    drawing = Drawing(
        "{x} $a^$",
        Axis(limits=(0, 10), shown=False),
        Axis(limits=(0, 10), shown=False),
        [Stroke("", np.array([[0.0, 8], [6, 8]]), "#00ff00", width=12)],
        [Dots(np.array([[9.0, 5]]), MARKERS["feasible"]._replace(size=30, fill="#ff0000"))],
        [Text((7, 9), r"$\frac{$")],
        shading=Shading([ring], ["#0000ff"]),
    )
    for figure in (lone_figure(drawing, "it", Look(), 200), rendered(drawing, "it", Look())):
        assert figure.name == "it" and scattered(figure).tolist() == [[9, 5]]
        assert (figure.x_range.start, figure.y_range.end) == (0, 10)

    sheet = PrintedSheet(4, 4)
    with pyplot.ion():
        sheet.draw(Area(0, 0, 4, 4), drawing)
        assert pyplot.isinteractive()
    picture = Image.open(io.BytesIO(sheet.content("png", 100))).convert("RGB")
    blue, white = (0, 0, 255), (255, 255, 255)
    for at, colour in {
        (1, 1): blue,
        (3, 3): white,
        (9, 1): blue,
        (7, 1): white,
        (3, 8): (0, 255, 0),
        (9, 5): (255, 0, 0),
    }.items():
        x, y = sheet.figure.axes[0].transData.transform(at)
        assert picture.getpixel((x, 400 - y)) == colour, at


def test_every_plot_can_be_drawn_and_explained_before_and_after_the_first_model():
    seen = set()
    for run in (started("wood", "ego", 0), started("wood", "ego"), started("fonseca-fleming", "ehvi")):
        snapshot = snapshot_of(run, plots=tuple(registry.all_plots()))
        for name, drawing in snapshot.drawings.items():
            layers = [*drawing.strokes, *drawing.dots, drawing.shading, drawing.curve]
            assert drawing.title and (drawing.blank or any(layers)), name
            assert not (drawing.blank and run.steps and name not in ("method", "constraint", "sigma-without")), name
            seen.add(name)
    seen |= set(snapshot_of(started("sphere4", "socu"), plots=tuple(registry.all_plots())).drawings)
    seen |= set(snapshot_of(started("forrester-levels", "auto"), plots=tuple(registry.all_plots())).drawings)
    assert set(registry.all_plots()) - seen == {"shape"}
    for step in (snapshot.step, started("g24", "socu").ask()):
        assert all(typeset(plot.explain(step).tex) for plot in registry.all_plots().values())


@pytest.mark.parametrize("name", algorithm_names())
def test_every_algorithm_fills_its_picture(name):
    snapshot = snapshot_of(started("branin", name), plots=("method",))
    drawing = snapshot.drawings["method"]
    assert snapshot.sentence.startswith(get_algorithm(name).title) and not drawing.blank
    assert any(drawing.inside(layer.points).any() for layer in (*drawing.strokes, *drawing.dots))


def test_the_legend_lists_what_is_on_show_in_the_users_own_sense():
    run = Run(Problem.from_formulas("sin(3 x) + y", [(0, 1)] * 2, ["x + y <= 1"], maximise=True), "socu", initial=8)
    run.until(8)
    usual = [entry.label for entry in legend(snapshot_of(run))]
    assert usual[:4] == ["evaluated", "infeasible", "best so far", "next"]
    assert set(usual[4:]) == {"true border", "predicted border", "believed infeasible"}
    with_front = [entry.label for entry in legend(snapshot_of(run, large="front"))]
    assert set(with_front) - set(usual) == {"max mean", "max σ", "max EI", "(m, −σ) front"}
    assert "next" not in [entry.label for entry in legend(snapshot_of(run, conceal=True))]


def test_a_close_up_has_no_marks_beyond_its_window():
    for run in (started("g24", "socu", 20), started("forrester", "ego", 7, 4)):
        snapshot = snapshot_of(run, plots=("peak",))
        window = snapshot.parts["peak"].frame.window
        points = np.vstack([group.points for group in snapshot.drawings["peak"].dots])[:, : len(window)]
        assert len(points) and (np.abs(points - window.mean(axis=1)) <= 0.50001 * np.ptp(window, axis=1)).all()


def test_a_cliff_on_a_small_map_is_no_staircase():
    xs, levels = np.linspace(0, 1, 80), np.linspace(0, 1, 13)
    inside = (np.hypot(*np.meshgrid(xs - 0.5, xs - 0.5)) < 0.35).astype(float)

    def length(outlines):
        return np.nansum(np.linalg.norm(np.diff(outlines[6], axis=0), axis=1)) / (2 * 2 * np.pi * 0.35)

    assert length(contours.bands(xs, xs, inside, levels)) > 1.04
    assert length(contours.blurred_bands(xs, xs, inside, levels)) < 1.015
    assert contours.has_long_cliff(inside, levels)
    assert not contours.has_long_cliff(np.add.outer(xs, xs) / 2, levels)


def test_objective_space_holds_the_dominated_results_or_counts_them():
    drawing = snapshot_of(started("schaffer", "ehvi", 9, 9)).drawings["objectives"]
    assert drawing.inside(drawing.targets.points).all() and "Beyond" not in drawing.caption
    run = Run(get_problem("schaffer"), "ehvi", initial=0)
    run.tell([[0], [1], [2], [4]], [[0, 4], [1, 1], [4, 0], [900, 900]])
    assert "Beyond the axes: 1 result." in snapshot_of(run).drawings["objectives"].caption


def test_a_newcomer_gets_three_plots_and_one_button_for_the_rest():
    page = Dashboard({}).page
    assert page.plots.shown.plots == ("ei", "feasibility", "criterion") and "brief=1" in page.site.query
    assert [one["name"] for one in (*page.stepper.switches, *page.stepper.offers, *page.stepper.tabs)] == ["more"]
    page.command("more", None)
    assert len(page.plots.shown.plots) == 8 and page.stepper.offers and "brief" not in page.site.query
