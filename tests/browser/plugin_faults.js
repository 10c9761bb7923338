// What is wrong with the layout of the plugin-control page. `least` is the pixels that each plot's data need each way.
(root, {least, mayScroll}) => {
  const box = (one) => one.getBoundingClientRect()
  const shown = (selector) => [...root.querySelectorAll(selector)].filter((one) => one.checkVisibility() && box(one).height)
  const name = (one) => `"${one.textContent.slice(0, 20)}"`
  const {scrollWidth, scrollHeight} = document.documentElement
  const faults = []
  if (scrollWidth > innerWidth) faults.push("the page scrolls sideways")
  if (!mayScroll && scrollHeight > innerHeight + 1) faults.push(`the act is ${scrollHeight} high`)
  for (const one of shown("nav, .dragged")) {
    if (box(one).bottom > innerHeight + 1) faults.push(`${name(one)} is out of reach`)
  }
  for (const canvas of shown("canvas")) {
    const {width, height} = canvas.plot.frame
    if (Math.min(width, height) < least) faults.push(`${canvas.ariaLabel.slice(0, 20)} is ${width} by ${height}`)
    if (Math.abs(canvas.plot.width - box(canvas).width) > 1) faults.push("a plot was painted for another size")
  }
  // On a phone, the slider and the way on are a bar over the rest.
  const blocks = shown(`h2, .words, dt svg, dd, h3, .keys span, .labels span, .caption, .further label, .source${mayScroll ? "" : ", nav, .dragged"}`)
  for (const [i, one] of blocks.entries()) {
    const a = box(one)
    if (a.left < 0 || a.right > innerWidth + 1 || one.scrollWidth > a.width + 2) faults.push(`${name(one)} is cut off`)
    const overlaps = (b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2
    if (blocks.slice(0, i).map(box).some(overlaps)) faults.push(`${name(one)} covers something`)
  }
  return faults
}
