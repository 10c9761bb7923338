// The lessons without a server: it shows the screens that app/course/recording.py computed beforehand.
// Each stop has a file of screens. A screen names its parts, and has `moves`: the screen that follows each command.

const GUESS_MARKER = {shape: "square", size: 13, edge: "#d4118f", width: 2.4}
const HAIR = {colour: "#7a8494", width: 1}
const HANDLE_REACH = 24  // pixels, within which a press takes hold of a handle
const DOT_REACH = 8  // and within which a mouse is on a dot
const NOT_COMPUTED = "This course was computed beforehand, and does not hold that scene. egoscope itself can show it."
const IDLE = {result: {}, advice: "", caption: [], tabs: []}  // what the stepper shows unless a screen says otherwise

// Loading. A page on disk may fetch nothing but scripts, so each file is one, which calls `egoscopeLoaded`.

const loading = new Map()  // the promise of each file's content, by its name
const arrivals = new Map()  // the function that fulfils it

globalThis.egoscopeLoaded = (name, packed) => {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))
  const unzipped = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))
  const arrive = arrivals.get(name)
  arrive(new Response(unzipped).json())
}

function load(name) {
  if (!loading.has(name)) {
    loading.set(name, new Promise((arrive, fail) => {
      const onerror = () => {
        loading.delete(name)
        fail(new Error(`The file stops/${name}.js could not be loaded. It must stand beside this page.`))
      }
      arrivals.set(name, arrive)
      document.head.append(h("script", {src: `stops/${name}.js`, onerror}))
    }))
  }
  return loading.get(name)
}

// The plots

// The number of the point that is nearest to `at`, or -1 if none is within `reach` pixels.
function nearest(canvas, points, at, reach) {
  const [x, y] = canvas.toPixels(...at)
  const gaps = Array.from({length: points.length / 2}, (_, i) => {
    const [left, top] = canvas.toPixels(points[2 * i], points[2 * i + 1])
    return Math.hypot(left - x, top - y)
  })
  const least = Math.min(...gaps.filter(Number.isFinite))
  return least < reach ? gaps.indexOf(least) : -1
}

// A plot's value at the node of its readout grid that is nearest to `at`.
function valueAt({window, rows}, at) {
  const node = (side, count) => {
    const [low, high] = window[side]
    return Math.round((count - 1) * (at[side] - low) / (high - low))
  }
  const row = node(1, rows.length)
  const column = node(0, rows[0].length)
  return rows[row]?.[column]
}

// The number whose logarithm this is. Far from 1, a logarithm of three digits tells only its power of ten.
function fromLog(exponent) {
  if (Math.abs(exponent) < 4) return Number((10 ** exponent).toPrecision(2))
  return "10" + [...String(Math.round(exponent))].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("")
}

// The label with a plot's value at the pointer. It stands on the side towards the plot's middle.
function readoutLabel({x, readout}, at) {
  const value = valueAt(readout, at)
  if (typeof value != "number") return null
  const label = {at, text: `≈ ${readout.log ? fromLog(value) : value}`.replace("-", "−"), colour: "ink", strong: true, halo: true}
  const middle = (x.limits[0] + x.limits[1]) / 2
  if (at[0] > middle) return {...label, anchor: "bottom_right", shift: [-8, -6]}
  return {...label, anchor: "bottom_left", shift: [8, -6]}
}

