// The texts on show whose contrast, as WCAG 2 defines it, is under `least`. Those on a canvas need label_spy.js.
// As in WCAG, a disabled control and a mere sign are exempt.
(least) => {
  const everything = (root, found = []) => {
    for (const one of root.querySelectorAll("*")) {
      found.push(one)
      if (one.shadowRoot) everything(one.shadowRoot, found)
    }
    return found
  }
  const parentOf = (one) => one.parentElement ?? one.getRootNode().host
  const lineage = (one) => (one ? [...lineage(parentOf(one)), one] : [])

  // A colour is [red, green, blue, alpha], each from 0 to 255. The browser reads it, in whatever form CSS gives it.
  const mixer = new OffscreenCanvas(1, 1).getContext("2d", {willReadFrequently: true})
  const known = new Map()
  const read = (css) => {
    if (!known.has(css)) {
      mixer.clearRect(0, 0, 1, 1)
      mixer.fillStyle = css
      mixer.fillRect(0, 0, 1, 1)
      known.set(css, [...mixer.getImageData(0, 0, 1, 1).data])
    }
    return known.get(css)
  }
  const over = (top, ground, opacity = 1) => {
    const share = opacity * top[3] / 255
    return [...[0, 1, 2].map((i) => share * top[i] + (1 - share) * ground[i]), 255]
  }
  const linear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4)
  const luminance = ([red, green, blue]) => 0.2126 * linear(red / 255) + 0.7152 * linear(green / 255) + 0.0722 * linear(blue / 255)
  const groundOf = (one) => lineage(one).reduce((ground, layer) => over(read(getComputedStyle(layer).backgroundColor), ground), read("#fff"))
  const opacityOf = (one) => lineage(one).reduce((product, layer) => product * getComputedStyle(layer).opacity, 1)

  const faults = []
  let judged = 0
  const judge = (text, ink, ground, opacity) => {
    const [darker, lighter] = [luminance(over(ink, ground, opacity)), luminance(ground)].sort((a, b) => a - b)
    const contrast = (lighter + 0.05) / (darker + 0.05)
    judged += 1
    if (contrast < least) faults.push(`"${text.trim().slice(0, 30)}" has a contrast of ${contrast.toFixed(2)}`)
  }

  // The commonest colour of the painted pixels in and just round a label, the label's own aside.
  function groundUnder(pixels, {corners: [from, to], colour}) {
    const counts = new Map()
    const [left, right] = [from.x, to.x].sort((a, b) => a - b).map(Math.round)
    const [top, bottom] = [from.y, to.y].sort((a, b) => a - b).map(Math.round)
    for (let y = Math.max(top - 1, 0); y < Math.min(bottom + 1, pixels.height); y++) {
      for (let x = Math.max(left - 1, 0); x < Math.min(right + 1, pixels.width); x++) {
        const first = 4 * (y * pixels.width + x)
        const pixel = pixels.data.subarray(first, first + 4).join()
        counts.set(pixel, (counts.get(pixel) ?? 0) + 1)
      }
    }
    if (counts.size > 1) counts.delete(read(colour).join())
    const [commonest] = [...counts].sort((a, b) => b[1] - a[1])
    return commonest?.[0].split(",").map(Number)
  }

  const shown = everything(document).filter((one) => one.checkVisibility({opacityProperty: true, visibilityProperty: true}))
  for (const one of shown) {
    if (one.closest(":disabled, [aria-hidden=true], .spoken")) continue
    const own = [...one.childNodes].filter((node) => node.nodeType == Node.TEXT_NODE).map((node) => node.data).join("")
    const text = one.matches("select") ? one.selectedOptions[0]?.text ?? "" : own
    if (text.trim()) {
      const style = getComputedStyle(one)
      judge(text, read(one instanceof SVGElement ? style.fill : style.color), groundOf(one), opacityOf(one))
    }
  }
  const inPage = judged
  for (const canvas of shown.filter((one) => one.texts?.length)) {
    const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
    const behind = groundOf(canvas)
    for (const label of canvas.texts) {
      const painted = groundUnder(pixels, label)
      if (!painted || !label.text.trim()) continue
      let ground = over(painted, behind)
      if (label.halo) ground = over(read(label.halo), ground)
      judge(label.text, read(label.colour), ground, label.alpha)
    }
  }
  if (judged == inPage) faults.push("no plot has a label")
  return [...new Set(faults)]
}
