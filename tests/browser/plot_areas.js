// The data area of each plot on show by its name, and what is clipped, tiny or out of view.
() => {
  const everything = (root, found = []) => {
    for (const one of root.querySelectorAll("*")) {
      found.push(one)
      if (one.shadowRoot) everything(one.shadowRoot, found)
    }
    return found
  }
  const parts = everything(document)
  const shown = (selector) => parts.filter((one) => one.matches(selector) && one.checkVisibility())
  const box = (one) => one.getBoundingClientRect()
  const holds = (outer, inner, slack) => inner.left >= outer.left - slack && inner.right <= outer.right + slack &&
    inner.top >= outer.top - slack && inner.bottom <= outer.bottom + slack
  const [grid] = shown(".grid")
  const faults = []
  const areas = {}

  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways")
  if (innerWidth > 760 && grid.scrollHeight > grid.clientHeight + 1) faults.push("the plots scroll")
  if (innerWidth > 760 && box(grid).bottom > innerHeight) faults.push("the page scrolls")
  const views = [...Bokeh.index.query((view) => view.model.renderers && view.frame)]
  for (const section of shown("section[data-plot]:not(.inset)")) {
    const name = section.dataset.plot
    const view = views.find((one) => one.model.name == name && one.el.checkVisibility())
    areas[name] = Math.min(view.frame.bbox.width, view.frame.bbox.height)
    const title = section.querySelector(".title")
    if (parseFloat(getComputedStyle(title).fontSize) < 12) faults.push(`${name}: its title is tiny`)
    if (!holds(box(section.querySelector("header")), box(title), 3)) faults.push(`${name}: its title is clipped`)
    for (const label of section.querySelectorAll("footer span, footer p, footer .axis")) {
      if (label.checkVisibility() && !holds(box(grid), box(label), 1)) faults.push(`${name}: "${label.textContent}" is clipped`)
    }
    // Bokeh centres an axis's name on the data, and cuts off what is longer than the figure.
    for (const axis of view.axis_views.filter((one) => one.model.visible && typeof one.model.axis_label == "string")) {
      const context = document.createElement("canvas").getContext("2d")
      context.font = `${axis.model.axis_label_text_font_size} ${axis.model.axis_label_text_font}`
      const {x0, x1, y0, y1} = view.frame.bbox
      const [middle, length] = axis.dimension == 0 ? [(x0 + x1) / 2, view.bbox.width] : [(y0 + y1) / 2, view.bbox.height]
      const half = context.measureText(axis.model.axis_label).width / 2
      if (half > Math.min(middle, length - middle) + 1) faults.push(`${name}: "${axis.model.axis_label}" is clipped`)
    }
  }
  return {areas, faults}
}