// The grid of one screen's plots. They share a crosshair, and a design that is hovered in one is marked in all.
function plotsOf(names, send) {
  let drawings = {}
  let content = null  // of the grid: its cards, and which plots are `in_space`, that is, of the design space
  let hover = null  // the pointer: the plot's `name`, where it is `at`, and the `key` and `row` of a linked dot there
  let isDragging = false
  let guess = null
  let frame = null  // the animation frame that is asked for

  const repaint = () => { frame ??= requestAnimationFrame(paint) }
  const inSpace = (name) => content.in_space?.includes(name)
  const canvases = Object.fromEntries(names.map((name) => [name, new CanvasPlot(repaint)]))
  const holders = names.map((name) => h("div", {}, canvases[name].element))
  const grid = mount("PlotGrid", {names, plots: holders}, (message) => send(message, grid.model))

  // The drawing with the crosshair, the hovered design, the guess, a dragged handle and the readout on top.
  function withOverlay(name, drawing) {
    const {x, y, linked, readout, handle} = drawing
    const isMap = Boolean(drawing.shape)
    const strokes = [...drawing.strokes]
    const dots = [...drawing.dots]
    const texts = [...drawing.texts]
    if (hover && inSpace(name) && inSpace(hover.name)) {
      const [across, up] = hover.at
      strokes.push({...HAIR, points: [across, y.limits[0], across, y.limits[1]]})
      if (isMap) strokes.push({...HAIR, points: [x.limits[0], up, x.limits[1], up]})
    }
    if (hover && linked && hover.key == linked.key && hover.row >= 0) {
      const marker = {shape: linked.marker.shape, size: 14, fill: linked.fills[hover.row], edge: "#e02d1b", width: 2.5}
      dots.push({points: linked.points.subarray(2 * hover.row, 2 * hover.row + 2), marker})
    }
    const showsGuess = isMap ? inSpace(name) : name == "mean"
    if (guess && showsGuess) dots.push({points: guess, marker: GUESS_MARKER})
    if (hover && handle && isDragging) dots.push({points: hover.at, marker: handle.marker, alphas: [0.5]})
    const label = hover?.name == name && readout && readoutLabel(drawing, hover.at)
    if (label) texts.push(label)
    return {...drawing, strokes, dots, texts}
  }

  // In pixels. An upright axis gets room even if its card states none.
  function marginsOf(name, zoom) {
    if (!drawings[name].y.shown) return [0, 0, 0]
    const {margins} = content.cards[name]
    if (!margins[0]) return [50 * zoom, 12, 0]
    return margins.map((margin) => margin * zoom)
  }

  function paint() {
    frame = null
    const look = lookOf(grid.element)
    for (const [name, drawing] of Object.entries(drawings)) {
      canvases[name].element.ariaLabel = content.cards[name].title
      canvases[name].paint(withOverlay(name, drawing), {...look, margins: marginsOf(name, look.zoom)})
    }
  }

  function followPointer(name, canvas) {
    const {element} = canvas
    element.onpointermove = (event) => {
      const at = canvas.pointed(event)
      const {linked} = drawings[name]
      hover = null
      if (canvas.holds(at)) {
        const isMouse = event.pointerType == "mouse" && event.isTrusted  // the grid passes a tap on as a mouse's move
        const reach = isMouse ? DOT_REACH : FINGER_REACH
        const row = linked ? nearest(canvas, linked.points, at, reach) : -1
        hover = {name, at, key: linked?.key, row}
      }
      repaint()
    }
    element.onpointerdown = (event) => {
      const {handle} = drawings[name]
      isDragging = Boolean(handle) && nearest(canvas, handle.points, canvas.pointed(event), HANDLE_REACH) == 0
      element.onpointermove(event)
    }
    const keepFromScrolling = (event) => {
      if (isDragging) event.preventDefault()
    }
    element.addEventListener("touchstart", keepFromScrolling, {passive: false})
    element.onpointerup = (event) => {
      if (isDragging) send({name: "drop", value: {name, at: canvas.pointed(event)}})
      isDragging = false
    }
    element.onpointerleave = ({pointerType}) => {
      if (pointerType == "mouse") {  // a finger leaves whenever it is lifted, and what it pointed at should stay
        hover = null
        isDragging = false
      }
      repaint()
    }
    element.onclick = (event) => {
      const at = canvas.pointed(event)
      if (inSpace(name) && canvas.holds(at)) send({name: "guess", value: at})
    }
  }

  function restyle() {
    const {zoom} = lookOf(grid.element)
    const cards = {}
    for (const [name, card] of Object.entries(content.cards)) {
      cards[name] = {...card, margins: card.margins.map((margin) => margin * zoom)}
    }
    grid.model.content = JSON.stringify({...content, cards})
    repaint()
  }

  function show(screen, guessed) {
    content = screen.grid
    drawings = screen.drawings
    guess = guessed
    hover = null
    restyle()
  }

  for (const [name, canvas] of Object.entries(canvases)) followPointer(name, canvas)
  return {kind: names.join(), ...grid, restyle, show}
}

