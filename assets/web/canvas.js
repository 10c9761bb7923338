// Paints a Drawing (core/drawing/description.py) where there is no server and no Bokeh: in the sandbox and the exported course.
// Points are flat lists, x then y, and NaN is a gap. Entries of `strokes`, `dots` and `texts` may be left false.

const DASHES = {dashed: [6, 5], dotted: [1, 4], dashdot: [6, 4, 1, 4]}
const STRAY = 0.15  // pixels
const ring = (corners, inner = 1) => Array.from({length: corners}, (_, i) => {
  const angle = 2 * Math.PI * i / corners, reach = i % 2 ? inner : 1
  return [reach * Math.sin(angle), -reach * Math.cos(angle)]
})
// The corners of each marker, in radii. Those of a stroked one are the ends of its lines.
const CORNERS = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  diamond: ring(4, 0.67),
  hex: ring(6).map(([x, y]) => [y, x]),
  star: ring(10, 0.42),
  triangle: [[0, -1.15], [1, 0.58], [-1, 0.58]],
  inverted_triangle: [[0, 1.15], [1, -0.58], [-1, -0.58]],
  plus: [[1, 1], [1, -1], [-1, -1], [-1, 1]].flatMap(([x, y]) => {
    const arm = [[0.37 * x, y], [0.37 * x, 0.37 * y], [x, 0.37 * y]]
    return x == y ? arm : arm.reverse()
  }),
}
const LINES = {x: [[-0.7, -0.7, 0.7, 0.7], [-0.7, 0.7, 0.7, -0.7]], cross: [[-1, 0, 1, 0], [0, -1, 0, 1]]}

// The theme's colours and the size of its type, as they hold at this element. `further` has more colours, by theme.
function lookOf(element, further = {}) {
  const style = getComputedStyle(element)
  const colours = Object.fromEntries(["paper", "ink", "muted", "line"].map((name) => [name, style.getPropertyValue(`--${name}`)]))
  return {colours: {...colours, ...further[style.colorScheme]}, font: style.fontFamily, zoom: Math.max(1, parseFloat(style.fontSize) / 13.5)}
}

// Painting costs by the corner, so a point is passed over while the line to the next one is all but true to the curve.
function trace(context, pixels) {
  const known = (i) => !Number.isNaN(pixels[i] + pixels[i + 1])
  for (let i = 0, from = -1; i < pixels.length; i += 2) {
    if (!known(i)) from = -1
    else if (from < 0) context.moveTo(pixels[from = i], pixels[i + 1])
    else if (!known(i + 2) || strays(pixels, from, i, i + 2) || strays(pixels, from, from + 2 * ((i + 2 - from) >> 2), i + 2)) {
      context.lineTo(pixels[from = i], pixels[i + 1])
    }
  }
}

function strays(pixels, from, middle, to) {
  const x = pixels[to] - pixels[from], y = pixels[to + 1] - pixels[from + 1], square = x * x + y * y
  const u = pixels[middle] - pixels[from], v = pixels[middle + 1] - pixels[from + 1], along = u * x + v * y
  return along <= 0 || along > square || (u * y - v * x) ** 2 > STRAY ** 2 * square
}

class CanvasPlot {
  width = 0
  height = 0
  frame = {left: 0, top: 0, width: 1, height: 1}
  limits = [[0, 1], [0, 1]]

  // It fills its parent, and calls `resized` whenever it must be painted again for that.
  constructor(resized) {
    this.element = h("canvas", {role: "img", style: "position:absolute;inset:0;width:100%;height:100%;opacity:0"})
    this.context = this.element.getContext("2d", {alpha: false})
    new ResizeObserver(([{contentRect: {width, height}}]) => {
      Object.assign(this, {width, height})
      resized()
    }).observe(this.element)
  }

  toPixels(x, y) {
    const {left, top, width, height} = this.frame, [[x0, x1], [y0, y1]] = this.limits
    return [left + width * (x - x0) / (x1 - x0), top + height * (y1 - y) / (y1 - y0)]
  }

  // Where a pointer's event is, in the drawing's coordinates.
  pointed({clientX, clientY}) {
    const box = this.element.getBoundingClientRect(), {left, top, width, height} = this.frame, [[x0, x1], [y0, y1]] = this.limits
    return [x0 + (x1 - x0) * (clientX - box.left - left) / width, y1 - (y1 - y0) * (clientY - box.top - top) / height]
  }

  holds(at) {
    return at.every((value, i) => value >= this.limits[i][0] && value <= this.limits[i][1])
  }

  // `look.margins` are the least to the left, to the right and below. Without a drawing, it is only cleared.
  paint(drawing, look) {
    const {element, context} = this, density = Math.min(devicePixelRatio, 2)
    const [width, height] = [this.width, this.height].map((side) => Math.round(side * density))
    if (element.width != width || element.height != height) Object.assign(element, {width, height}).style.opacity = ""
    context.setTransform(density, 0, 0, density, 0, 0)
    context.fillStyle = look.colours.paper
    context.fillRect(0, 0, this.width + 1, this.height + 1)
    if (!drawing) return
    this.look = look
    this.limits = [drawing.x.limits, drawing.y.limits]
    this.#axes(drawing)
    context.save()
    context.beginPath()
    context.rect(this.frame.left, this.frame.top, this.frame.width, this.frame.height)
    context.clip()
    context.lineJoin = "bevel"
    drawing.shading?.outlines.forEach((points, i) => this.#stroke({points, colour: drawing.shading.colours[i], filled: true}))
    const strokes = (drawing.strokes ?? []).filter(Boolean)
    for (const stroke of strokes) this.#stroke(stroke)
    context.setLineDash([])
    for (const group of drawing.dots ?? []) if (group) this.#dots(group)
    context.globalAlpha = 1
    for (const text of drawing.texts ?? []) if (text) this.#text(this.toPixels(...text.at), text)
    context.restore()
  }

  #colour(given = "#0000") {
    return this.look.colours[given] ?? given
  }

