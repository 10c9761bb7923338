// Every reach into Bokeh's private parts. If an upgrade removes one, the page goes on without that change.

function bokehPart(module, name) {
  try {
    return Bokeh.require(module)[name]
  } catch {
    return undefined
  }
}

// Replace a method or getter by what `make` makes of the old one, once. The names of those not found are kept.
function mend(owner, name, make) {
  globalThis.egoscopeMends ??= {made: new Set(), missing: new Set()}
  const {made, missing} = globalThis.egoscopeMends
  const old = owner && Object.getOwnPropertyDescriptor(owner, name)
  if (!old) missing.add(name)
  if (!old || made.has(name)) return
  made.add(name)
  Object.defineProperty(owner, name, old.get ? {get: make(old.get)} : {value: make(old.value)})
}

const plotViews = () => bokehPart("models/plots/plot_canvas", "PlotView")?.prototype
const glyphRenderers = () => bokehPart("models/renderers/glyph_renderer", "GlyphRendererView")?.prototype
const bokehArrays = () => bokehPart("core/util/ndarray", "ndarray")  // makes the arrays that an image needs
const isPlain = (plot) => plot.tags.includes("plain")

// Bokeh takes in new data over several turns, but paints at once when a later change in the same message
// moves the layout. It then throws on the half-read data, so such a paint waits for the next frame.
function paintBetweenMessages() {
  let reading = 0
  mend(glyphRenderers(), "update_data", (update) => async function (...args) {
    reading++
    try {
      await update.apply(this, args)
    } finally {
      reading--
    }
  })
  mend(plotViews(), "paint", (paint) => function () {
    return reading && this.schedule_paint ? this.schedule_paint() : paint.call(this)
  })
}

// A plot that gets new layers and new tools in one message builds its layers twice at once, and may paint before
// the last are there. So these builds take turns, and each ends with a paint.
function buildLayersInTurn() {
  const latest = new WeakMap()  // each plot's last build
  mend(plotViews(), "_update_renderers", (update) => function () {
    const build = () => update.call(this).then(() => this.request_repaint())
    latest.set(this, latest.get(this)?.then(build, build) ?? build())
    return latest.get(this)
  })
}

// Where the dots that answer to a pointer are on the screen, in the plot that this element takes the pointer for.
function linkedDotsUnder(element) {
  const plot = [...Bokeh.index.all_views?.() ?? []].find((view) => view.canvas_view?.events_el == element)
  const layer = plot?.model.renderers.find(({hover_glyph, glyph}) => hover_glyph && glyph.fill_alpha.value > 0)
  if (!layer) return []
  const {left, top} = element.getBoundingClientRect()
  const {data} = layer.data_source
  const xs = plot.frame.x_scale.v_compute(data[layer.glyph.x.field] ?? [])
  const ys = plot.frame.y_scale.v_compute(data[layer.glyph.y.field] ?? [])
  return Array.from(xs, (x, i) => [left + x, top + ys[i]])
}

// In Panel 1.11, a component round a plot can take note of the plot's new size without laying it out.
function layOutAfterResize() {
  let owner = plotViews()
  while (owner && !Object.hasOwn(owner, "after_resize")) owner = Object.getPrototypeOf(owner)
  mend(owner, "after_resize", (resized) => function () {
    resized.call(this)
    const laid = this.frame && this.is_displayed && this.layout?.bbox
    if (laid && (laid.width != this.bbox.width || laid.height != this.bbox.height)) this.compute_layout()
  })
}

// For speed, in figures that are tagged "plain": their type is sized in pixels, and nothing is selected, muted or
// thinned. docs/page-speed.md says what each patch for speed is worth.
function spareNeedlessWork() {
  // Every label asks for the page's font size, which makes the browser lay out the page again.
  mend(plotViews(), "base_font_size", (measure) => function () {
    return isPlain(this.model) ? 13 : measure.call(this)
  })
  // Every glyph has four twins for those other states, and each takes in all data at every change.
  const nothing = () => {}
  const idleTwin = {set_data: nothing, set_visuals: nothing, after_visuals: nothing, map_data: nothing}
  const noPixels = {_flat_img_to_buf8: nothing, _set_image_data_from_buffer: nothing, paint: nothing}
  mend(glyphRenderers(), "set_data", (setData) => function (...args) {
    if (isPlain(this.plot_model)) {
      for (const state of ["decimated", "selection", "nonselection", "muted"]) Object.assign(this[`${state}_glyph`] ?? {}, idleTwin)
      // A map's grid is an invisible image that only serves the readout.
      if (this.glyph._flat_img_to_buf8) Object.assign(this.glyph, noPixels)
    }
    return setData.apply(this, args)
  })
}

// These would also change other plots on the page, so a notebook goes without. The first two are for speed.
function tuneWholePage() {
  // Bokeh asks the browser for a CSS override of every colour and width that it paints. This page sets none.
  mend(bokehPart("core/visuals/visual", "VisualProperties")?.prototype, "_get_css_value", () => () => "")
  // Every renderer writes its style sheet at every paint, mostly unchanged, and the browser then restyles the page.
  mend(bokehPart("core/dom", "InlineStyleSheet")?.prototype, "_update", (update) => function (css) {
    if (this.el?.textContent !== css) update.call(this, css)
  })
  // A plot that can be panned takes every touch, and on a phone such plots leave no room to scroll the page by.
  mend(plotViews(), "_update_touch_action", (update) => function () {
    update.call(this)
    this.canvas?.touch_action?.append("@media (max-width: 760px) { .bk-events { touch-action: pan-y; } }")
  })
  // After 300 ms Bokeh takes a held pointer for a long press, and drops the slow click or drag that follows.
  mend(bokehPart("core/ui_gestures", "UIGestures"), "press_threshold", () => 1e9)
}

// Bokeh's sliders, checkboxes and multiple choices show a title, but do not give it to screen readers.
function labelWidgets() {
  for (const {model, shadow_el} of Bokeh.index.all_views?.() ?? []) {
    const name = model.title ?? model.label
    if (typeof name != "string") continue
    for (const part of shadow_el?.querySelectorAll("[role=slider], [role=combobox], [type=checkbox]") ?? []) part.ariaLabel = name
  }
}

// A formula as SVG, by the MathJax that Bokeh carries. There is none in a notebook.
async function typesetByBokeh(tex) {
  const provider = bokehPart("models/text/providers", "default_provider")
  if (provider && provider.status != "loaded") await provider.fetch?.().catch(() => {})
  return provider?.MathJax?.tex2svg?.(tex, {display: true}).querySelector("svg")
}