// The sandbox, with the same members as `plotsOf` gives.
function sandboxOf(send) {
  const {model, element} = mount("SandboxView", {}, send)
  const restyle = () => model.emit("theme")
  const show = ({scene}, guess) => { model.scene = {...scene, guess} }
  return {kind: "sandbox", model, element, restyle, show}
}

// The page

// Every stop of every lesson, in order.
function allStops() {
  const stops = []
  for (const [i, lesson] of CONTENT.lessons.entries()) {
    for (let number = 0; number < lesson.stops; number++) stops.push({lesson, number, file: `${i}-${number}`})
  }
  return stops
}

// Where a link leads among all stops. A faulty one throws.
function placeOf(link, stops) {
  for (const key of link.keys()) {
    if (!["lesson", "stop"].includes(key)) throw new Error(`Unknown parameter “${key}”.`)
  }
  const wanted = link.get("lesson") ?? stops[0].lesson.name
  const number = Number(link.get("stop") ?? 1)
  const byName = CONTENT.lessons.find(({name}) => name == wanted)
  const lesson = byName ?? CONTENT.lessons.find(({label}) => label == wanted.toUpperCase())
  if (!lesson) throw new Error(`Unknown lesson “${wanted}”.`)
  const place = stops.findIndex((stop) => stop.lesson == lesson && stop.number + 1 == number)
  if (place < 0) throw new Error(`stop must be a whole number from 1 to ${lesson.stops}.`)
  return place
}

