// The lessons without a server: it shows the screens that app/course/recording.py computed beforehand.

const NOTCHES = 3000  // as in app/course/packing.py
const PROBE = {shape: "square", size: 13, edge: "#d4118f", width: 2.4}
const NOT_COMPUTED = "This course was computed beforehand, and does not hold that scene. egoscope itself can show it."
const IDLE = {result: {}, advice: "", caption: [], tabs: []}
const loading = new Map(), arrivals = new Map()

globalThis.egoscopeLoaded = (name, packed) => {
  const zipped = new Blob([Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))])
  arrivals.get(name)(new Response(zipped.stream().pipeThrough(new DecompressionStream("gzip"))).json())
}

function load(name) {
  if (!loading.has(name)) {
    loading.set(name, new Promise((arrive, fail) => {
      arrivals.set(name, arrive)
      document.head.append(h("script", {src: `stops/${name}.js`, onerror: () => {
        loading.delete(name)
        fail(new Error(`The file stops/${name}.js could not be loaded. It must stand beside this page.`))
      }}))
    }))
  }
  return loading.get(name)
}

function unpack({shading, strokes, dots, linked, handle, ...rest}) {
  const points = (steps) => {
    const count = steps.length / 2, flat = new Float64Array(steps.length)
    for (const [side, [low, high]] of [rest.x.limits, rest.y.limits].entries()) {
      for (let i = 0, sum = 0; i < count; i++) {
        const step = steps[side * count + i]
        flat[2 * i + side] = step == null ? NaN : low + (high - low) * (sum += step) / NOTCHES
      }
    }
    return flat
  }
  const layer = (one) => one && {...one, points: points(one.points)}
  return {
    ...rest, strokes: strokes.map(layer), dots: dots.map(layer), linked: layer(linked), handle: layer(handle),
    shading: shading && {...shading, outlines: shading.outlines.map(points)},
  }
}

function nearest(canvas, points, at, reach) {
  const [x, y] = canvas.toPixels(...at), gaps = Array.from({length: points.length / 2}, (_, i) => {
    const [left, top] = canvas.toPixels(points[2 * i], points[2 * i + 1])
    return Math.hypot(left - x, top - y)
  })
  const least = Math.min(...gaps.filter(Number.isFinite))
  return least < reach ? gaps.indexOf(least) : -1
}

function valueAt({window, rows}, at) {
  const [column, row] = [rows[0].length, rows.length].map((count, i) => Math.round((count - 1) * (at[i] - window[i][0]) / (window[i][1] - window[i][0])))
  return rows[row]?.[column]
}

