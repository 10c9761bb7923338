// The sandbox's sliders, menus and buttons. Each is {element, show}, where `show` gets the scene.

import {figure} from "./drawings.js"
import {THETA_RANGE} from "./model.js"
import {exploreQuery} from "./scene.js"
import {MOST_POINTS} from "./state.js"

const LAYERS = {
  band: "Mean ± 2σ", samples: "Samples", kernel: "Kernel", likelihood: "Likelihood",
  criterion: "Criterion", front: "Front", constraint: "Constraint", truth: "Truth",
}
const MENUS = {
  kernel: ["Kernel", {gaussian: "Gaussian", matern52: "Matérn 5/2", matern32: "Matérn 3/2"}],
  prior: ["μ and σ", {learnt: "from the data", fixed: "0 and 1"}],
  criterion: ["Criterion", {"ei": "EI", "log-ei": "log EI", "pi": "PI", "lcb": "LCB"}],
  rule: ["Rule", {schonlau: "Schonlau's PF", socu: "SOCU's F", control: "F, with plugin control"}],
}

// The page is restyled for every write, even of the same value.
export function update(element, properties) {
  for (const [name, value] of Object.entries(properties)) if (element[name] !== value) element[name] = value
}

// `set` gets the slider's place, and `read` gives the place and its text for a scene.
function slider(label, [min, max], step, set, read) {
  const input = h("input", {type: "range", min, max, step, "aria-label": label, oninput: () => set(input.valueAsNumber)})
  const shown = h("output")
  return {
    element: h("label", {class: "slider"}, h("span", {}, label), input, shown),
    show(scene) {
      const [place, text] = read(scene)
      if (Math.abs(input.valueAsNumber - place) > step) input.value = place
      update(shown, {textContent: text})
      update(input, {ariaValueText: text})
    },
  }
}

function menu(name, change) {
  const [label, titles] = MENUS[name]
  const options = Object.entries(titles).map(([value, title]) => h("option", {value}, title))
  const select = h("select", {"aria-label": label, onchange: () => change({[name]: select.value})}, options)
  const element = h("label", {}, h("span", {}, label), select)
  return {
    element,
    show({state, criterion, constrained}) {
      update(select, {value: name == "criterion" ? criterion : state[name]})
      update(element, {hidden: {criterion: !state.show.includes("criterion"), rule: !constrained}[name] ?? false})
      for (const option of options) update(option, {disabled: constrained && ["pi", "lcb"].includes(option.value)})
    },
  }
}

// A button. `act` gets the latest scene, and `read` gives the button's properties for a scene.
function press(label, act, read = () => ({}), attributes = {}) {
  let latest = null
  const element = h("button", {onclick: () => act(latest), ...attributes}, label)
  const show = (scene) => {
    latest = scene
    update(element, read(scene))
  }
  return {element, show}
}

function group(parts, attributes) {
  const element = h("div", {role: "group", ...attributes}, parts.map((part) => part.element))
  const show = (scene) => parts.forEach((part) => part.show(scene))
  return {element, show}
}

// By the names that a lesson's `control` uses.
export function makeControls({change, edit, step, undo, canUndo, hasExplore}) {
  const layer = ([name, title]) => {
    const toggle = ({state}) => {
      const wanted = (one) => (one == name ? !state.show.includes(one) : state.show.includes(one))
      change({show: Object.keys(LAYERS).filter(wanted)})
    }
    return press(title, toggle, ({state}) => ({ariaPressed: String(state.show.includes(name))}))
  }
  const toggleFit = ({state, model}) => {
    if (state.theta == "fit") change({theta: model.theta})
    else change({theta: "fit", show: [...new Set([...state.show, "likelihood"])]})
  }
  const away = h("a", {class: "away", hidden: !hasExplore}, "Open in Explore")
  const theta = (power) => change({theta: Math.min(Number((10 ** power).toPrecision(3)), THETA_RANGE[1])})
  return {
    layers: group(Object.entries(LAYERS).map(layer), {class: "layers", "aria-label": "What is shown"}),
    theta: slider("θ", THETA_RANGE.map(Math.log10), 0.01, theta, ({model}) => [Math.log10(model.theta), figure(model.theta, 3)]),
    fit: press("Fit θ", toggleFit, ({state}) => ({ariaPressed: String(state.theta == "fit")}), {
      title: "Keep θ where the likelihood is largest",
    }),
    noise: slider("Noise", SETTINGS.noise.range, 0.01, (noise) => change({noise}), ({state: {noise}}) => [noise, noise ? `${noise} σ` : "none"]),
    ...Object.fromEntries(Object.keys(MENUS).map((name) => [name, menu(name, change)])),
    step: press("Take the next step", step, ({xs}) => ({disabled: xs.length >= MOST_POINTS}), {class: "primary", title: "Evaluate the hidden function there (N)"}),
    undo: press("Undo", undo, () => ({disabled: !canUndo()})),
    clear: press("Clear", () => edit({points: []}), ({xs}) => ({disabled: !xs.length})),
    another: press("Another function", ({state}) => edit({points: [], seed: (state.seed + 1) % SETTINGS.seed.range[1]})),
    explore: {element: away, show: (scene, resting) => resting && hasExplore && update(away, {href: `?${exploreQuery(scene)}`})},
  }
}
