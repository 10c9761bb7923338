// The frame round the plots: transport bar, sentence, switches, tool drawer and keys.

const PATHS = {
  reset: "M5 4v12M15.5 4.5v11L8 10z",
  back: "M12.5 4.5L7 10l5.5 5.5",
  play: "M6.5 4v12l10-6z",
  pause: "M7 4.5v11M13 4.5v11",
  next: "M7.5 4.5L13 10l-5.5 5.5",
  magnifier: "M3 8.5a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0M12.5 12.5L17 17",
  close: "M5 5l10 10M15 5L5 15",
}
const KEYS = {ArrowRight: "next", ArrowLeft: "back", PageDown: "forward", PageUp: "backward", Home: "reset"}
const FIELDS_THAT_TAKE_KEYS = "textarea, input:not([type=range], [type=checkbox], [type=file]), [role=slider], .slider input"
const PLAY_PAUSE_MS = 550  // for which each step stays on show while playing
const BEAT_PAUSE_MS = 2500  // and each beat of a step
const LAST_ANSWER_MS = 700  // after which a page that is not busy has no more answers for a slider
const BEATS = {believe: "Believe", score: "Score", choose: "Choose", learn: "Learn"}

// The switch for taking a step slowly, and while it is on, the four beats.
function beatButtons(model, command) {
  const toggle = () => command("slowly", model.position.beat == null)
  const slowly = h("button", {title: "Take each step in four beats (S)", onclick: toggle}, "Slowly")
  const beats = Object.entries(BEATS).map(([beat, label]) => h("button", {"data-beat": beat, onclick: () => command("beat", beat)}, label))
  const row = h("div", {class: "beats", role: "group", "aria-label": "Beats"}, beats)
  watch(model, "position", ({beat}) => {
    slowly.ariaPressed = String(beat != null)
    row.hidden = beat == null
    for (const button of beats) button.ariaCurrent = button.dataset.beat == beat ? "step" : "false"
  })
  watch(model, "has_beats", (has) => { slowly.hidden = !has })
  return {slowly, row, toggle}
}

// The buttons, the timeline and the counter. `command` sends a command and stops any playing.
function transport(model, send) {
  let playing = false
  let scrubbing = false
  let timer = null

  const play = h("button", {class: "icon primary", onclick: () => setPlaying(!playing)})
  function setPlaying(on) {
    playing = on
    clearTimeout(timer)
    const label = on ? "Pause" : "Play"
    play.replaceChildren(icon(on ? PATHS.pause : PATHS.play))
    play.title = `${label} (space)`
    play.setAttribute("aria-label", label)
    if (on) send("next")
  }
  setPlaying(false)
  model.on("remove", () => clearTimeout(timer))
  const command = (name, value) => {
    setPlaying(false)
    send(name, value, scrubbing)
  }

  const timeline = h("input", {
    type: "range", min: 0, step: 1, "aria-label": "Step",
    oninput: () => command("go", Number(timeline.value)),
    onpointerdown: () => { scrubbing = true },
    onpointerup: () => { scrubbing = false },
    onpointercancel: () => { scrubbing = false },
  })
  const marks = timelineMarks((step) => command("go", step))
  const showMarks = () => marks.show(model.marks, model.position.last)
  model.on("marks", showMarks)
  const beats = beatButtons(model, command)
  const counter = h("output", {class: "counter"})

  watch(model, "position", ({step, first = 0, last, designs, halt, beat}) => {
    if (!scrubbing) {
      timeline.min = first
      timeline.max = last
      timeline.value = step
    }
    timeline.setAttribute("aria-valuetext", `step ${step}`)
    showMarks()
    counter.replaceChildren(h("b", {}, `Step ${step}`), h("span", {}, ` · ${designs} evaluated`))
    // Playing asks for the next step only once this one has arrived, so requests never pile up.
    clearTimeout(timer)
    if (playing && halt) setPlaying(false)
    if (playing) timer = setTimeout(() => send("next"), beat ? BEAT_PAUSE_MS : PLAY_PAUSE_MS)
  })

  const element = h("div", {class: "transport", role: "group", "aria-label": "Transport"},
    iconButton("Reset", PATHS.reset, () => command("reset")),
    iconButton("Back", PATHS.back, () => command("back")),
    play,
    iconButton("Next", PATHS.next, () => command("next")),
    beats.slowly,
    h("div", {class: "timeline"}, timeline, marks.element),
    counter)
  watch(model, "transport", (shown) => { element.hidden = !shown })
  return {element, beats, command, toggle: () => setPlaying(!playing)}
}

// The three kinds of control in a strip. Each is an `element`, and a function to `show` a spec in it. A spec is made by
// the control's namesake in app/ui/components.py.

