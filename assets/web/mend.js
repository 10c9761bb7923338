// Changes to Bokeh's own behaviour. They reach into its modules, so check them on an upgrade.

// Bokeh takes in new data over several turns, but paints at once when a later change in the same message
// moves the layout. It then throws on the half-read data, so such a paint waits for the next frame.
function paintBetweenMessages(doc) {
  const plots = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
  const apply = doc.apply_json_patch, paint = plots.paint
  doc.apply_json_patch = (...patch) => {
    plots.paint = plots.schedule_paint
    try {
      apply.apply(doc, patch)
    } finally {
      plots.paint = paint
    }
  }
}

// These would also change other plots on the page, so a notebook goes without.
function tuneWholePage() {
  // Bokeh asks the browser for a CSS override of every colour and width that it paints. This page sets none.
  Object.assign(Bokeh.require("core/visuals/visual").VisualProperties?.prototype ?? {}, {_get_css_value: () => ""})
  // After 300 ms Bokeh takes a held pointer for a long press, and drops the slow click or drag that follows.
  Object.assign(Bokeh.require("core/ui_gestures").UIGestures ?? {}, {press_threshold: 1e9})
}
