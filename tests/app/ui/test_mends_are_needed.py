"""Each patch of assets/web/mend.js, against the installed Bokeh's source.

A test fails once Bokeh has changed the code that made its patch necessary. Then try the page without the patch, and
delete it if it is needless. tests/browser/test_mends.py checks that the patches take hold.
"""

import re
from functools import cache
from importlib.resources import files

import pytest


@cache
def bundle(name="bokeh"):
    return files("bokeh").joinpath(f"server/static/js/{name}.js").read_text("utf-8")


def block(text, opening):
    """Up to the brace at the same indentation."""
    found = re.search(rf"^( +){opening}.*?^\1}}", text, re.MULTILINE | re.DOTALL)
    assert found, f"Bokeh no longer has {opening}"
    return found[0]


def method(module, owner, name):
    """Its body on one line, without comments."""
    source = bundle().partition(f"/* {module}.js */")[2]
    lines = block(block(source, rf"class {owner}\b"), rf"(?:async |get )?{name}\(").splitlines()[1:-1]
    return " ".join(line.strip() for line in lines if not line.strip().startswith("//"))


def plot(name):
    return method("models/plots/plot_canvas", "PlotView", name)


def renderer(name):
    return method("models/renderers/glyph_renderer", "GlyphRendererView", name)


def data_is_read_over_several_turns_with_no_sign_of_it():
    return renderer("update_data") == "await this.set_data(indices); this.request_paint();"


def a_paint_does_not_wait_for_data():
    conditions = re.findall(r"if \((.*?)\) {", plot("paint").partition("this._actual_paint()")[0])
    return conditions == ["this.is_paused || this.model.hold_render", "this.is_displayed"]


def new_tools_build_the_layers_without_a_paint():
    builds_for_tools = "await this.build_tool_views(); await this._update_renderers(); });" in plot("connect_signals")
    return builds_for_tools and "paint" not in plot("_update_renderers")


def a_size_that_was_noted_already_is_not_laid_out():
    body = method("models/ui/ui_element", "UIElementView", "after_resize")
    return "if (this.update_bbox()) { this._after_resize(); } this.finish();" in body


def the_font_size_is_measured_every_time():
    return plot("base_font_size").startswith("const font_size = getComputedStyle(")


def every_twin_takes_in_all_data():
    always = re.sub(r"{[^{}]*}", "", renderer("set_data"))
    states = "decimated", "selection", "nonselection", "muted"
    return all(f"; await this.{state}_glyph.set_data(" in always for state in states)


def the_browser_is_asked_for_every_colour():
    body = method("core/visuals/visual", "VisualProperties", "_get_css_value")
    asks_at_each_paint = "getComputedStyle(" in body and "queueMicrotask(() => this._css_cache = null)" in body  # 3.10
    return body.startswith("const style = getComputedStyle(") or asks_at_each_paint


def an_unchanged_style_sheet_is_written_again():
    written, replaced = (method("core/dom", "InlineStyleSheet", name) for name in ("_update", "replace"))
    return written == "this.el.textContent = css;" and replaced.startswith("this._update(")


def a_plot_that_pans_takes_every_touch():
    body = plot("_update_touch_action")
    return re.findall(r'return "(.*?)"', body) == ["auto", "pan-x pan-y", "pinch-zoom", "none"] and "@media" not in body


def a_short_hold_is_a_press_whatever_the_tools():
    timer = r"\n {12}this\.press_timer = setTimeout\(.*, UIGestures\.press_threshold\)"  # in no branch
    return re.search(r"(UIGestures\.|static )press_threshold = 300;", bundle()) and re.search(timer, bundle())


REASONS = {
    "update_data": data_is_read_over_several_turns_with_no_sign_of_it,
    "paint": a_paint_does_not_wait_for_data,
    "_update_renderers": new_tools_build_the_layers_without_a_paint,
    "after_resize": a_size_that_was_noted_already_is_not_laid_out,
    "base_font_size": the_font_size_is_measured_every_time,
    "set_data": every_twin_takes_in_all_data,
    "_get_css_value": the_browser_is_asked_for_every_colour,
    "_update": an_unchanged_style_sheet_is_written_again,
    "_update_touch_action": a_plot_that_pans_takes_every_touch,
    "press_threshold": a_short_hold_is_a_press_whatever_the_tools,
}


@pytest.mark.parametrize("name", REASONS)
def test_bokeh_still_needs_the_patch(name):
    assert REASONS[name](), f"It may no longer hold that {REASONS[name].__name__.replace('_', ' ')}."


@pytest.mark.parametrize("view", ["AbstractSliderView", "CheckboxView", "ToggleInputView", "MultiChoiceView"])
def test_a_widget_still_keeps_its_title_from_screen_readers(view):
    assert not re.search("aria[-_]?label", block(bundle("bokeh-widgets"), rf"class {view}\b"), re.IGNORECASE)


def test_every_patch_has_its_reason_here():
    source = files("egoscope.assets").joinpath("web/mend.js").read_text("utf-8")
    assert sorted(re.findall(r'^ +mend\(.*?, "(\w+)", \(', source, re.MULTILINE)) == sorted(REASONS)
