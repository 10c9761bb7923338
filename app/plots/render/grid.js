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

function card(name, plot, send, explain) {
  let spec = {}
  const title = h("button", {class: "title", "aria-label": `Enlarge ${name}`, onclick: () => send("large", name)})
  const help = iconButton(`Explain ${name}`, HELP_ICON, () => explain.show(title, {title: spec.title, tex: spec.tex, paragraphs: [spec.help, spec.caption]}))
  const blank = h("p", {class: "blank"}), note = h("small", {class: "note"})
  const buttons = variableButtons((pair) => send("pair", pair))
  const area = h("div", {class: "plot", role: "figure"}, plot, buttons.element, blank, note)
  const footer = h("footer")
  const element = h("section", {"data-plot": name, hidden: true}, h("header", {}, h("h2", {}, title), help), area, footer)
  const showFooter = onChange(({scale, length, keys, axis, caption}) => footer.replaceChildren(...[
    scale && colourBar(scale, length),
    axis && explain.write(h("div", {class: "axis"}), axis),
    keys?.length > 1 && h("div", {class: "keys"}, keys.map((one) => key(one, explain))),
    caption && explain.write(h("p"), caption),
  ].filter(Boolean)))
  const place = onChange(({x, y, w, h: height, kinds, margins: [left, right, bottom], title}) => {
    element.className = kinds
    element.style.cssText = `left:${x | 0}px;top:${y | 0}px;width:${w | 0}px;height:${height | 0}px;` +
      `--left:${left}px;--right:${right}px;--bottom:${bottom}px;--letters:${title}`
  })
  const describe = onChange(([name, reason, caveat]) => {
    area.ariaLabel = name
    for (const [part, text] of [[blank, reason], [note, caveat]]) Object.assign(part, {textContent: text, hidden: !text})
  })
  return {
    element,
    show(next, box, stacked, em) {
      spec = next
      const kinds = [spec.large ? "large" : "small", spec.shape && "map", stacked && "curve", box.upright && "upright", box.inset && "inset"]
      const margins = spec.margins
      place({...box, kinds: kinds.filter(Boolean).join(" "), margins, title: 2 * Math.ceil(spec.title.length / 2)})
      help.hidden = !spec.help
      explain.write(title, spec.title, false)
      describe([spec.title, spec.blank, spec.note])
      buttons.show(spec.cells)
      const length = box.upright ? 999 : Math.floor((box.w - margins[0] - 1.5 * em) / ((spec.large ? 0.58 : 0.51) * em))
      showFooter({scale: spec.scale, length, keys: spec.keys, axis: spec.axis, caption: spec.large && spec.caption})
    },
  }
}

export function render({model}) {
  const send = (name, value) => model.send_msg({name, value})
  const explain = explainer(model), plots = model.get_child("plots")
  const cards = new Map(model.names.map((name, i) => [name, card(name, plots[i], send, explain)]))
  const headings = h("div")
  const grid = h("div", {class: "grid"}, headings, [...cards.values()].map(({element}) => element))
  const legend = h("div", {class: "keys legend", "aria-label": "Legend"})
  const showLegend = onChange((keys) => legend.replaceChildren(...keys.map((one) => key(one, explain))))
  const showHeadings = onChange((all) => headings.replaceChildren(...all.map(({text, x, y, w}) => h("h3", {style: `left:${x}px;top:${y}px;width:${w}px`}, text))))
  let size = {width: 1200, height: 600, em: 13}

  function show() {
    const {places, cards: specs, legend: keys} = JSON.parse(model.content)
    if (!places) return
    const {boxes, headings: all, needed} = placePlots(places, specs, size.width, size.height, size.em)
    if (needed) requestAnimationFrame(() => grid.style.setProperty("--needed", `${Math.ceil(needed)}px`))
    for (const [name, one] of cards) {
      if (one.element.hidden == boxes.has(name)) one.element.hidden = !boxes.has(name)
      if (boxes.has(name)) one.show(specs[name], boxes.get(name), places.stacked.includes(name), size.em)
    }
    showHeadings(all)
    showLegend(keys)
  }

  watch(model, "content", show)
  listen(model, window, "keydown", (event) => {
    if (event.key == "Escape" && grid.checkVisibility() && !explain.element.matches(":popover-open")) send("large", "")
  })
  new ResizeObserver(([{contentRect: {width, height}}]) => {
    if (!width || !height) return
    size = {width, height, em: parseFloat(getComputedStyle(grid).fontSize)}
    show()
  }).observe(grid)
  return h("div", {class: "plot-grid"}, grid, legend, explain.element)
}