function coursePage(site, link) {
  const stops = allStops()
  let place = 0  // of the stop on show
  let wanted = 0  // of the stop that was last asked for, which may still be loading
  let recording = null  // of the stop on show
  let current = 0  // its screen
  let view = null  // the plots, or the sandbox
  let drawn = 0  // counts the screens, so that the stepper hears of each
  let closed = false

  const holder = h("div", {style: "height:100%"})
  const text = mount("LessonText", {lessons: CONTENT.lessons.map(({name, title}) => [name, title])}, command)
  const layout = {lesson: true, drawer_open: true, plots: holder, drawer: text.element}
  const stepper = mount("StepperLayout", layout, (message) => command(message, stepper.model))
  const part = (name) => recording.parts[recording.screens[current][name]]
  const drawingOf = (name, screen) => unpack(recording.parts[recording.screens[screen].drawings[name]])
  const asking = () => current == 0 && recording.shown > 0  // screen 0 is the question, if the stop has one

  function show(screen, guess = null) {
    current = screen
    const names = Object.keys(recording.screens[screen].drawings)
    const scene = part("scene")
    const kind = scene ? "sandbox" : names.join()
    if (view?.kind != kind) {
      view?.model.emit("remove")
      view = scene ? sandboxOf(command) : plotsOf(names, command)
      holder.replaceChildren(view.element)
    }
    if (scene) site.sandbox = scene.link
    showStepper()
    showText(guess)
    const drawings = Object.fromEntries(names.map((name) => [name, drawingOf(name, screen)]))
    view.show({scene, grid: part("grid"), drawings}, guess)
    showAddress()
  }

  // The timeline reaches only as far as steps were recorded.
  function showStepper() {
    const {position = {step: 1}, ...rest} = part("stepper")
    const {go} = recording.screens[current].moves
    const steps = go ? Object.keys(go).map(Number) : [position.step]
    const last = Math.max(...steps)
    drawn += 1
    const reach = {first: Math.min(...steps), last, halt: position.step == last, drawn}
    const tabs = []
    if (part("scene") && !asking()) tabs.push({kind: "button", name: "leave", label: "Open this in the sandbox"})
    const transport = rest.transport && !asking()
    Object.assign(stepper.model, IDLE, rest, {position: {...position, ...reach}, tabs, transport})
  }

  function showText(guess) {
    const words = part("text")
    const remark = guess ? '<p class="remark">The pink square is your guess.</p>' : ""
    const html = words.html.replace('<div class="lead">', (tag) => tag + remark)
    Object.assign(text.model, words, {html, first: place == 0, asking: asking()})
  }

  function showAddress() {
    const {lesson, number} = stops[place]
    site.setAddress(`lesson=${encodeURIComponent(lesson.name)}&stop=${number + 1}`)
  }

  function openSandbox() {
    site.model.page = "sandbox"
  }

  // Go to the stop in this place; past the last comes the sandbox. Without `ask`, the stop's question is skipped.
  async function enter(asked, ask = true) {
    if (asked >= stops.length) return openSandbox()
    const next = Math.max(asked, 0)
    wanted = next
    try {
      const loaded = await load(stops[next].file)
      if (closed || wanted != next) return
      recording = loaded
      place = next
      show(ask ? 0 : recording.shown)
      if (stops[next + 1]) load(stops[next + 1].file).catch(() => {})  // so that it is there when it is wanted
    } catch (error) {
      wanted = place
      site.model.notice = error.message
    }
  }

  // Of the screens that a drag may lead to, the one whose handle is nearest.
  function dropped({name, at}) {
    const {x, y} = drawingOf(name, current)
    const width = x.limits[1] - x.limits[0]
    const height = y.limits[1] - y.limits[0]
    const gap = (screen) => {
      const [across, up] = drawingOf(name, screen).handle.points
      return Math.hypot((at[0] - across) / width, (at[1] - up) / height)
    }
    const screens = Object.values(recording.screens[current].moves.drop ?? {})
    return screens.sort((a, b) => gap(a) - gap(b))[0]
  }

  function showIfRecorded(screen) {
    if (screen == null) site.model.notice = NOT_COMPUTED
    else show(screen)
  }

  async function sendFormula(tex, receiver) {
    const outlines = await load("formulas").catch(() => null)
    receiver.emit("msg:custom", {tex, outline: outlines ? outlines[tex] : ""})
  }

  // What a component would have sent to the server. `sender` is its model.
  function command({name, value}, sender) {
    if (name == "typeset") {
      sendFormula(value, sender)
    } else if (name == "link") {
      site.sandbox = value
    } else if (recording && name != "large") {  // no plot can be enlarged here
      site.model.notice = ""
      move(name, value)
    }
  }

  function move(name, value) {
    const {moves} = recording.screens[current]
    const {step, first} = stepper.model.position
    const goalStep = {next: step + 1, back: step - 1, reset: first, go: value}[name]
    if (name == "forward") {
      if (asking() && wanted == place) show(recording.shown)
      else enter(wanted + 1)
    } else if (name == "backward") {
      enter(wanted - 1, false)
    } else if (name == "lesson") {
      enter(stops.findIndex(({lesson}) => lesson.name == value))
    } else if (name == "stop") {
      enter(stops.findIndex(({lesson, number}) => lesson == stops[place].lesson && number + 1 == value))
    } else if (name == "leave") {
      openSandbox()
    } else if (name == "guess") {
      const offersChoices = Object.keys(moves).length > 0
      if (asking() && !offersChoices) show(recording.shown, value)
    } else if (name == "drop") {
      showIfRecorded(dropped(value))
    } else if (goalStep == null) {
      showIfRecorded(moves[name]?.[value])
    } else if (stepper.model.transport && goalStep >= 1) {
      showIfRecorded(moves.go?.[goalStep])
    }
  }

  function close() {
    closed = true
    site.answered = recording && !asking() ? place : null
    stepper.model.emit("remove")
    view?.model.emit("remove")
  }

  try {
    const opened = placeOf(link, stops)
    enter(opened, opened != site.answered)
  } catch (error) {
    site.model.notice = `This link could not be followed. ${error.message}`
    enter(0)
  }
  return {element: stepper.element, restyle: () => view?.restyle(), close}
}
