// Plugin control in three acts. Each has the same three plots: without it, with it, and both together.
// The first act is drawn here. For the others the page answers each "link" with a screen (see acts.py).

const PLOTS = ["without", "with", "both"]
const OWN_COLOURS = ["without", "with", "weight", "infeasible"]  // see plugin.css
const SCREENS = {2: "real_step", 3: "whole_runs"}  // the model's property for each act that needs runs
const TURNS = {PageDown: 1, ArrowRight: 1, ArrowDown: 1, PageUp: -1, ArrowLeft: -1, ArrowUp: -1}
const REST_MS = 120  // after which a drag in the first act goes into the address

// A slider or a menu. It is built once, so that a drag outlasts every change that it causes.
function control(name, {label, options, least, most, step}, change) {
  const words = h("span", {}, written(label))
  if (options) {
    const choices = Object.entries(options).map(([value, text]) => h("option", {value}, text))
    const menu = h("select", {"aria-label": label, onchange: () => change(name, menu.value)}, choices)
    return {element: h("label", {class: "menu"}, words, menu), show: (value) => { menu.value = value }}
  }
  const oninput = () => change(name, input.valueAsNumber)
  const input = h("input", {type: "range", min: least, max: most, step, "aria-label": words.textContent, oninput})
  const output = h("b")
  const places = step < 1 ? String(step).length - 2 : 0
  const show = (value) => {
    input.value = value ?? least
    output.textContent = value == null ? "" : decimals(value, places)
  }
  return {element: h("label", {class: "slider"}, words, output, input), show}
}

function unpackScreen(text) {
  const screen = JSON.parse(text)
  return screen && {...screen, plots: screen.plots.map((plot) => ({...plot, drawing: unpack(plot.drawing)}))}
}

// A clicker's keys turn the acts. Only a control that was reached with Tab keeps the arrows for itself.
function followClicker(model, turn) {
  let isTabbing = false
  listen(model, window, "pointerdown", () => { isTabbing = false })
  listen(model, window, "keydown", (event) => {
    if (event.key == "Tab") isTabbing = true
    if (!TURNS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return
    const isInControl = event.composedPath()[0].matches?.("input, select")
    if (isTabbing && isInControl && event.key.startsWith("Arrow")) return
    event.preventDefault()
    turn(TURNS[event.key])
  })
}

export function render({model}) {
  const outline = JSON.parse(model.outline)
  const {acts} = outline
  const settings = {...model.settings}
  const screens = {}  // by act, as they last arrived
  let heldTop = null  // of the first act's upright axis, while its handle is dragged
  let frame = null  // the animation frame that is asked for
  let resting = null  // the timer that will send the link

  const repaint = () => { frame ??= requestAnimationFrame(paint) }
  const cards = PLOTS.map((name) => plotCard(name, repaint, dragB))
  const controls = {}
  for (const name of acts.flatMap((act) => act.controls)) controls[name] ??= control(name, outline.controls[name], change)

  const title = h("h2")
  const words = h("p", {class: "words"})
  const formulas = h("dl", {class: "formulas"})
  const progress = h("p", {class: "progress", role: "status"})
  const plots = h("div", {class: "plots"}, cards.map(({element}) => element), progress)
  const dragged = h("div", {class: "dragged"})
  const further = h("div", {class: "further"})
  const source = h("p", {class: "source"})
  const back = iconButton("Previous act", "M12.5 4l-6 6l6 6", () => turn(-1))
  const onward = iconButton("Next act", "M7.5 4l6 6l-6 6", () => turn(1))
  const numbers = acts.map((act, i) => {
    const onclick = () => turn(i + 1 - settings.act)
    return h("button", {class: "icon", title: act.title, "aria-label": `Act ${i + 1}: ${act.title}`, onclick}, i + 1)
  })
  const nav = h("nav", {"aria-label": "Acts"}, back, numbers, onward)
  const story = h("header", {}, title, words, formulas)
  const root = h("article", {class: "plugin"}, story, plots, h("footer", {}, dragged, nav), further, source)

  function sendLink() {
    clearTimeout(resting)
    const link = Object.entries(settings).filter(([name, value]) => name == "act" || value !== outline.controls[name].usual)
    model.send_msg({name: "link", value: String(new URLSearchParams(link))})
  }

  function change(name, value) {
    settings[name] = value
    // For another example, the page finds a telling step again.
    if (["problem", "noise", "seed"].includes(name)) settings.evaluations = null
    repaint()
    clearTimeout(resting)
    if (settings.act == 1) resting = setTimeout(sendLink, REST_MS)
    else sendLink()
  }

  function dragB(height, top = null) {
    const {least, most} = outline.controls.b
    heldTop = top
    if (height == null) repaint()
    else change("b", Number(clamped(height, least, Math.min(most, top)).toFixed(2)))
  }

  function turn(by) {
    const act = clamped(settings.act + by, 1, acts.length)
    if (act == settings.act) return
    settings.act = act
    showAct()
    scrollTo(0, 0)
    sendLink()
  }

  function showAct() {
    const act = acts[settings.act - 1]
    root.dataset.act = settings.act
    title.replaceChildren(h("span", {}, settings.act), act.title)
    write(words, act.words)
    formulas.replaceChildren(...act.formulas.map(([drawn, meaning]) => {
      const formula = document.createRange().createContextualFragment(drawn)
      return h("div", {}, h("dt", {}, formula), h("dd", {}, written(meaning)))
    }))
    const [first, ...others] = act.controls.map((name) => controls[name].element)
    dragged.replaceChildren(first)
    further.replaceChildren(...others)
    for (const [i, button] of numbers.entries()) button.ariaPressed = i + 1 == settings.act
    back.disabled = settings.act == 1
    onward.disabled = settings.act == acts.length
    onward.classList.toggle("primary", !onward.disabled)
    repaint()
  }

  function look() {
    const style = getComputedStyle(root)
    root.dataset.theme = style.colorScheme
    const given = lookOf(root)
    for (const name of OWN_COLOURS) given.colours[name] = style.getPropertyValue(`--${name}`)
    return {...given, margins: [0, 8, 0]}
  }

  function paint() {
    frame = null
    const act = acts[settings.act - 1]
    const screen = settings.act == 1 ? rampScreen(outline, settings, heldTop) : screens[settings.act]
    const [first, ...others] = act.controls
    const isAnswered = (name) => !screen.asked || screen.asked[name] === settings[name]
    const isOfThisExample = Boolean(screen) && others.every(isAnswered)
    const isCurrent = isOfThisExample && isAnswered(first)

    controls[first].show(settings[first] ?? (isCurrent ? screen.evaluations : null))
    for (const name of others) controls[name].show(settings[name])
    progress.textContent = settings.act == 1 ? "" : model.progress || (isOfThisExample ? "" : "SOCU is running.")
    source.textContent = `${isCurrent ? screen.remark : ""} ${act.source}`
    plots.ariaBusy = !isCurrent || Boolean(progress.textContent)
    plots.classList.toggle("stale", !isCurrent)
    const theme = look()
    for (const [i, card] of cards.entries()) card.show(screen?.plots[i] ?? {}, theme)
  }

  for (const [act, name] of Object.entries(SCREENS)) {
    watch(model, name, (text) => {
      screens[act] = unpackScreen(text)
      repaint()
    })
  }
  model.on("progress", repaint)
  model.on("theme", repaint)
  model.on("remove", () => clearTimeout(resting))
  followClicker(model, turn)
  showAct()
  return root
}
