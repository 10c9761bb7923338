"""What assets/web/mend.js relies on in Bokeh."""

import pytest

_PRIVATE = """() => {
  const plot = [...Bokeh.index.all_views()].find((view) => view.model.name == "mean" && view.renderer_views)
  const renderer = [...plot.renderer_views.values()].find((view) => view.glyph)
  const twins = ["decimated", "selection", "nonselection", "muted"].map((state) => renderer[`${state}_glyph`])
  return [plot.schedule_paint, renderer.glyph._flat_img_to_buf8, ...twins].map(Boolean)
}"""
# As after an upgrade that moved every private module but core/dom, which Panel needs too.
_WITHOUT = """addEventListener("DOMContentLoaded", () => {
  if (!globalThis.Bokeh) return  // in the frame with which Panel tries out the browser
  const load = Bokeh.require
  Bokeh.require = (name) => {
    if (/^(models\\/(axes|plots|renderers|text)|core\\/(visuals|ui_gestures))/.test(name)) throw new Error(`No ${name}`)
    return load(name)
  }
})"""


def test_every_mend_finds_its_part_of_bokeh(tab):
    tab.open("problem=branin&plots=mean").at(1).spot("mean", 0, 0)
    assert tab.page.evaluate("[[...egoscopeMends.missing], egoscopeMends.made.size]") == [[], 10]
    assert all(tab.page.evaluate(_PRIVATE))
    tab.button("Explain mean").click()
    tab.page.locator(".help:popover-open .formula svg [data-mml-node]").first.wait_for(state="attached")


@pytest.mark.slow
def test_the_page_steps_and_typesets_without_them(tab):
    tab.page.add_init_script(_WITHOUT)
    before = tab.open("problem=branin&plots=sigma,mean").at(1).sentence
    assert tab.key("ArrowRight").at(2).sentence != before and tab.page.evaluate("[...egoscopeMends.made]") == [
        "_update"
    ]
    tab.button("Explain mean").click()
    tab.page.locator(".help:popover-open .formula svg[aria-label] path").first.wait_for()
