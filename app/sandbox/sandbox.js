// The sandbox as an element: its plots and controls, and what the mouse, a finger and the keys do to them.

import {makeControls, update} from "./controls.js"
import {figure, PLOTS, sentenceOf} from "./drawings.js"
import {normalNumbers} from "./hidden.js"
import {PATH_NODES, priorDraw, priorFactor, samplePaths} from "./model.js"
import {sceneOf} from "./scene.js"
import {freePlace, MOST_POINTS, readLink, rounded, writeLink} from "./state.js"

const TURN_MS = 24000  // in which a sample path goes once round its loop of equally plausible functions
const REST_MS = 200
const HURRIED_MS = 4  // of script for all plots; painting them takes as long again
const OFF_PLOT = 28  // pixels beyond the plot, where a dragged observation is let go of
const HEADROOM = 1.06  // the upright axis reaches so many times as far as any observation
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}
const KEYS = [  // each with the layer that needs it
  ["○", "var(--ink)", "infeasible", "constraint"],
  ["★", STYLE.gain, "best so far", "criterion"],
  ["◯", STYLE.markers.next.edge, "next", "criterion"],
]
const MOTION = {true: "M7 4.5v11M13 4.5v11", false: "M6.5 4v12l10-6z"}
const HOW = "Tap to add an observation, and drag to move it. Drag it off the plot, or tap it twice, to remove it. " +
  "Keys: arrows move, Enter adds, Tab goes from one to the next, Delete removes, and N takes the next step."

// Any mixture cos(t) a + sin(t) b of two draws from the prior is such a draw too.
function movingPaths() {
  const normals = STYLE.paths.map((_, i) => [1, 2].map((j) => normalNumbers(2 * i + j, PATH_NODES + MOST_POINTS)))
  let pairs = []
  let made = ""
  return ({model, at}, turn) => {
    if (made != `${model.kernel} ${model.theta}`) {
      const factor = priorFactor(model.kernel, model.theta)
      pairs = normals.map((pair) => pair.map((one) => priorDraw(factor, one)))
      made = `${model.kernel} ${model.theta}`
    }
    const cos = Math.cos(turn)
    const sin = Math.sin(turn)
    return samplePaths(model, pairs.map(([a, b]) => a.map((value, i) => cos * value + sin * b[i])), at)
  }
}

function plotCard(name, resized) {
  const canvas = new CanvasPlot(resized)
  const title = h("h2")
  const blank = h("p", {class: "blank", hidden: true})
  const area = h("div", {class: "plot"}, canvas.element, blank)
  return {canvas, title, blank, area, element: h("section", {"data-plot": name}, h("header", {}, title), area)}
}