function selectControl(send) {
  const label = h("span")
  const menu = h("select", {onchange: () => send(menu.dataset.name, menu.value)})
  const show = (spec) => {
    label.textContent = spec.label
    menu.ariaLabel = spec.label
    menu.dataset.name = spec.name
    menu.replaceChildren(...spec.options.map(([value, text]) => h("option", {value, selected: value == spec.value}, text)))
  }
  return {element: h("label", {}, label, menu), show}
}

// The answers to a drag lag behind the hand. So the knob follows them only once it is let go, and the last has come.
function sliderControl(send, model) {
  const label = h("span")
  const reading = h("output")
  const slider = h("input", {type: "range", min: 0})
  let spec = null
  let isHeld = false
  let hasMoved = false
  let awaited = null  // the place that was last sent, until an answer has it
  let timer = null

  function showReading() {
    reading.textContent = spec.options[slider.value]?.[1] ?? ""
    slider.ariaValueText = reading.textContent
  }

  slider.oninput = () => {
    hasMoved = true
    awaited = slider.valueAsNumber
    showReading()
    send(spec.name, spec.options[slider.value][0])
  }
  // There is no change if the pointer lets go where it began.
  slider.onchange = () => {
    if (hasMoved && spec.released) send(spec.released, spec.options[slider.value][0])
    hasMoved = false
  }
  slider.onpointerdown = () => { isHeld = true }
  slider.onpointerup = slider.onpointercancel = () => {
    isHeld = false
    slider.onchange()
  }

  // The page may have refused a place, or have gone on to something else.
  function giveUp(latest) {
    if (!isHeld && !model.busy) awaited = null
    show(latest)
  }

  function show(next) {
    clearTimeout(timer)
    if (next.value == awaited) awaited = null
    if (awaited != null) timer = setTimeout(giveUp, LAST_ANSWER_MS, next)
    if (isHeld || awaited != null) return
    spec = next
    label.textContent = spec.label
    slider.ariaLabel = spec.label
    slider.dataset.name = spec.name
    slider.dataset.values = JSON.stringify(spec.options.map(([value]) => value))
    // The reading has room for the longest, or the slider beside it would change its length under the finger.
    reading.style.minWidth = `${Math.max(...spec.options.map(([, text]) => text.length)) + 1}ch`
    slider.max = spec.options.length - 1
    slider.value = spec.value
    showReading()
  }
  return {element: h("label", {class: "slider"}, label, slider, reading), show}
}

function buttonControl(send) {
  const element = h("button")
  const show = (spec) => {
    const isToggle = spec.kind == "toggle"
    element.className = {offer: "quiet", choice: "choice"}[spec.kind] ?? ""
    element.dataset.name = spec.name
    element.ariaPressed = isToggle ? String(spec.value) : null
    element.ariaLabel = spec.zoomsTo ? spec.label : null
    element.disabled = Boolean(spec.disabled)
    element.title = spec.help ?? ""
    element.onclick = () => send(spec.name, isToggle ? !spec.value : null)
    element.replaceChildren(...(spec.zoomsTo ? [icon(PATHS.magnifier), spec.zoomsTo] : [spec.label]))
  }
  return {element, show}
}

// A row of controls, which follows the model's list of this `name`.
// A control that stays in the list stays in the page: to replace or move it would end a drag, and take its focus.
function strip(model, name, send) {
  const element = h("div", {class: name})
  let controls = new Map()
  watch(model, name, (specs) => {
    const earlier = controls
    controls = new Map()
    for (const spec of specs) {
      const key = `${spec.kind} ${spec.name}`
      const make = {select: selectControl, slider: sliderControl}[spec.kind] ?? buttonControl
      controls.set(key, earlier.get(key) ?? make(send, model))
      controls.get(key).show(spec)
    }
    for (const [key, control] of earlier) {
      if (!controls.has(key)) control.element.remove()
    }
    for (const [i, control] of [...controls.values()].entries()) {
      if (element.children[i] != control.element) element.insertBefore(control.element, element.children[i] ?? null)
    }
  })
  return element
}

// The views, as tabs. Each is also a key, from 1 on.
function viewTabs(model, send) {
  const element = h("div", {class: "views", role: "tablist", "aria-label": "Views"})
  watch(model, "views", (views) => {
    const focused = element.querySelector(":focus")?.dataset.view
    element.replaceChildren(...views.map(({name, label, help, value}, i) => h("button", {
      role: "tab", "data-view": name, "aria-selected": String(value), "aria-keyshortcuts": i + 1,
      title: `${help} (${i + 1})`, onclick: () => send("view", name),
    }, label)))
    element.querySelector(`[data-view="${focused}"]`)?.focus()
  })
  return element
}