  #text([x, y], {text, anchor, strong, colour = "muted", size = 12, shift = [0, 0], halo}) {
    const {context, look} = this, [level, side] = anchor.split("_")
    context.font = `${strong ? "bold " : ""}${Math.round(size * look.zoom)}px ${look.font}`
    context.textAlign = side
    context.textBaseline = level == "center" ? "middle" : level
    context.fillStyle = this.#colour(colour)
    if (halo) {
      Object.assign(context, {strokeStyle: this.#colour("paper"), lineWidth: 3})
      context.strokeText(text, x + shift[0], y + shift[1])
    }
    context.fillText(text, x + shift[0], y + shift[1])
  }

  #axes({x, y, shape}) {
    const {context, look: {zoom, margins, font}} = this, line = 15 * zoom, [showsX, showsY] = [x, y].map(({shown}) => shown !== false)
    context.font = `${Math.round(12 * zoom)}px ${font}`
    const measured = (text) => context.measureText(text).width
    const needed = showsY ? Math.max(0, ...y.ticks.map(([, text]) => measured(text))) + 7 + (y.label ? line : 0) : 0
    const left = Math.round(Math.max(margins[0], needed)), below = Math.max(margins[2], showsX ? 5 + line * (x.label ? 2 : 1) : 1)
    // In whole pixels, as clipping to anything else is slow.
    const frame = (this.frame = {left, top: 1, width: Math.round(this.width - left - margins[1]), height: Math.round(this.height - below - 1)}), foot = 1 + frame.height
    const [right, top] = [left + frame.width, frame.top], axes = new Path2D(), ticks = new Path2D()
    let free = -Infinity
    for (const [place, text] of showsX ? x.ticks : []) {
      const [at] = this.toPixels(place, 0), half = measured(text) / 2, middle = Math.min(Math.max(at, half), this.width - half)
      if (at < left - 0.5 || at > right + 0.5 || middle - half < free) continue
      free = middle + half + 6
      ticks.rect(Math.round(at), foot, 1, 3)
      this.#text([middle, foot + 5], {text, anchor: "top_center"})
    }
    let last = Infinity
    for (const [place, text] of showsY ? y.ticks : []) {
      const [, at] = this.toPixels(0, place)
      if (at < top - 0.5 || at > foot + 0.5 || Math.abs(at - last) < 0.9 * line) continue
      last = at
      ticks.rect(left - 3, Math.round(at), 3, 1)
      this.#text([left - 6, Math.min(Math.max(at, 6 * zoom), this.height - 6 * zoom)], {text, anchor: "center_right"})
    }
    if (showsX && x.label) this.#text([left + frame.width / 2, foot + 5 + line], {text: x.label, anchor: "top_center"})
    if (showsY && y.label) {
      context.save()
      context.translate(left - needed + 1, top + frame.height / 2)
      context.rotate(-Math.PI / 2)
      this.#text([0, 0], {text: y.label, anchor: "top_center"})
      context.restore()
    }
    if (showsY && !shape) axes.rect(Math.round(left) - 1, top, 1, frame.height)
    if (showsX && !shape) axes.rect(left, Math.round(foot), frame.width, 1)
    for (const [path, colour] of [[axes, "line"], [ticks, "muted"]]) {
      context.fillStyle = this.#colour(colour)
      context.fill(path)
    }
  }

  #stroke({points, colour, filled, dash, width = 2, opacity = 1}) {
    const {context, frame, limits: [[x0, x1], [y0, y1]]} = this, far = 3 * frame.height
    const across = frame.width / (x1 - x0), down = frame.height / (y1 - y0)
    const pixels = new Float64Array(points.length)
    for (let i = 0; i < points.length; i += 2) {
      pixels[i] = frame.left + across * (points[i] - x0)
      pixels[i + 1] = Math.min(Math.max(frame.top + down * (y1 - points[i + 1]), -far), far)
    }
    context.beginPath()
    trace(context, pixels)
    context.globalAlpha = opacity
    context[filled ? "fillStyle" : "strokeStyle"] = this.#colour(colour)
    if (filled) return context.fill("evenodd")
    context.lineWidth = width * this.look.zoom
    context.setLineDash(DASHES[dash] ?? [])
    context.stroke()
  }

  #dots({points, marker: {shape, size, fill, edge, width = 1}, fills, alphas}) {
    const {context} = this, radius = size * this.look.zoom / 2
    Object.assign(context, {globalAlpha: 1, fillStyle: this.#colour(fill), strokeStyle: this.#colour(edge), lineWidth: width * this.look.zoom})
    for (let i = 0; 2 * i < points.length; i++) {
      const [x, y] = this.toPixels(points[2 * i], points[2 * i + 1])
      context.beginPath()
      for (const [a, b, c, d] of LINES[shape] ?? []) {
        context.moveTo(x + a * radius, y + b * radius)
        context.lineTo(x + c * radius, y + d * radius)
      }
      for (const [a, b] of CORNERS[shape] ?? []) context.lineTo(x + a * radius, y + b * radius)
      if (shape == "circle") context.arc(x, y, radius, 0, 2 * Math.PI)
      if (!LINES[shape]) context.closePath()
      if (alphas) context.globalAlpha = alphas[i]
      if (fills) context.fillStyle = fills[i]
      context.fill()
      if (edge) context.stroke()
    }
  }
}