// `onLink` hears of every state that comes to rest, and `onGuess` of a tap while a lesson is asking.
export function createSandbox({hasExplore = false, onLink = () => {}, onGuess = () => {}}) {
  let state = readLink("")
  let scene = null  // of that state, once it is worked out
  let before = null  // the latest scene that was, whose θ serve during a drag
  let history = []  // for undo
  let asking = false  // whether a lesson wants a guess
  let onlyPoints = false  // whether a tap only moves the cursor, as in a stop that is about the cursor
  let lacksUndo = false  // whether a stop has left that button out of its controls
  let held = null  // the number of the observation that is dragged
  let start = null  // where the pointer and that observation were, when it was taken
  let restTimer = null
  let lastFrame = 0
  let moving = !matchMedia("(prefers-reduced-motion: reduce)").matches
  let turn = 0  // the angle of the sample paths on their loop
  let frame = null
  let stale = true  // whether more has changed than that angle
  let frames = 0
  let cost = 0  // milliseconds that a new scene last took, with all its plots
  const view = {cursor: null, guess: null, dragging: false, reach: 3.2, paths: []}
  const paths = movingPaths()

  const cards = Object.fromEntries(Object.keys(PLOTS).map((name) => [name, plotCard(name, repaint)]))
  const main = cards.main
  const controls = makeControls({change, edit, step, undo, canUndo: () => history.length > 0, hasExplore})
  const part = (names) => names.split(" ").map((name) => h("div", {"data-control": name}, controls[name].element))
  const column = (beside) => {
    const names = Object.keys(PLOTS).filter((name) => Boolean(PLOTS[name].beside) == beside)
    return h("div", {class: beside ? "beside" : "stack"}, names.map((name) => cards[name].element))
  }
  const sentence = h("p", {class: "sentence"})
  const spoken = h("p", {class: "spoken", "aria-live": "polite"})
  const handles = h("div", {class: "handles"})
  const motion = iconButton("Move the samples", MOTION[moving], () => {
    moving = !moving
    motion.replaceChildren(icon(MOTION[moving]))
    repaint()
  })
  const undoInTitle = h("button", {class: "quiet", hidden: true, onclick: undo}, "Undo")
  const element = h("div", {class: "sandbox"},
    h("div", {class: "top"}, sentence, h("div", {class: "actions"}, part("step undo clear another"))),
    h("div", {class: "knobs"}, part("theta fit noise kernel prior criterion rule")),
    h("div", {class: "figures"}, column(false), column(true)),
    h("div", {class: "bottom"}, part("layers explore")), h("p", {class: "how"}, HOW), spoken)
  const keys = KEYS.map(([sign, colour, label]) => h("span", {}, h("i", {style: `color:${colour}`, "aria-hidden": "true"}, sign), label))
  main.element.firstChild.append(motion, undoInTitle, h("div", {class: "keys"}, keys))
  main.area.append(handles)
  Object.assign(main.area, {tabIndex: 0, role: "application", ariaLabel: `The model. ${HOW}`})

  // `edit` is a change that can be undone.
  function change(changes) {
    state = {...state, ...changes}
    scene = null
    repaint()
  }

  function edit(changes) {
    history = [...history.slice(-99), {points: state.points, seed: state.seed}]
    change(changes)
  }

  function undo() {
    if (history.length) change(history.pop())
  }

  // In a drag on a slow device, the main plot follows at every frame, and the others take turns.
  const shownPlots = () => Object.keys(PLOTS).filter((name) => name == "main" || state.show.includes(PLOTS[name].layer))
  function due() {
    const others = shownPlots().slice(1)
    const hurried = view.dragging && cost > HURRIED_MS && others.length > 1
    return hurried ? ["main", others[frames % others.length]] : Object.keys(PLOTS)
  }

  // The scene of the state. In a drag each θ stays as it was, except while the likelihood has its turn.
  function current() {
    if (scene) return scene
    const kept = {}
    if (view.dragging) {
      kept.constraint = before.constraint
      if (!due().includes("likelihood")) kept.model = before.model
    }
    scene = sceneOf(state, kept)
    before = scene
    return scene
  }

  // Before a change by hand, measured values are fixed. They would otherwise follow the hidden function as it bends.
  const fixed = () => state.points.map(({x, y}, i) => ({x, y: y ?? current().ys[i]}))

  // An observation at this point, moved clear of the `others` and inside the plot.
  function placed([x, y], others) {
    const most = view.reach / HEADROOM
    return {x: freePlace(x, others), y: rounded(Math.min(Math.max(y, -most), most))}
  }

  function step() {
    if (state.points.length >= MOST_POINTS) return
    edit({points: [...state.points, {x: current().next, y: null}], show: [...new Set([...state.show, "criterion"])]})
  }

  function add(at) {
    if (asking) onGuess(at.map(rounded))
    else if (!onlyPoints && state.points.length < MOST_POINTS) edit({points: [...fixed(), placed(at, state.points)]})
  }

  const move = (i, at) => ({points: fixed().with(i, placed(at, state.points.toSpliced(i, 1)))})
  const without = (i) => ({points: fixed().toSpliced(i, 1)})

  // Handles are as large as a fingertip, and may overlap. So a press on any takes the observation that is nearest.
  handles.onpointerdown = (event) => {
    const {xs, ys} = current()
    const pointer = main.canvas.pointed(event)
    const [left, top] = main.canvas.toPixels(...pointer)
    const gaps = xs.map((x, i) => {
      const [itsLeft, itsTop] = main.canvas.toPixels(x, ys[i])
      return Math.hypot(itsLeft - left, itsTop - top)
    })
    held = gaps.indexOf(Math.min(...gaps))
    start = {pointer, own: [xs[held], ys[held]], x: event.clientX, y: event.clientY}
    event.preventDefault()  // or the handle on top would get the focus
    handles.children[held].focus({preventScroll: true, focusVisible: false})
    handles.children[held].setPointerCapture(event.pointerId)
  }

  function makeHandle(i) {
    const handle = h("button", {class: "handle"})
    let lastTap = -Infinity
    const isOff = ({clientX, clientY}) => {
      const {left, right, top, bottom} = main.area.getBoundingClientRect()
      return Math.max(left - clientX, clientX - right, top - clientY, clientY - bottom) > OFF_PLOT
    }
    handle.onpointermove = (event) => {
      if (!start || (!view.dragging && Math.hypot(event.clientX - start.x, event.clientY - start.y) < 3)) return
      const record = view.dragging ? change : edit
      view.dragging = true
      record(move(i, main.canvas.pointed(event).map((value, k) => start.own[k] + value - start.pointer[k])))
      handle.classList.toggle("leaving", isOff(event))
    }
    handle.onpointerup = handle.onpointercancel = (event) => {
      if (!start) return
      const lifted = event.type == "pointerup"
      const twice = lifted && !view.dragging && event.timeStamp - lastTap < 400
      if (twice) edit(without(i))
      else if (lifted && view.dragging && isOff(event)) change(without(i))
      lastTap = view.dragging || twice ? -Infinity : event.timeStamp
      view.dragging = false
      start = null
      handle.classList.remove("leaving")
      change({})
    }
    handle.onkeydown = (event) => {
      const arrow = ARROWS[event.key]
      const pace = event.shiftKey ? 0.1 : 1
      if (arrow) {
        const {xs, ys} = current()
        const record = event.repeat ? change : edit  // a held key is one step of undo
        record(move(i, [xs[i] + 0.01 * pace * arrow[0], ys[i] + 0.1 * pace * arrow[1]]))
      } else if (["Delete", "Backspace"].includes(event.key)) {
        edit(without(i))
        main.area.focus()
      } else return
      event.preventDefault()
      event.stopPropagation()
    }
    return handle
  }

  function point(cursor) {
    view.cursor = cursor == null ? null : Math.min(Math.max(cursor, 0), 1)
    repaint()
  }

  for (const [name, {area, canvas}] of Object.entries(cards)) {
    if (PLOTS[name].beside) continue
    area.onpointermove = area.onpointerdown = (event) => point(canvas.pointed(event)[0])
    area.onpointerleave = (event) => event.pointerType == "mouse" && point(null)
  }
  // The click that ends a removal lands on the plot, and must not add the observation again.
  let pressed = null
  main.area.addEventListener("pointerdown", (event) => { pressed = event.target == main.canvas.element ? event : null })
  main.area.onclick = (event) => {
    const at = main.canvas.pointed(event)
    const still = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) < 8
    if (still && main.canvas.holds(at)) add(at)
  }
  main.area.onkeydown = (event) => {
    if (event.target != main.area) return
    const arrow = ARROWS[event.key]
    const cursor = view.cursor ?? state.cursor
    if (arrow) point(cursor + 0.02 * arrow[0])
    else if (event.key == "Enter") add([cursor, current().assess([cursor]).f.mean[0]])
    else return
    event.preventDefault()
    event.stopPropagation()
  }
  element.onkeydown = (event) => {
    const command = event.ctrlKey || event.metaKey
    if (event.key == "z" && command) undo()
    else if (event.key == "n" && !command && controls.step.element.checkVisibility()) step()
  }

  function showHandles({xs, ys}) {
    const count = asking ? 0 : xs.length
    while (handles.children.length > count) handles.lastChild.remove()
    while (handles.children.length < count) handles.append(makeHandle(handles.children.length))
    for (const [i, handle] of [...handles.children].entries()) {
      if (view.dragging && i != held) continue
      const [left, top] = main.canvas.toPixels(xs[i], ys[i]).map(Math.round)
      update(handle.style, {transform: `translate(${left}px, ${top}px)`})
      update(handle, {ariaLabel: `Observation ${i + 1}: x = ${figure(xs[i], 3)}, f = ${figure(ys[i], 3)}`})
    }
  }

  function repaint() {
    stale = true
    frame ??= requestAnimationFrame(paint)
  }

  function paint(time) {
    frame = null
    if (!element.isConnected || !main.canvas.width) return
    const began = performance.now()
    const names = stale ? due() : ["main"]
    const whole = !scene && names.length == Object.keys(PLOTS).length
    const now = current()
    const sampled = state.show.includes("samples")
    const running = sampled && moving
    if (running) turn += 2 * Math.PI * Math.min(time - lastFrame, 50) / TURN_MS
    lastFrame = time
    if (!view.dragging) view.reach = Math.max(3.2, ...now.ys.map((y) => HEADROOM * Math.abs(y)))
    view.paths = sampled ? paths(now, turn) : []
    const shown = shownPlots()
    const last = shown.findLast((name) => !PLOTS[name].beside)
    const look = lookOf(element, STYLE.colours)
    for (const name of names) {
      const card = cards[name]
      update(card.element, {hidden: !shown.includes(name)})
      if (!shown.includes(name)) continue
      const {title = now.xs.length ? "Posterior" : "Prior", blank = "", ...drawing} = PLOTS[name].draw(now, view, name == last)
      update(card.title, {textContent: title})
      update(card.canvas.element, {ariaLabel: title})
      update(card.blank, {textContent: blank, hidden: !blank})
      card.canvas.paint(blank ? null : drawing, {...look, margins: [42 * look.zoom, 6, 0]})
    }
    if (stale) showHandles(now)
    if (stale && !view.dragging) {  // words that change at every frame cannot be read, and cost a layout each
      for (const control of Object.values(controls)) control.show(now, false)
      update(sentence, {textContent: sentenceOf(now)})
      for (const [i, key] of keys.entries()) update(key, {hidden: !(now.xs.length && state.show.includes(KEYS[i][3]))})
      update(undoInTitle, {hidden: !(lacksUndo && history.length)})
      update(motion, {hidden: !sampled, ariaPressed: String(moving)})
      clearTimeout(restTimer)
      restTimer = setTimeout(rest, REST_MS)
    }
    if (whole) cost = performance.now() - began
    if (stale) frames++
    if (stale && view.dragging && !whole) {
      clearTimeout(restTimer)
      restTimer = setTimeout(catchUp, REST_MS)
    }
    stale = false
    if (running) frame = requestAnimationFrame(paint)
  }

  // For the plots that missed their turn, once the pointer stands still.
  function catchUp() {
    cost = 0
    change({})
  }

  function rest() {
    controls.explore.show(current(), true)
    update(spoken, {textContent: sentence.textContent})
    tellLink()
  }

  function tellLink() {
    onLink(writeLink({...state, cursor: onlyPoints ? rounded(view.cursor ?? state.cursor) : state.cursor}))
  }

  // `only` names the controls of a lesson's stop; without it there are all. A faulty link throws, and changes nothing.
  function open({link, only = null, ask = false, guess = null}) {
    state = readLink(link)
    scene = null
    history = []
    asking = ask
    onlyPoints = Boolean(only) && link.includes("cursor=")
    lacksUndo = Boolean(only) && !only.includes("undo")
    Object.assign(view, {guess, cursor: link.includes("cursor=") ? state.cursor : null})
    element.querySelector(".figures").scrollTop = 0
    element.classList.toggle("lesson", Boolean(only))
    for (const holder of element.querySelectorAll("[data-control]")) holder.hidden = only && !only.includes(holder.dataset.control)
    repaint()
  }

  return {element, open, repaint, tellLink}
}