// The sentence with its remarks, and beside them what came of the step before.
function story(model, explain, beats) {
  const sentence = h("p", {class: "sentence", "aria-live": "polite"})
  const advice = h("span", {class: "advice"})
  const notes = h("span", {class: "notes"})
  watch(model, "sentence", (text) => explain.write(sentence, text))
  watch(model, "advice", (text) => explain.write(advice, text))
  watch(model, "notes", (text) => explain.write(notes, text))

  const resultText = h("p")
  const resultSlot = h("div")
  const result = h("div", {class: "result"}, resultSlot, resultText)
  watch(model, "result", (came) => {
    result.hidden = !came.text
    explain.write(resultText, came.text ?? "")
    resultSlot.replaceChildren(came.miss == null ? "" : resultPicture(came))
  })
  return h("div", {class: "story"}, beats, h("div", {class: "reasons"}, sentence, h("p", {class: "remarks"}, advice, notes)), result)
}

function caption(model, explain) {
  const text = h("span")
  const title = "About this problem"
  const about = iconButton(title, HELP_ICON, () => explain.show(about, {title, paragraphs: model.caption}))
  watch(model, "caption", ([plain, ...more]) => {
    explain.write(text, plain ?? "", false)
    about.hidden = !more.some(Boolean)
  })
  return h("p", {class: "caption"}, text, about)
}

// The arrow keys and the space bar step the run, digits choose a view, and S slows the steps, unless they are meant
// for a field. Page up and down always step.
function stepByKeys(model, root, bar, send) {
  // A control that was just clicked has the focus, but the next key is meant for stepping.
  let focusedByPointer = false
  root.addEventListener("pointerdown", () => { focusedByPointer = true }, true)
  const isForField = (key, target) => {
    if (key.startsWith("Page")) return false
    if (target.matches?.(FIELDS_THAT_TAKE_KEYS)) return true
    const operated = key == " " ? "button, select, summary, a, input" : "select"
    return !focusedByPointer && target.matches?.(operated)
  }
  // A key that is held down repeats only as fast as the pictures come, so that it queues up no work.
  let awaitsPicture = false
  model.on("position", () => { awaitsPicture = false })

  listen(model, model.embedded ? root : window, "keydown", (event) => {
    const {key} = event
    if (key == "Tab") focusedByPointer = false
    if (event.ctrlKey || event.metaKey || event.altKey || !root.checkVisibility()) return
    const view = /^[1-9]$/.test(key) && model.views[key - 1]
    const isSlowly = key.toLowerCase() == "s" && model.has_beats
    const isOurs = view || isSlowly || key in KEYS || (key == " " && model.transport)
    if (!isOurs || isForField(key, event.composedPath()[0])) return
    event.preventDefault()
    if (event.repeat && awaitsPicture) return
    awaitsPicture = true
    if (view) send("view", view.name)
    else if (isSlowly) bar.beats.toggle()
    else if (key == " ") bar.toggle()
    else bar.command(KEYS[key])
  })
}

export function render({model: component}) {
  const {shown: model, send} = slideShow(component)
  const bar = transport(model, send)
  const explain = explainer(component)
  const shut = h("div", {class: "shut"}, iconButton("Close the tool", PATHS.close, () => send("shut")))
  const drawer = h("aside", {}, shut, model.get_child("drawer"))
  const plots = h("div", {class: "plots"}, model.get_child("plots"))
  const root = h("div", {class: model.lesson ? "stepper lesson" : "stepper", tabindex: -1},
    h("div", {class: "screen"},
      h("div", {class: "toolbar"}, h("div", {class: "controls"}, model.get_child("controls")), bar.element),
      story(model, explain, bar.beats.row),
      h("div", {class: "strips"}, viewTabs(model, send), strip(model, "switches", send), strip(model, "tabs", send)),
      h("div", {class: "middle"}, plots, drawer),
      h("div", {class: "foot"}, caption(model, explain), strip(model, "offers", send))),
    h("div", {class: "below"}, model.get_child("below")),
    explain.element)

  watch(model, "drawer_open", (open) => {
    drawer.hidden = !open
    // On a phone the drawer covers the foot of the screen, so the plots move up.
    if (open && getComputedStyle(drawer).position == "fixed") plots.scrollIntoView()
  })
  watch(model, "of_curves", (are) => root.classList.toggle("of-curves", are))
  watch(model, "drawer_wide", (wide) => drawer.classList.toggle("wide", wide))
  watch(model, "position", ({drawn}) => { root.dataset.drawn = drawn ?? "" })
  watch(model, "busy", (busy) => root.setAttribute("aria-busy", busy))
  // On a phone the buttons stay in view, and the new stop's plots may be far above them.
  listen(model, window, "newstop", () => {
    plots.scrollTop = 0
    scrollTo({top: 0})
  })
  stepByKeys(model, root, bar, send)
  onConnectionLost(() => disableFields(root))
  return root
}
