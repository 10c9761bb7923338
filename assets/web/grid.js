// The grid of plots, with their titles, colour bars, help and legend.
// These are HTML, because Bokeh lays out every plot again when one of its own titles or colour bars changes.

const HELP = "M7.3 7.5a2.8 2.8 0 1 1 4.2 2.4c-1 .6-1.5 1.1-1.5 2.3M10 15.3v.2"
const GROW = "M11.5 3.5h5v5M8.5 16.5h-5v-5M16.5 3.5L11.5 8.5M3.5 16.5l5-5"

function key({label, path, fill, stroke, dash}) {
  const style = `fill:${fill};stroke:${stroke};stroke-dasharray:${dash ?? "none"}`
  return h("span", {class: "key"}, icon(path, {style}), label)
}

function colourBar({colours, ticks, below, above}) {
  const end = (side, colour, on) => h("i", {class: `end ${side}`, style: `background:${colour}`, hidden: !on, title: "Clipped: values go beyond this end"})
  const bands = colours.map((colour) => h("i", {style: `background:${colour}`}))
  return h("div", {class: "scale", role: "img", "aria-label": `Colour scale from ${ticks[0]} to ${ticks.at(-1)}`},
    h("div", {class: "bands"}, end("low", colours[0], below), bands, end("high", colours.at(-1), above)),
    h("div", {class: "ticks"}, ticks.map((tick) => h("span", {}, tick))))
}

async function typeset(tex) {
  const provider = Bokeh.require("models/text/providers").default_provider
  if (provider.status != "loaded") await provider.fetch().catch(() => {})  // there is none in a notebook
  const made = provider.MathJax?.tex2svg(tex, {display: true})
  return made?.querySelector("svg") ?? tex
}

function card(name, plot, enlarge) {
  let spec = {}
  const title = h("h2")
  const help = h("div", {class: "help", popover: "auto"})
  const explain = async () => {
    help.replaceChildren(h("h3", {}, spec.title), h("div", {class: "formula"}, await typeset(spec.tex)), h("p", {}, spec.help))
    const {left, bottom} = title.getBoundingClientRect()
    help.style.left = `${Math.max(8, Math.min(left, innerWidth - 480))}px`
    help.style.top = `${Math.min(bottom + 4, innerHeight - 280)}px`
    help.showPopover()
  }
  const blank = h("p", {class: "blank"})
  const footer = h("footer")
  const element = h("section", {"data-plot": name, hidden: true},
    h("header", {}, title, iconButton(`Explain ${name}`, HELP, explain), iconButton(`Enlarge ${name}`, GROW, () => enlarge(name))),
    h("div", {class: "plot", role: "img"}, plot, blank), footer, help)
  return {
    element,
    show(next) {
      if (JSON.stringify(next) == JSON.stringify(spec)) return
      spec = next
      title.textContent = title.title = spec.title
      element.querySelector(".plot").setAttribute("aria-label", spec.title)
      blank.textContent = spec.blank ?? ""
      blank.hidden = !spec.blank
      footer.replaceChildren(...[
        spec.scale && colourBar(spec.scale),
        spec.keys && h("div", {class: "keys"}, spec.keys.map(key)),
        spec.caption && h("p", {title: spec.caption}, spec.caption),
      ].filter(Boolean))
    },
  }
}

// The number of columns that makes the plots largest, and keeps them readable.
function columnsFor(count, width, height) {
  const size = (columns) => Math.min(width / columns, height / Math.ceil(count / columns) - 50)
  const fitting = Array.from({length: count}, (_, i) => i + 1).filter((columns) => columns == 1 || width / columns >= 195)
  return fitting.reduce((best, columns) => (size(columns) > size(best) ? columns : best))
}

export function render({model}) {
  let large = null
  const enlarge = (name) => {
    large = large == name ? null : name
    arrange()
  }
  const plots = model.get_child("plots")
  const cards = new Map(model.names.map((name, i) => [name, card(name, plots[i], enlarge)]))
  const grid = h("div", {class: "grid"}, [...cards.values()].map(({element}) => element))
  const legend = h("div", {class: "keys legend", "aria-label": "Legend"})

  function arrange() {
    const shown = model.shown.includes(large) ? [large] : model.shown
    const curves = shown.filter((name) => model.stacked.includes(name))
    const others = shown.filter((name) => !curves.includes(name))
    const {width, height} = grid.getBoundingClientRect()
    let place = (name) => ({order: shown.indexOf(name), gridArea: "auto"})
    if (curves.length) {
      // Curves share their x axis, so they stack in one column, with the mean tallest.
      const weights = curves.map((name) => (name == "mean" ? 9 : 4) + (name == curves.at(-1)))
      const columns = others.length > 2 && width > 800 ? 2 : Math.min(others.length, 1)
      const rows = Math.ceil(others.length / (columns || 1)) || 1
      const total = weights.reduce((a, b) => a + b) * rows
      grid.style.gridTemplate = `repeat(${total}, minmax(0, 1fr)) / ${others.length > 1 ? 2.4 : 1.5}fr ${"1fr ".repeat(columns)}`
      place = (name) => {
        const i = curves.indexOf(name), j = others.indexOf(name), before = weights.slice(0, i).reduce((a, b) => a + b, 0)
        if (i >= 0) return {gridArea: `${before * rows + 1} / 1 / span ${weights[i] * rows}`}
        return {gridArea: `${Math.floor(j / columns) * (total / rows) + 1} / ${2 + (j % columns)} / span ${total / rows}`}
      }
    } else {
      const columns = columnsFor(shown.length || 1, width, height)
      const rows = Math.ceil(shown.length / columns), tallest = 1.3 * width / columns + 70
      grid.style.gridTemplate = `repeat(${rows}, ${height / rows > tallest ? `${tallest}px` : "minmax(215px, 1fr)"}) / repeat(${columns}, minmax(0, 1fr))`
    }
    for (const [name, {element}] of cards) {
      element.hidden = !shown.includes(name)
      element.classList.toggle("curve", curves.includes(name))
      element.classList.toggle("large", shown.length <= 2)
      if (!element.hidden) Object.assign(element.style, place(name))
    }
  }

  watch(model, "shown", arrange)
  watch(model, "cards", (specs) => Object.entries(specs).forEach(([name, spec]) => cards.get(name).show(spec)))
  watch(model, "legend", (keys) => legend.replaceChildren(...keys.map(key)))
  listen(model, window, "keydown", (event) => event.key == "Escape" && large && enlarge(large))
  new ResizeObserver(arrange).observe(grid)
  return h("div", {class: "plot-grid"}, grid, legend)
}
