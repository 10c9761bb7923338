// What is wrong with a lesson's layout. Each plot's data must have `least` pixels each way. Only if it `mayScroll`, as
// on a phone, may the page leave anything out of view.
({least, mayScroll}) => {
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
  const nameOf = (one) => one.dataset.plot ?? (one.className || "the text")
  const faults = []

  // Each canvas that holds a plot, with the size of its data: ours, or Bokeh's.
  const painted = shown("canvas").filter((canvas) => canvas.plot).map((canvas) => ({canvas, data: canvas.plot.frame}))
  for (const view of Bokeh.index.query?.((one) => one.model.renderers && one.frame) ?? []) {
    painted.push({canvas: view.canvas_view.el, data: view.frame.bbox})
  }
  const plots = shown("section[data-plot]:not(.inset)")
  if (!plots.length) faults.push("there is no plot")
  for (const plot of plots) {
    const area = box(plot.querySelector(".plot"))
    const fills = ({canvas}) => ["left", "top", "width", "height"].every((side) => Math.abs(box(canvas)[side] - area[side]) < 3)
    const data = painted.find(fills)?.data
    const isBlank = plot.querySelector(".blank").checkVisibility()
    if (!data) faults.push(`${nameOf(plot)} is not drawn`)
    else if (!isBlank && Math.min(data.width, data.height) < least) faults.push(`${nameOf(plot)} has ${data.width} by ${data.height}`)
  }

  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways")
  const blocks = [...plots, ...shown("article, .transport, .sentence, .switches, .knobs")].filter((one) => box(one).height && box(one).width)
  for (const [i, one] of blocks.entries()) {
    const {left, right, top, bottom} = box(one)
    if (left < 0 || right > innerWidth + 1 || (!mayScroll && bottom > innerHeight + 1)) faults.push(`${nameOf(one)} is out of view`)
    const overlaps = (other) => Math.min(right, other.right) - Math.max(left, other.left) > 2 && Math.min(bottom, other.bottom) - Math.max(top, other.top) > 2
    const covered = blocks.slice(0, i).find((other) => overlaps(box(other)))
    if (covered) faults.push(`${nameOf(one)} covers ${nameOf(covered)}`)
  }
  for (const one of shown(mayScroll ? "article" : "article, .grid, .figures")) {
    const hidden = one.scrollHeight - one.clientHeight
    if (hidden > 2) faults.push(`${hidden} px of ${nameOf(one)} are cut off`)
  }
  if (shown("nav .primary").some((one) => box(one).bottom > innerHeight)) faults.push("there is no way on")
  return [...faults, ...shown(".warn, .notice").map((one) => one.textContent)]
}