// The grid of one screen's plots. They share a crosshair, and a design that is hovered in one is marked in all.
function plotsOf(names, send) {
  let drawings = {}, content = null, hover = null, held = null, guess = null, frame = null
  const repaint = () => { frame ??= requestAnimationFrame(paint) }
  const canvases = Object.fromEntries(names.map((name) => [name, new CanvasPlot(repaint)]))
  const holders = names.map((name) => h("div", {}, canvases[name].element))
  const grid = mount("PlotGrid", {names, plots: holders}, (message) => send(message, grid.model))

  function overlay(name, {x, y, shape, linked, readout, handle}) {
    const inSpace = (one) => content.in_space?.includes(one), hair = {colour: "#7a8494", width: 1}
    const shared = hover && inSpace(name) && inSpace(hover.name), [across, up] = hover?.at ?? []
    const row = linked && hover?.key == linked.key ? hover.row : -1, value = hover?.name == name && readout && valueAt(readout, hover.at)
    const side = across > (x.limits[0] + x.limits[1]) / 2 ? -1 : 1
    return {
      strokes: [shared && {...hair, points: [across, y.limits[0], across, y.limits[1]]}, shared && shape && {...hair, points: [x.limits[0], up, x.limits[1], up]}],
      dots: [
        row >= 0 && {points: linked.points.subarray(2 * row, 2 * row + 2), marker: {shape: linked.marker.shape, size: 14, fill: linked.fills[row], edge: "#e02d1b", width: 2.5}},
        guess && (shape ? inSpace(name) : name == "mean") && {points: guess, marker: PROBE},
        handle && held && hover && {points: hover.at, marker: handle.marker, alphas: [0.5]},
      ],
      texts: [typeof value == "number" && {at: hover.at, text: `≈ ${value}`.replace("-", "−"), anchor: side > 0 ? "bottom_left" : "bottom_right", shift: [8 * side, -6], colour: "ink", strong: true, halo: true}],
    }
  }

  function paint() {
    frame = null
    const look = lookOf(grid.element)
    for (const [name, drawing] of Object.entries(drawings)) {
      const more = Object.entries(overlay(name, drawing)).map(([layer, own]) => [layer, [...drawing[layer], ...own]])
      const margins = (drawing.y.shown ? content.cards[name].margins : [0, 0, 0]).map((margin) => margin * look.zoom)
      canvases[name].element.ariaLabel = content.cards[name].title
      canvases[name].paint({...drawing, ...Object.fromEntries(more)}, {...look, margins: margins[0] || !drawing.y.shown ? margins : [50 * look.zoom, 12, 0]})
    }
  }

  for (const [name, canvas] of Object.entries(canvases)) {
    const {element} = canvas, onHandle = (at) => drawings[name].handle && nearest(canvas, drawings[name].handle.points, at, 24) == 0
    element.onpointermove = (event) => {
      const at = canvas.pointed(event), {linked} = drawings[name]
      hover = canvas.holds(at) ? {name, at, key: linked?.key, row: linked ? nearest(canvas, linked.points, at, 8) : -1} : null
      repaint()
    }
    element.onpointerdown = (event) => {
      held = onHandle(canvas.pointed(event))
      element.onpointermove(event)
    }
    element.addEventListener("touchstart", (event) => held && event.preventDefault(), {passive: false})
    element.onpointerup = (event) => {
      if (held) send({name: "drop", value: {name, at: canvas.pointed(event)}})
      held = null
    }
    element.onpointerleave = ({pointerType}) => {
      if (pointerType == "mouse") hover = held = null
      repaint()
    }
    element.onclick = (event) => content.in_space?.includes(name) && canvas.holds(canvas.pointed(event)) && send({name: "guess", value: canvas.pointed(event)})
  }

  function restyle() {
    const {zoom} = lookOf(grid.element), scaled = ([name, card]) => [name, {...card, margins: card.margins.map((margin) => margin * zoom)}]
    grid.model.content = JSON.stringify({...content, cards: Object.fromEntries(Object.entries(content.cards).map(scaled))})
    repaint()
  }

  return {kind: names.join(), ...grid, restyle, show(screen, guessed) {
    content = screen.grid
    drawings = screen.drawings
    guess = guessed
    hover = null
    restyle()
  }}
}

function sandboxOf(send) {
  const {model, element} = mount("SandboxView", {}, send)
  return {kind: "sandbox", model, element, restyle: () => model.emit("theme"), show: ({scene}, guess) => { model.scene = {...scene, guess} }}
}

// Where a link leads among all stops. A faulty one throws.
function placeOf(link, stops) {
  for (const key of link.keys()) if (!["lesson", "stop"].includes(key)) throw new Error(`Unknown parameter “${key}”.`)
  const wanted = link.get("lesson") ?? stops[0].lesson.name, number = Number(link.get("stop") ?? 1)
  const lesson = CONTENT.lessons.find(({name}) => name == wanted) ?? CONTENT.lessons.find(({label}) => label == wanted.toUpperCase())
  if (!lesson) throw new Error(`Unknown lesson “${wanted}”.`)
  const place = stops.findIndex((stop) => stop.lesson == lesson && stop.number + 1 == number)
  if (place < 0) throw new Error(`stop must be a whole number from 1 to ${lesson.stops}.`)
  return place
}

