// The frame round the plots: transport bar, sentence, switches, tool drawer and keys.

const PATHS = {
  reset: "M5 4v12M15.5 4.5v11L8 10z",
  back: "M12.5 4.5L7 10l5.5 5.5",
  play: "M6.5 4v12l10-6z",
  pause: "M7 4.5v11M13 4.5v11",
  next: "M7.5 4.5L13 10l-5.5 5.5",
}
const KEYS = {ArrowRight: "next", ArrowLeft: "back", PageDown: "forward", PageUp: "backward", Home: "reset"}
const PLAY_PAUSE_MS = 550

function transport(model, send) {
  let playing = false
  let timer = null
  const play = h("button", {class: "icon primary", onclick: () => setPlaying(!playing)})
  function setPlaying(on) {
    playing = on
    clearTimeout(timer)
    play.replaceChildren(icon(on ? PATHS.pause : PATHS.play))
    play.title = `${on ? "Pause" : "Play"} (space)`
    play.setAttribute("aria-label", on ? "Pause" : "Play")
    if (on) send("next")
  }
  const command = (name, value) => {
    setPlaying(false)
    send(name, value)
  }
  let scrubbing = false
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
  const counter = h("output", {class: "counter"})
  setPlaying(false)
  model.on("remove", () => clearTimeout(timer))
  // Playing asks for the next step only once this one has arrived, so requests never pile up.
  watch(model, "position", ({step, first = 0, last, designs, halt}) => {
    if (!scrubbing) {
      timeline.min = first
      timeline.max = last
      timeline.value = step
    }
    timeline.setAttribute("aria-valuetext", `step ${step}`)
    showMarks()
    counter.replaceChildren(h("b", {}, `Step ${step}`), h("span", {}, ` · ${designs} evaluated`))
    clearTimeout(timer)
    if (playing) timer = setTimeout(() => (halt ? setPlaying(false) : send("next")), halt ? 0 : PLAY_PAUSE_MS)
  })
  const element = h("div", {class: "transport", role: "group", "aria-label": "Transport"},
    iconButton("Reset", PATHS.reset, () => command("reset")), iconButton("Back", PATHS.back, () => command("back")),
    play, iconButton("Next", PATHS.next, () => command("next")), h("div", {class: "timeline"}, timeline, marks.element), counter)
  watch(model, "transport", (shown) => { element.hidden = !shown })
  return {element, command, toggle: () => setPlaying(!playing)}
}

function control(spec, send) {
  if (spec.kind == "select") {
    const options = spec.options.map(([value, text]) => h("option", {value, selected: value == spec.value}, text))
    const onchange = (event) => send(spec.name, event.target.value)
    return h("label", {}, spec.label, h("select", {"data-name": spec.name, "aria-label": spec.label, onchange}, options))
  }
  if (spec.kind == "slider") {
    const shown = h("output", {}, spec.options[spec.value]?.[1])
    const slider = h("input", {type: "range", min: 0, max: spec.options.length - 1, value: spec.value, "data-name": spec.name, "aria-label": spec.label})
    slider.oninput = () => {
      const [value, text] = spec.options[slider.value]
      shown.textContent = slider.ariaValueText = text
      send(spec.name, value)
    }
    return h("label", {class: "slider"}, spec.label, slider, shown)
  }
  const pressed = spec.kind == "toggle" ? String(spec.value) : null
  const onclick = () => send(spec.name, spec.kind == "toggle" ? !spec.value : null)
  return h("button", {class: {offer: "quiet", choice: "choice"}[spec.kind], "data-name": spec.name, "aria-pressed": pressed, disabled: spec.disabled, title: spec.help, onclick}, spec.label)
}

function strip(model, name, send) {
  const element = h("div", {class: name})
  watch(model, name, (specs) => {
    const focused = element.querySelector(":focus")?.dataset.name
    // A slider in use is kept, or the drag would end.
    const held = element.querySelector("label:has(input:active)")
    const made = specs.map((spec) => (held?.querySelector("input").dataset.name == spec.name ? held : control(spec, send)))
    if (made.includes(held)) return
    element.replaceChildren(...made)
    element.querySelector(`[data-name="${focused}"]`)?.focus()
  })
  return element
}

export function render({model}) {
  const send = (name, value = null) => model.send_msg({name, value})
  const bar = transport(model, send)
  const sentence = h("p", {class: "sentence", "aria-live": "polite"})
  const notes = h("span", {class: "notes"}), advice = h("span", {class: "advice"})
  const explain = explainer(model)
  const resultText = h("p"), resultSlot = h("div")
  const result = h("div", {class: "result"}, resultSlot, resultText)
  const caption = h("span")
  const about = iconButton("About this problem", HELP_ICON, () => explain.show(about, {title: "About this problem", paragraphs: model.caption}))
  const drawer = h("aside", {}, model.get_child("drawer"))
  const root = h("div", {class: model.lesson ? "stepper lesson" : "stepper", tabindex: -1},
    h("div", {class: "screen"},
      h("div", {class: "toolbar"}, h("div", {class: "controls"}, model.get_child("controls")), bar.element),
      h("div", {class: "story"}, h("div", {class: "reasons"}, sentence, h("p", {class: "remarks"}, advice, notes)), result),
      h("div", {class: "strips"}, strip(model, "switches", send), strip(model, "tabs", send)),
      h("div", {class: "middle"}, h("div", {class: "plots"}, model.get_child("plots")), drawer),
      h("div", {class: "foot"}, h("p", {class: "caption"}, caption, about), strip(model, "offers", send))),
    h("div", {class: "below"}, model.get_child("below")), explain.element)

  watch(model, "sentence", (text) => explain.write(sentence, text))
  watch(model, "notes", (text) => explain.write(notes, text))
  watch(model, "advice", (text) => explain.write(advice, text))
  watch(model, "result", (came) => {
    result.hidden = !came.text
    explain.write(resultText, came.text ?? "")
    resultSlot.replaceChildren(came.miss == null ? "" : resultPicture(came))
  })
  watch(model, "caption", ([plain, ...more]) => {
    caption.textContent = plain ?? ""
    about.hidden = !more.some(Boolean)
  })
  watch(model, "drawer_open", (open) => { drawer.hidden = !open })
  watch(model, "position", ({drawn}) => { root.dataset.drawn = drawn ?? "" })
  watch(model, "busy", (busy) => root.setAttribute("aria-busy", busy))

  // A control that was just clicked would otherwise swallow the next key, which is meant for stepping.
  let byPointer = false
  root.addEventListener("pointerdown", () => { byPointer = true }, true)
  listen(model, model.embedded ? root : window, "keydown", (event) => {
    const target = event.composedPath()[0]
    if (event.key == "Tab") byPointer = false
    if (event.ctrlKey || event.metaKey || event.altKey || !root.checkVisibility()) return
    const typing = target.matches?.("textarea, input:not([type=range], [type=checkbox], [type=file]), [role=slider], .slider input")
    const operating = !byPointer && target.matches?.(event.key == " " ? "button, select, summary, a, input" : "select")
    if ((typing || operating) && !event.key.startsWith("Page")) return
    if (event.key == " " && model.transport) bar.toggle()
    else if (event.key in KEYS) bar.command(KEYS[event.key])
    else return
    event.preventDefault()
  })
  return root
}
