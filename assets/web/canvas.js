// Paints a Drawing (core/drawing/description.py) where there is no server and no Bokeh: in the sandbox and the
// exported course. Points are flat lists, x then y, and NaN is a gap. Entries of `strokes`, `dots` and `texts` may be
// left false. Lengths are in pixels.

const DASHES = {dashed: [6, 5], dotted: [1, 4], dashdot: [6, 4, 1, 4]}
const STRAY = 0.15  // by which a line may leave its curve, where points are passed over
const TICK = 3
const LINE_OF_TEXT = 15
// Drawings are made for a white ground. Off the maps, these two colours of theirs follow the theme.
const ON_PAPER = {"#1c2330": "ink", "#ffffff": "paper"}

// The corners of a regular polygon of radius 1, from the top. Every second one lies at the radius `inner`.
function ring(corners, inner = 1) {
  return Array.from({length: corners}, (_, i) => {
    const angle = 2 * Math.PI * i / corners
    const reach = i % 2 ? inner : 1
    return [reach * Math.sin(angle), -reach * Math.cos(angle)]
  })
}

// The corners of each filled marker, and the lines of each stroked one, in radii.
const CORNERS = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  diamond: ring(4, 0.67),
  hex: ring(6).map(([x, y]) => [y, x]),
  star: ring(10, 0.42),
  triangle: [[0, -1.15], [1, 0.58], [-1, 0.58]],
  inverted_triangle: [[0, 1.15], [1, -0.58], [-1, -0.58]],
  plus: [
    [0.37, 1], [0.37, 0.37], [1, 0.37], [1, -0.37], [0.37, -0.37], [0.37, -1],
    [-0.37, -1], [-0.37, -0.37], [-1, -0.37], [-1, 0.37], [-0.37, 0.37], [-0.37, 1],
  ],
}
const LINES = {
  x: [[-0.7, -0.7, 0.7, 0.7], [-0.7, 0.7, 0.7, -0.7]],
  cross: [[-1, 0, 1, 0], [0, -1, 0, 1]],
}

const clamped = (value, low, high) => Math.min(Math.max(value, low), high)

// The theme's colours and the size of its type, as they hold at this element. `further` has more colours, by theme.
function lookOf(element, further = {}) {
  const style = getComputedStyle(element)
  const colours = {}
  for (const name of ["paper", "ink", "muted", "line"]) colours[name] = style.getPropertyValue(`--${name}`)
  return {
    colours: {...colours, ...further[style.colorScheme]},
    font: style.fontFamily,
    zoom: Math.max(1, parseFloat(style.fontSize) / 13.5),
  }
}

// Adds a line to the context's path. Painting costs by the corner, so a point is passed over while the straight line
// to the next one is all but true to the curve.
function trace(context, pixels) {
  const isKnown = (i) => !Number.isNaN(pixels[i] + pixels[i + 1])
  let from = -1  // where the last corner is in `pixels`; negative after a gap
  for (let i = 0; i < pixels.length; i += 2) {
    const next = i + 2
    if (!isKnown(i)) {
      from = -1
    } else if (from < 0) {
      context.moveTo(pixels[i], pixels[i + 1])
      from = i
    } else {
      const halfway = from + 2 * Math.floor((next - from) / 4)
      if (isKnown(next) && !strays(pixels, from, i, next) && !strays(pixels, from, halfway, next)) continue
      context.lineTo(pixels[i], pixels[i + 1])
      from = i
    }
  }
}

// Whether the point at `middle` lies off the straight line between the two others.
function strays(pixels, from, middle, to) {
  const lineX = pixels[to] - pixels[from]
  const lineY = pixels[to + 1] - pixels[from + 1]
  const pointX = pixels[middle] - pixels[from]
  const pointY = pixels[middle + 1] - pixels[from + 1]
  const squaredLength = lineX * lineX + lineY * lineY
  const along = pointX * lineX + pointY * lineY
  const across = pointX * lineY - pointY * lineX
  return along <= 0 || along > squaredLength || across ** 2 > STRAY ** 2 * squaredLength
}

function traceMarker(context, shape, x, y, radius) {
  if (LINES[shape]) {
    for (const [startX, startY, endX, endY] of LINES[shape]) {
      context.moveTo(x + startX * radius, y + startY * radius)
      context.lineTo(x + endX * radius, y + endY * radius)
    }
    return
  }
  if (shape == "circle") context.arc(x, y, radius, 0, 2 * Math.PI)
  for (const [right, down] of CORNERS[shape] ?? []) context.lineTo(x + right * radius, y + down * radius)
  context.closePath()
}

