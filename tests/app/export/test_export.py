import io
import re
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from PIL import Image

from egoscope.app.cli import main
from egoscope.app.dashboard import Dashboard
from egoscope.app.export import export
from egoscope.app.plots import Axis, Drawing, Text
from egoscope.app.plots.arrangement import Display
from egoscope.app.plots.render.fonts import families_for
from egoscope.app.plots.render.printed import Area, PrintedSheet
from egoscope.core import Problem, Run
from egoscope.core.drawing.style import PALETTES, RED
from tests.helpers import started


def exported(run, kind, **options):
    return list(export(run, kind, **options))[-1]


@pytest.mark.parametrize(
    ("name", "algorithm", "titles"),
    [
        ("forrester-constrained", "socu", ["Predicted mean ± 2σ", "Feasibility F", "EI-term front", "true function"]),
        ("branin", "bfgs", ["True function", "Convergence"]),
        ("wood", "ego", ["Along each variable", "Uncertainty σ", "x4"]),
        ("fonseca-fleming", "ehvi", ["Objective space", "Progress", "reference point"]),
    ],
)
@pytest.mark.slow
def test_a_figure_has_the_plots_of_its_kind_of_step(name, algorithm, titles):
    texts = re.findall("<!-- (.*) -->", exported(started(name, algorithm, 11), "svg").decode())
    assert set(titles) <= set(texts)


def test_a_printed_map_has_the_models_colours_and_the_next_design_in_their_places():
    run = Run(Problem.from_formulas("(x - 0.2)^2 + (y - 0.7)^2", [(0, 1)] * 2), "ego", initial=12).until(12)
    pixels = np.array(Image.open(io.BytesIO(exported(run, "png", display=Display(plots=("mean",))))).convert("RGB"))

    def where(colour):
        return np.argwhere((pixels == tuple(bytes.fromhex(colour[1:]))).all(axis=2))[:, ::-1]

    bands = [where(colour) for colour in PALETTES["mean"]]
    rows = np.unique(np.vstack(bands)[:, 1])
    bottom = rows[np.flatnonzero(np.diff(rows) > 10)[0]]  # the colour bar is under a gap

    def on_map(at):
        return at[at[:, 1] <= bottom]

    whole = on_map(np.vstack(bands))
    for part, expected in ((bands[0], [0.2, 0.7]), (where(RED), run.ask().designs[0])):
        across, down = ((on_map(part).min(axis=0) + on_map(part).max(axis=0)) / 2 - whole.min(axis=0)) / np.ptp(
            whole, axis=0
        )
        np.testing.assert_allclose([across, 1 - down], expected, atol=0.03)


def test_the_command_writes_each_kind_by_its_extension(tmp_path):
    started("g24", "socu", 12).save(tmp_path / "run.json")
    for kind in ("svg", "pdf", "gif", "csv"):
        assert main(["export", str(tmp_path / "run.json"), str(tmp_path / f"out.{kind}"), "--plots", "front"]) == 0
    assert "<!-- (m, −σ) front -->" in (tmp_path / "out.svg").read_text("utf-8")
    assert ElementTree.parse(tmp_path / "out.svg").getroot().tag.endswith("svg")
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")
    assert Image.open(tmp_path / "out.gif").n_frames == 3
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 13


def test_a_long_export_reports_progress_and_keeps_names_as_text():
    run = Run(Problem(lambda x: x @ x, [(-1, 1)] * 2, names=["<b>x</b>", r"$\frac{$"]), initial=5).until(6)
    *shares, content = export(run, "html", display=Display(plots=("mean",)))
    assert shares == [0, 0.5, 1] and b"<b>x" not in content and content.count(b"data:image/webp") == 2


def test_exports_hold_what_is_on_screen_and_a_second_does_not_cancel_the_first(monkeypatch):
    page, files = Dashboard({"problem": "forrester", "initial": "4", "step": "3", "truth": "1"}).page, {}
    monkeypatch.setattr(type(page.site), "download", lambda _, name, content: files.update({name[-3:]: content}))
    page.command("back", None)
    page.command("Share", None)
    share = page._tools["Share"]
    page.act(lambda: [share._begin_export(kind) for kind in ("svg", "csv")])
    assert "<!-- Mean − truth" in files["svg"].decode()
    assert len(files["csv"].splitlines()) - 1 == 5


@pytest.mark.skipif(len(families_for(["温度"])) == 1, reason="no font on this computer has Chinese letters")
@pytest.mark.parametrize("name", ["温度", "あつさ", "온도"])
def test_a_name_in_another_script_is_printed_in_a_font_that_has_its_letters(name):
    sheet = PrintedSheet(3, 3)
    sheet.draw(Area(0, 0, 3, 3), Drawing(name, Axis(name), Axis(ticks=[(0.5, name)]), texts=[Text((0.5, 0.5), name)]))
    fonts_used = set(re.findall(r'<path id="([A-Za-z]+)[^"]*-\w+"', sheet.content("svg", 72).decode()))
    assert fonts_used - {"DejaVuSans"} and not any("LastResort" in font for font in fonts_used)


@pytest.mark.parametrize(("title", "has_underscore"), [("f_min = 2", False), ("x_min", True), ("f_min in $", True)])
def test_only_egoscopes_own_symbols_are_printed_with_a_subscript(title, has_underscore):
    sheet = PrintedSheet(3, 3)
    sheet.draw(Area(0, 0, 3, 3), Drawing(title))
    underscore = re.search(r'<path id="DejaVuSans[\w-]*-(5f|42)"', sheet.content("svg", 72).decode())
    assert bool(underscore) == has_underscore
