// The grid of plots, with their titles, colour bars, help and legend.
// These are HTML, because Bokeh lays out every plot again when one of its own titles or colour bars changes.

// Returns a function that calls `show` only with a value that differs from the last.
function onChange(show) {
  let last = null
  return (value) => {
    const text = JSON.stringify(value)
    if (text !== last) show(value)
    last = text
  }
}

function key({label, path, fill, stroke, dash}, explain) {
  const style = `fill:${fill};stroke:${stroke};stroke-dasharray:${dash ?? "none"}`
  return h("span", {class: "key"}, icon(path, {style}), explain.write(h("span"), label, false))
}

// `length` is in characters. Labels that would touch are left out, from the low end.
function colourBar({colours, ticks, below, above}, length) {
  const end = (side, colour, on) => on && h("i", {class: `end ${side}`, style: `background:${colour}`, title: "Clipped: values go beyond this end"})
  const stops = colours.map((colour, i) => `${colour} 0 ${100 * (i + 1) / colours.length}%`)
  let free = Infinity
  const labels = ticks.toReversed().map(([place, text]) => {
    const start = Math.max(0, Math.min(place * length - text.length / 2, length - text.length))
    if (start + text.length + 1.4 > free) return null
    free = start
    const shift = start == 0 ? place : start == length - text.length ? 1 - (1 - place) * length / text.length : 0.5
    return h("span", {style: `--at:${100 * place}%;--shift:${-100 * shift}%`}, text)
  })
  return h("div", {class: "scale", role: "img", "aria-label": `Colour scale: ${ticks.map(([, text]) => text).join(", ")}`},
    end("low", colours[0], below),
    h("div", {class: "bands", style: `background:linear-gradient(var(--along), ${stops})`}, labels),
    end("high", colours.at(-1), above))
}

// Clear buttons over the parts of a plot that belong to variables. Choosing two of them asks for their map.
function variableButtons(choose) {
  const element = h("div", {class: "cells", role: "group", "aria-label": "Variables, most important first"})
  let first = null
  const pick = (variable) => {
    if (first != null && first != variable) choose([first, variable])
    first = first == null ? variable : null
    for (const button of element.children) button.ariaPressed = button.dataset.variable == String(first)
  }
  const show = onChange((cells) => {
    const focused = element.querySelector(":focus")?.dataset.variable
    element.hidden = !cells.length
    element.replaceChildren(...cells.map(([variable, label, box]) => h("button", {
      "data-variable": variable, "aria-pressed": String(variable === first), "aria-label": label, title: label, onclick: () => pick(variable),
      style: ["left", "bottom", "width", "height"].map((side, i) => `${side}:${100 * box[i]}%`).join(";"),
    })))
    element.querySelector(`[data-variable="${focused}"]`)?.focus()
  })
  return {element, show}
}

const BOX_KINDS = ["curve", "upright", "inset", "foot", "captioned"]  // that places.js gives, and grid.css styles
const ENLARGE_ICON = "M12 4h4v4M16 4l-4.5 4.5M8 16H4v-4M4 16l4.5-4.5"
const SHRINK_ICON = "M15.5 8.5h-4v-4M16 4l-4.5 4.5M4.5 11.5h4v4M4 16l4.5-4.5"

// Sets an element's place and size, and the margins of its figure, which the style sheet aligns its words with.
function putCard(element, {x, y, w, h: height, kinds, sharesAxis, sharesFoot, margins: [left, right, bottom]}) {
  const lengths = {
    "left": x, "top": y, "width": w, "height": height,
    "--left": sharesAxis ? 0 : left, "--cropped": sharesAxis ? left + 1 : 0, "--right": right, "--bottom": bottom,
    "--cropped-foot": sharesFoot ? bottom + 1 : 0,
  }
  element.className = kinds.filter(Boolean).join(" ")
  element.style.cssText = Object.entries(lengths).map(([name, length]) => `${name}:${Math.round(length)}px`).join(";")
}

function footerParts({scale, length, keys, axis, caption}, explain) {
  const parts = []
  if (scale) parts.push(colourBar(scale, length))
  if (axis) parts.push(explain.write(h("div", {class: "axis"}), axis))
  if (keys.length > 1) parts.push(h("div", {class: "keys"}, keys.map((one) => key(one, explain))))
  if (caption) parts.push(explain.write(h("p"), caption))
  return parts
}

// A finger cannot hover, and is wider than a dot. So after a tap the plot is told that a pointer rests on the nearest
// dot within reach, or else where the finger was, and marks what is under it.
function pointWithFinger(event) {
  if (event.pointerType != "touch") return
  const [target] = event.composedPath()
  const finger = [event.clientX, event.clientY]
  const gap = ([x, y]) => Math.hypot(x - finger[0], y - finger[1])
  const withinReach = linkedDotsUnder(target).filter((dot) => gap(dot) < FINGER_REACH)
  const [nearest] = withinReach.sort((a, b) => gap(a) - gap(b))
  const [clientX, clientY] = nearest ?? finger
  const place = {clientX, clientY, view: window}  // without a view, the event would not know how far the page is scrolled
  target.dispatchEvent(new PointerEvent("pointermove", {...place, pointerType: "mouse", isPrimary: true, bubbles: true}))
}