function coursePage(site, link) {
  const stops = CONTENT.lessons.flatMap((lesson, i) => Array.from({length: lesson.stops}, (_, number) => ({lesson, number, file: `${i}-${number}`})))
  let place = 0, wanted = 0, recording = null, current = 0, view = null, drawn = 0, closed = false
  const holder = h("div", {style: "height:100%"})
  const text = mount("LessonText", {lessons: CONTENT.lessons.map(({name, title}) => [name, title])}, command)
  const stepper = mount("StepperLayout", {lesson: true, drawer_open: true, plots: holder, drawer: text.element}, (message) => command(message, stepper.model))
  const part = (name, screen = current) => recording.parts[recording.screens[screen][name]]
  const drawingOf = (name, screen) => unpack(recording.parts[recording.screens[screen].drawings[name]])
  const asking = () => current < recording.shown && current == 0

  function show(screen, guess = null) {
    current = screen
    const names = Object.keys(recording.screens[screen].drawings), scene = part("scene"), {lesson, number} = stops[place]
    if (view?.kind != (scene ? "sandbox" : names.join())) {
      view?.model.emit("remove")
      view = scene ? sandboxOf(command) : plotsOf(names, command)
      holder.replaceChildren(view.element)
    }
    const {position = {step: 1}, ...rest} = part("stepper"), steps = Object.keys(recording.screens[screen].moves.go ?? {[position.step]: 0}).map(Number)
    const reach = {first: Math.min(...steps), last: Math.max(...steps), halt: position.step == Math.max(...steps), drawn: ++drawn}
    const tabs = scene && !asking() ? [{kind: "button", name: "leave", label: "Open this in the sandbox"}] : []
    Object.assign(stepper.model, IDLE, rest, {position: {...position, ...reach}, tabs, transport: rest.transport && !asking()})
    const words = part("text"), remark = guess ? '<p class="remark">The pink square is your guess.</p>' : ""
    Object.assign(text.model, words, {html: words.html.replace('<div class="lead">', (tag) => tag + remark), first: !place})
    view.show({scene, grid: part("grid"), drawings: Object.fromEntries(names.map((name) => [name, drawingOf(name, screen)]))}, guess)
    site.setAddress(site.model.page == "lessons" || lesson.name != site.model.page ? `lesson=${encodeURIComponent(lesson.name)}&stop=${number + 1}` : `stop=${number + 1}`)
  }

  async function enter(next, ask = true) {
    if (next >= stops.length) return void (site.model.page = "sandbox")
    wanted = next = Math.max(next, 0)
    try {
      const loaded = await load(stops[next].file)
      if (closed || wanted != next) return
      recording = loaded
      place = next
      show(ask ? 0 : recording.shown)
      if (stops[next + 1]) load(stops[next + 1].file).catch(() => {})
    } catch (error) {
      wanted = place
      site.model.notice = error.message
    }
  }

  // Of the screens that a drag may lead to, the one whose handle is nearest.
  function dropped({name, at}) {
    const {x, y} = drawingOf(name, current), spans = [x, y].map(({limits}) => limits[1] - limits[0])
    const gap = (screen) => Math.hypot(...at.map((value, i) => (value - drawingOf(name, screen).handle.points[i]) / spans[i]))
    return Object.values(recording.screens[current].moves.drop ?? {}).sort((a, b) => gap(a) - gap(b))[0]
  }

  function command({name, value}, sender) {
    if (name == "typeset") return void load("formulas").then((all) => all[value], () => "").then((outline) => sender.emit("msg:custom", {tex: value, outline}))
    if (name == "link") return void (site.sandbox = value)
    if (!recording || name == "large") return
    site.model.notice = ""
    const {moves} = recording.screens[current], {step, first} = stepper.model.position
    const goal = {next: step + 1, back: step - 1, reset: first, go: value}[name]
    if (name == "forward") return asking() && wanted == place ? show(recording.shown) : enter(wanted + 1)
    if (name == "backward") return enter(wanted - 1, false)
    if (name == "lesson") return enter(stops.findIndex(({lesson}) => lesson.name == value))
    if (name == "leave") return void (site.model.page = "sandbox")
    if (name == "guess") return asking() && !Object.keys(moves).length && show(recording.shown, value)
    if (goal != null && (!stepper.model.transport || goal < 1)) return
    const screen = name == "drop" ? dropped(value) : goal == null ? moves[name]?.[value] : moves.go?.[goal]
    if (screen == null) site.model.notice = NOT_COMPUTED
    else show(screen)
  }

  if (site.model.page != "lessons" && !link.has("lesson")) link.set("lesson", site.model.page)
  try {
    enter(placeOf(link, stops))
  } catch (error) {
    site.model.notice = `This link could not be followed. ${error.message}`
    enter(0)
  }
  return {element: stepper.element, restyle: () => view?.restyle(), close() {
    closed = true
    for (const one of [stepper, view]) one?.model.emit("remove")
  }}
}
