"""Charts made with `draw`, and as SVG."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from egoscope.core.drawing import Axis, Drawing, Stroke, draw, line
from egoscope.core.drawing.svg import as_svg

POINTS = st.lists(st.tuples(st.floats(-1e9, 1e9), st.floats(-1e9, 1e9)), min_size=1, max_size=8)


def chart(*layers, **options):
    return draw.chart("title", "caption", "x", "y", layers, **options)


@given(st.sampled_from(sorted(draw.KINDS.keys() - {"cloud"})), POINTS)
def test_the_axes_hold_every_point(kind, points):
    assert chart(draw.KINDS[kind]("it", *np.transpose(points))).inside(points).all()


@pytest.mark.parametrize("kind", draw.KINDS)
def test_a_layer_names_the_function_that_makes_it(kind):
    assert draw.KINDS[kind]("it", [0, 1], [2, 3]).kind == kind


def test_the_axes_ignore_a_cloud():
    assert chart(draw.line("", [0, 1], [0, 1]), draw.cloud("", [50], [50])).window.max() < 2


def test_an_area_stands_on_zero():
    assert chart(draw.area("", [0, 1], [5, 6])).y.limits[0] < 0


def test_a_spiky_chart_leaves_out_the_spike():
    heights = np.append(np.linspace(0, 1, 99), 1e6)
    assert chart(draw.points("", np.arange(100), heights), spiky=True).y.limits[1] < 2


def test_each_line_has_a_colour_of_its_own():
    drawing = chart(draw.line("a", [0, 1], 0), draw.area("b", [0, 1], 1), draw.dashed("c", [0, 1], 2))
    assert len({stroke.colour for stroke in drawing.strokes}) == 3


@pytest.mark.parametrize(
    ("x", "places", "texts"), [([0], None, None), ([0, 1], None, ["1", "2"]), ([0, 1], [3, 4], ["4", "5"])]
)
def test_several_picks_are_numbered(x, places, texts):
    assert chart(draw.picks("", x, x, places)).dots[0].texts == texts


def test_a_curve_keeps_its_colour_where_others_are_missing():
    curve = np.ones((3, 2))
    both = draw.bands("", "", "", np.arange(2.0), {"a": curve, "b": curve})
    alone = draw.coloured_in_order(draw.bands("", "", "", np.arange(2.0), {"b": curve}), ["a", "b"])
    assert alone.strokes[-1].colour == both.strokes[-1].colour != both.strokes[1].colour


def test_svg_puts_a_line_where_the_drawing_says():
    stroke = Stroke("", line([0, 10, np.nan, 5], [0, 5, np.nan, 10]), "#00ff00")
    picture = ElementTree.fromstring(as_svg(Drawing("", Axis("", (0, 10)), Axis("", (0, 10)), [stroke])))
    frame = picture.find("{*}svg")
    left, top, side, _ = map(float, frame.get("viewBox").split())
    moves = re.findall(r"([ML])([\d.]+) ([\d.]+)", frame.find("{*}path").get("d"))
    shares = [(pen, (float(x) - left) / side, 1 - (float(y) - top) / side) for pen, x, y in moves]
    assert shares == [("M", 0, 0), ("L", 1, 0.5), ("M", 0.5, 1)]


def test_in_svg_a_name_stays_text():
    picture = ElementTree.fromstring(as_svg(Drawing('<script>"温度"&\x01')))
    assert picture.find("{*}text").text == '<script>"温度"& '


def test_in_svg_a_symbol_has_its_subscript():
    title = ElementTree.fromstring(as_svg(Drawing("f_min + b_crit of x_min"))).find("{*}text")
    assert list(title.itertext()) == ["f", "min", " + b", "crit", " of x_min"]