// A plot with its title above it, and its colour bar, key and caption.
function card(name, plot, send, explain) {
  let spec = {}
  const enlarge = () => send("large", name)
  const showHelp = () => explain.show(title, {title: spec.title, tex: spec.tex, paragraphs: [spec.help, spec.caption]})
  const title = h("button", {class: "title", "aria-label": `Enlarge ${name}`, onclick: enlarge})
  const help = iconButton(`Explain ${name}`, HELP_ICON, showHelp)
  const grow = h("span", {class: "grow", "aria-hidden": "true", onclick: enlarge})
  const blank = h("p", {class: "blank"})
  const note = h("small", {class: "note"})
  const buttons = variableButtons((pair) => send("pair", pair))
  const area = h("div", {class: "plot", role: "figure", onclick: pointWithFinger}, plot, buttons.element, blank, note)
  const footer = h("footer")
  const header = h("header", {}, h("h2", {}, title), help, grow)
  const element = h("section", {"data-plot": name, hidden: true}, header, area, footer)

  const place = onChange((box) => putCard(element, box))
  const showFooter = onChange((parts) => footer.replaceChildren(...footerParts(parts, explain)))
  const showGrow = onChange((enlarged) => grow.replaceChildren(icon(enlarged ? SHRINK_ICON : ENLARGE_ICON)))
  const describe = onChange(([words, reason, caveat]) => {
    explain.write(title, words, false)
    area.ariaLabel = words
    Object.assign(blank, {textContent: reason, hidden: !reason})
    Object.assign(note, {textContent: caveat, hidden: !caveat})
  })
  return {
    element,
    show(next, box, enlarged, em) {
      spec = next
      const kinds = [spec.large ? "large" : "small", spec.shape && "map", ...BOX_KINDS.filter((kind) => box[kind])]
      place({...box, kinds, margins: spec.margins})
      help.hidden = !spec.help
      showGrow(enlarged)
      describe([spec.title, spec.blank, spec.note])
      buttons.show(spec.cells)
      // An upright bar has a line for each label, whatever its length.
      const length = box.upright ? 999 : Math.floor((box.data.w - 2.5 * em) / (0.52 * em))
      const hasCaption = spec.shape ? box.captioned : spec.large
      const scale = box.inset ? null : spec.scale
      showFooter({scale, length, keys: spec.keys, axis: spec.axis, caption: hasCaption && spec.caption})
    },
  }
}

export function render({model}) {
  const send = (name, value) => model.send_msg({name, value})
  const explain = explainer(model)
  const plots = model.get_child("plots")
  const cards = new Map(model.names.map((name, i) => [name, card(name, plots[i], send, explain)]))
  const signs = h("div")
  const grid = h("div", {class: "grid"}, signs, [...cards.values()].map(({element}) => element))
  const further = h("button", {hidden: true, onclick: () => grid.scrollBy({top: 0.8 * size.height, behavior: "smooth"})}, "More ↓")
  let needed = 0  // pixels of height, for all plots
  const showFurther = () => { further.hidden = needed - size.height - grid.scrollTop < 2 * size.em || matchMedia(PHONE).matches }
  grid.onscroll = showFurther
  const legend = h("div", {class: "keys legend", "aria-label": "Legend"})
  const showLegend = onChange((keys) => legend.replaceChildren(...keys.map((one) => key(one, explain))))
  const sign = ({text, x, y}) => h("span", {class: "sign", style: `left:${x}px;top:${y}px`}, text)
  const showSigns = onChange((all) => signs.replaceChildren(...all.map(sign)))
  const makeRoom = onChange((height) => requestAnimationFrame(() => grid.style.setProperty("--needed", `${height}px`)))
  let size = {width: 1200, height: 600, em: 13}

  function show() {
    const content = JSON.parse(model.content)
    const {places} = content
    if (!places) return
    const placed = placePlots(places, content.cards, size)
    needed = Math.floor(placed.needed)
    makeRoom(Math.ceil(placed.needed))
    if (needed > size.height || !further.hidden) showFurther()  // asking how far it has scrolled costs a layout
    for (const [name, one] of cards) {
      const box = placed.boxes.get(name)
      if (one.element.hidden != !box) one.element.hidden = !box
      if (box) one.show(content.cards[name], box, Boolean(places.enlarged) && name == places.main, size.em)
    }
    showSigns(placed.signs)
    showLegend(content.legend)
    legend.classList.toggle("of-maps", Boolean(content.maps))
  }

  watch(model, "content", show)
  listen(model, window, "newstop", () => { grid.scrollTop = 0 })
  listen(model, window, "keydown", (event) => {
    const isExplaining = explain.element.matches(":popover-open")
    if (event.key == "Escape" && grid.checkVisibility() && !isExplaining) send("large", "")
  })
  // On a phone, presenter mode changes the legend's size and leaves the grid's.
  const observer = new ResizeObserver((entries) => {
    const {width, height} = entries.find(({target}) => target == grid)?.contentRect ?? size
    if (!width || !height) return
    const style = getComputedStyle(grid)
    const isOn = (name) => style.getPropertyValue(name) == "1"
    size = {width, height, em: parseFloat(style.fontSize), mustBeReadable: isOn("--teaching"), isPresented: isOn("--presenting")}
    show()
  })
  observer.observe(grid)
  observer.observe(legend)
  return h("div", {class: "plot-grid"}, grid, h("div", {class: "further"}, further), legend, explain.element)
}