class CanvasPlot {
  width = 0
  height = 0
  frame = {left: 0, top: 0, width: 1, height: 1}  // where the data are
  limits = [[0, 1], [0, 1]]
  #isMap = false

  // It fills its parent, and calls `resized` whenever it must be painted again for that.
  constructor(resized) {
    this.element = h("canvas", {role: "img", style: "position:absolute;inset:0;width:100%;height:100%;opacity:0"})
    this.element.plot = this  // so that a script that has only the page can find places on it
    this.context = this.element.getContext("2d", {alpha: false})
    new ResizeObserver(([{contentRect: {width, height}}]) => {
      Object.assign(this, {width, height})
      resized()
    }).observe(this.element)
  }

  toPixels(x, y) {
    const {left, top, width, height} = this.frame
    const [[x0, x1], [y0, y1]] = this.limits
    return [left + width * (x - x0) / (x1 - x0), top + height * (y1 - y) / (y1 - y0)]
  }

  // Where a pointer's event is, in the drawing's coordinates.
  pointed({clientX, clientY}) {
    const box = this.element.getBoundingClientRect()
    const {left, top, width, height} = this.frame
    const [[x0, x1], [y0, y1]] = this.limits
    return [x0 + (x1 - x0) * (clientX - box.left - left) / width, y1 - (y1 - y0) * (clientY - box.top - top) / height]
  }

  holds(at) {
    return at.every((value, i) => value >= this.limits[i][0] && value <= this.limits[i][1])
  }

  // `look.margins` are the least to the left, to the right and below. Without a drawing, it is only cleared.
  paint(drawing, look) {
    const {context} = this
    this.#clear(look.colours.paper)
    if (!drawing) return
    this.look = look
    this.drawing = drawing
    this.limits = [drawing.x.limits, drawing.y.limits]
    this.#isMap = Boolean(drawing.shading)
    this.#axes(drawing)

    context.save()
    context.beginPath()
    context.rect(this.frame.left, this.frame.top, this.frame.width, this.frame.height)
    context.clip()
    context.lineJoin = "bevel"
    const present = (layers) => (layers ?? []).filter(Boolean)
    drawing.shading?.outlines.forEach((points, i) => this.#stroke({points, colour: drawing.shading.colours[i], filled: true}))
    for (const stroke of present(drawing.strokes)) this.#stroke(stroke)
    context.setLineDash([])
    for (const group of present(drawing.dots)) this.#dots(group)
    context.globalAlpha = 1
    for (const text of present(drawing.texts)) this.#text(this.toPixels(...text.at), text)
    context.restore()
  }

  #clear(colour) {
    const {element, context} = this
    const density = Math.min(devicePixelRatio, 2)
    const width = Math.round(this.width * density)
    const height = Math.round(this.height * density)
    if (element.width != width || element.height != height) {
      Object.assign(element, {width, height})
      element.style.opacity = ""  // until now it was black
    }
    context.setTransform(density, 0, 0, density, 0, 0)
    context.fillStyle = colour
    context.fillRect(0, 0, this.width + 1, this.height + 1)
  }

  #colour(given = "#0000") {
    const name = (!this.#isMap && ON_PAPER[given]) || given
    return this.look.colours[name] ?? given
  }

  #text([x, y], {text, anchor, strong, colour = "muted", size = 12, shift = [0, 0], halo}) {
    const {context, look} = this
    const [level, side = "center"] = anchor.split("_")
    context.font = `${strong ? "bold " : ""}${Math.round(size * look.zoom)}px ${look.font}`
    context.textAlign = side
    context.textBaseline = level == "center" ? "middle" : level
    context.fillStyle = look.colours[colour] ?? colour  // one that is given by its number stands on a marker or a map
    if (halo) {
      Object.assign(context, {strokeStyle: this.#colour("paper"), lineWidth: 3})
      context.strokeText(text, x + shift[0], y + shift[1])
    }
    context.fillText(text, x + shift[0], y + shift[1])
  }

  #widthOf(text) {
    this.context.font = `${Math.round(12 * this.look.zoom)}px ${this.look.font}`
    return this.context.measureText(text).width
  }

