import io
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from PIL import Image

from egoscope.app.cli import main
from egoscope.app.export import export
from egoscope.core import Problem, Run, get_problem
from tests.helpers import started, with_history


def exported(run, kind, **options):
    return list(export(run, kind, **options))[-1]


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [("forrester-constrained", "socu"), ("g24", "ei-pf-pareto"), ("branin", "bfgs"), ("wood", "ego")],
)
def test_a_figure_is_drawn_for_every_kind_of_step(name, algorithm):
    picture = Image.open(io.BytesIO(exported(started(name, algorithm, 13), "png")))
    assert picture.width > 1500 and len(picture.getcolors(10**6)) > 100


def test_the_command_writes_each_kind_by_its_extension(tmp_path):
    started("g24", "socu", 12).save(tmp_path / "run.json")
    for kind in ("svg", "pdf", "gif", "csv"):
        assert (
            main(["export", str(tmp_path / "run.json"), str(tmp_path / f"out.{kind}"), "--plots", "mean", "front"]) == 0
        )
    assert ElementTree.parse(tmp_path / "out.svg").getroot().tag.endswith("svg")
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")
    assert Image.open(tmp_path / "out.gif").n_frames == 3
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 13


def test_a_long_export_reports_progress_and_keeps_names_as_text():
    run = Run(Problem(lambda x: x @ x, [(-1, 1)] * 2, names=["<b>x</b>", r"$\frac{$"]), initial=5).until(6)
    *shares, content = export(run, "html", plots=("mean",))
    assert shares == [0, 0.5, 1] and b"<b>x" not in content


@pytest.mark.parametrize(
    "make",
    [
        lambda: started("g24", "socu", 14, seed=4, noise=0.01),
        lambda: started("branin", "ego-mo", 15).until(19),
        lambda: started("branin", "kriging-grad", 11).until(16),
        lambda: Run(get_problem("rosenbrock", d=3, noise=0.5), "ego", initial=8).until(4).until(10),
        with_history,
        lambda: with_history(Problem.from_formulas("ln(x) + y", [(-1, 2), (0, 1)], ["x <= 1.5"], maximise=True)),
        lambda: with_history(Problem(lambda x: x @ x, [(-1, 1)] * 2, names=["'); print('", "y"])),
    ],
)
def test_the_python_lines_reproduce_the_run(make):
    run, names = make(), {}
    exec(exported(run, "py"), names)
    np.testing.assert_array_equal(names["run"].x, run.x)
    np.testing.assert_array_equal(names["run"].ask().designs, run.ask().designs)
