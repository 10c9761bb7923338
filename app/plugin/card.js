// One plot of an act, with its title, key and caption. Its labels are HTML, so that they can have subscripts.

const LABEL_INSET = 5  // pixels that a label keeps from the edges of the data

// Words as nodes, in which $b$ is a variable and $b_crit$ one with a subscript.
function written(text) {
  return text.replaceAll(" = ", "\u00a0=\u00a0").split("$").map((part, place) => {
    if (place % 2 == 0) return part
    const [base, index] = part.split("_")
    return h("var", {}, base, index && h("sub", {}, index))
  })
}

function write(element, text) {
  if (element.dataset.text !== text) element.replaceChildren(...written(text))
  element.dataset.text = text
}

// A drawing's colour is a hexadecimal one, or the name of one in the style sheet.
const cssColour = (colour = "#0000") => (colour.startsWith("#") ? colour : `var(--${colour})`)

function strokeIcon({colour, filled, dash, opacity = 1}) {
  if (filled) {
    const area = `fill:${cssColour(colour)};fill-opacity:${Math.min(1, 4 * opacity)}`  // a map has several coats
    return icon("M2 4h16v12H2z", {style: `${area};stroke:var(--muted);stroke-width:1`})
  }
  const dashes = {dashed: "5 4", dotted: "0.5 4"}[dash] ?? "none"
  return icon("M1 10h18", {style: `stroke:${cssColour(colour)};stroke-width:2.2;stroke-dasharray:${dashes}`})
}

function markerIcon({shape, size, fill, edge}) {
  const radius = clamped(size / 2, 4.5, 7.5)
  const corners = CORNERS[shape]?.map(([x, y]) => `${10 + radius * x} ${10 + radius * y}`)
  const circle = `M${10 - radius} 10a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`
  const style = `fill:${cssColour(fill)};stroke:${cssColour(edge)};stroke-width:${corners ? 1 : 1.8}`
  return icon(corners ? `M${corners.join("L")}z` : circle, {style})
}

// An entry for each label among a drawing's layers.
function keyEntries({strokes, dots}) {
  const icons = new Map()
  for (const stroke of strokes) icons.set(stroke.label, () => strokeIcon(stroke))
  for (const {marker} of dots) icons.set(marker.label, () => markerIcon(marker))
  return [...icons].filter(([label]) => label)
}

// Put a label at its place, and then move it as far as it must to be inside the data.
function placeLabel(element, {at, anchor, shift = [0, 0]}, canvas) {
  const [level, side] = anchor.split("_")
  const {frame} = canvas
  const [x, y] = canvas.toPixels(...at)
  const {offsetWidth: width, offsetHeight: height} = element
  const left = x + shift[0] - width * {left: 0, center: 0.5, right: 1}[side]
  const top = y + shift[1] - height * {top: 0, center: 0.5, bottom: 1}[level]
  const across = clamped(left, frame.left + LABEL_INSET, frame.left + frame.width - width - LABEL_INSET)
  const down = clamped(top, frame.top + LABEL_INSET, frame.top + frame.height - height - LABEL_INSET)
  element.style.translate = `${Math.round(across)}px ${Math.round(down)}px`
}

// `resized` is called when it must be painted again, and `dragged` with the height of its handle, or null once that is let go.
function plotCard(name, resized, dragged) {
  const canvas = new CanvasPlot(resized)
  const title = h("h3")
  const key = h("div", {class: "keys"})
  const labels = h("div", {class: "labels"})
  const handle = h("div", {class: "handle", title: "Drag b", hidden: true})
  const caption = h("p", {class: "caption"})
  const element = h("section", {"data-plot": name}, title, key, h("div", {class: "plot"}, canvas.element, handle, labels), caption)

  handle.onpointerdown = (event) => handle.setPointerCapture(event.pointerId)
  handle.onpointermove = (event) => {
    if (handle.hasPointerCapture(event.pointerId)) dragged(canvas.pointed(event)[1], canvas.limits[1][1])
  }
  handle.onlostpointercapture = () => dragged(null)

  function showKey(drawing) {
    const entries = drawing ? keyEntries(drawing) : []
    const words = entries.map(([label]) => label).join()
    if (key.dataset.text != words) key.replaceChildren(...entries.map(([label, made]) => h("span", {}, made(), label)))
    key.dataset.text = words
  }

  function showLabels(texts) {
    while (labels.children.length > texts.length) labels.lastChild.remove()
    for (const [i, text] of texts.entries()) {
      const label = labels.children[i] ?? labels.appendChild(h("span"))
      write(label, text.text)
      label.style.color = cssColour(text.colour ?? "muted")
      label.classList.toggle("backed", text.strong ?? false)
    }
    for (const [i, text] of texts.entries()) placeLabel(labels.children[i], text, canvas)
  }

  // Without a `drawing` it is blank.
  function show({title: heading = "", caption: sentence = "", drawing = null}, look) {
    write(title, heading)
    write(caption, sentence)
    showKey(drawing)
    element.drawing = drawing  // for whoever wants to read what is plotted
    canvas.element.ariaLabel = `${title.textContent}. ${caption.textContent}`
    canvas.paint(drawing && {...drawing, texts: []}, look)
    showLabels(drawing?.texts ?? [])
    handle.hidden = !drawing?.handle
    if (drawing?.handle) handle.style.translate = canvas.toPixels(...drawing.handle).map((at) => `${at}px`).join(" ")
  }

  return {element, show}
}
