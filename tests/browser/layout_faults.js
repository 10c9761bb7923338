// What is wrong with a lesson's layout. `count` is the number of plots that it should have, or 0 for any.
(count) => {
  const all = (root, found = []) => {
    for (const one of root.querySelectorAll("*")) {
      found.push(one)
      if (one.shadowRoot) all(one.shadowRoot, found)
    }
    return found
  }
  const parts = all(document), shown = (selector) => parts.filter((one) => one.matches(selector) && one.checkVisibility())
  const box = (one) => one.getBoundingClientRect(), phone = innerWidth < 700, faults = []
  const plots = shown("section[data-plot]:not(.inset)"), canvases = shown("canvas").map(box), [text] = shown("article")
  if (document.documentElement.scrollWidth > innerWidth) faults.push("sideways scroll")
  if (count ? plots.length != count : !plots.length) faults.push(`${plots.length} plots`)
  for (const plot of plots) {
    const area = box(plot.querySelector(".plot")), name = plot.dataset.plot
    if (area.width < 280 || area.height < 60) faults.push(`${name} is ${area.width} by ${area.height}`)
    if (!canvases.some((one) => ["left", "top", "width", "height"].every((side) => Math.abs(one[side] - area[side]) < 3))) faults.push(`${name} is not drawn`)
  }
  const blocks = [...plots, text, ...shown(".sentence, .switches, .knobs, .legend")].filter((one) => box(one).height && box(one).width)
  for (const [i, one] of blocks.entries()) {
    const a = box(one), name = one.dataset.plot ?? (one.className || "text")
    if (a.left < 0 || a.right > innerWidth + 1 || (!phone && a.bottom > innerHeight + 1)) faults.push(`${name} is out of view`)
    const overlap = (b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2
    if (blocks.slice(0, i).map(box).some(overlap)) faults.push(`${name} covers something`)
  }
  for (const one of [text, ...shown(".grid")]) if (one.scrollHeight > one.clientHeight + 2) faults.push(`${one.className || "text"} is cut off`)
  if (shown("nav .primary").some((one) => box(one).bottom > innerHeight)) faults.push("no way on")
  return [...faults, ...shown(".warn, .notice").map((one) => one.textContent)]
}