  #rectangle(colour, ...place) {
    this.context.fillStyle = this.#colour(colour)
    this.context.fillRect(...place)
  }

  // Sets the frame inside the room that the axes need, and paints them. A map has no lines along its axes.
  #axes({x, y, shape}) {
    const {zoom, margins: [leastLeft, right, leastBelow]} = this.look
    const line = LINE_OF_TEXT * zoom
    const showsX = x.shown !== false
    const showsY = y.shown !== false
    let beside = 0
    if (showsY) beside = Math.max(0, ...y.ticks.map(([, text]) => this.#widthOf(text))) + 7 + (y.label ? line : 0)
    let below = 1
    if (showsX) below = 5 + line * (x.label ? 2 : 1)
    // In whole pixels, as clipping to anything else is slow.
    const left = Math.round(Math.max(leastLeft, beside))
    const width = Math.round(this.width - left - right)
    const height = Math.round(this.height - Math.max(leastBelow, below) - 1)
    this.frame = {left, top: 1, width, height}

    if (showsX) this.#xAxis(x, line)
    if (showsY) this.#yAxis(y, line, beside)
    if (showsX && !shape) this.#rectangle("line", left, 1 + height, width, 1)
    if (showsY && !shape) this.#rectangle("line", left - 1, 1, 1, height)
  }

  // A tick whose label would touch the one before is left out.
  #xAxis({ticks, label}, line) {
    const {left, top, width, height} = this.frame
    const foot = top + height
    let free = -Infinity
    for (const [place, text] of ticks) {
      const [at] = this.toPixels(place, 0)
      const half = this.#widthOf(text) / 2
      const middle = clamped(at, half, this.width - half)
      if (at < left - 0.5 || at > left + width + 0.5 || middle - half < free) continue
      free = middle + half + 6
      this.#rectangle("muted", Math.round(at), foot, 1, TICK)
      this.#text([middle, foot + 5], {text, anchor: "top_center"})
    }
    if (label) this.#text([left + width / 2, foot + 5 + line], {text: label, anchor: "top_center"})
  }

  #yAxis({ticks, label}, line, beside) {
    const {context} = this
    const {left, top, height} = this.frame
    const half = 6 * this.look.zoom
    let last = Infinity
    for (const [place, text] of ticks) {
      const [, at] = this.toPixels(0, place)
      if (at < top - 0.5 || at > top + height + 0.5 || Math.abs(at - last) < 0.9 * line) continue
      last = at
      this.#rectangle("muted", left - TICK, Math.round(at), TICK, 1)
      this.#text([left - 2 * TICK, clamped(at, half, this.height - half)], {text, anchor: "center_right"})
    }
    if (!label) return
    context.save()
    context.translate(left - beside + 1, top + height / 2)
    context.rotate(-Math.PI / 2)
    this.#text([0, 0], {text: label, anchor: "top_center"})
    context.restore()
  }

  #stroke({points, colour, filled, dash, width = 2, opacity = 1}) {
    const {context, frame} = this
    const [[x0, x1], [y0, y1]] = this.limits
    const across = frame.width / (x1 - x0)
    const down = frame.height / (y1 - y0)
    const far = 3 * frame.height  // a canvas cannot draw coordinates in the billions
    const pixels = new Float64Array(points.length)
    for (let i = 0; i < points.length; i += 2) {
      pixels[i] = frame.left + across * (points[i] - x0)
      pixels[i + 1] = clamped(frame.top + down * (y1 - points[i + 1]), -far, far)
    }
    context.beginPath()
    trace(context, pixels)
    context.globalAlpha = opacity
    if (filled) {
      context.fillStyle = this.#colour(colour)
      context.fill("evenodd")
      return
    }
    context.strokeStyle = this.#colour(colour)
    context.lineWidth = width * this.look.zoom
    context.setLineDash(DASHES[dash] ?? [])
    context.stroke()
  }

  #dots({points, marker: {shape, size, fill, edge, width = 1}, fills, alphas}) {
    const {context} = this
    const {zoom} = this.look
    context.globalAlpha = 1
    context.fillStyle = this.#colour(fill)
    context.strokeStyle = this.#colour(edge)
    context.lineWidth = width * zoom
    for (let i = 0; 2 * i < points.length; i++) {
      const [x, y] = this.toPixels(points[2 * i], points[2 * i + 1])
      context.beginPath()
      traceMarker(context, shape, x, y, size * zoom / 2)
      if (alphas) context.globalAlpha = alphas[i]
      if (fills) context.fillStyle = this.#colour(fills[i])
      context.fill()
      if (edge) context.stroke()
    }
  }
}
