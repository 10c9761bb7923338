// The sandbox's plots, each as a drawing for canvas.js. STYLE holds the markers and colours of core/drawing/style.py.
// A plot is drawn from the `scene`, the `view` (the cursor, a drag, the sample paths), and whether it is the `last`
// of the stack, which alone labels the x axis. In a list of strokes, dots or texts, whatever is false is left out.

import {correlation, front, logChance, logDensity, logImprovement, THETA_RANGE} from "./model.js"
import {criterionName, FEWEST_TO_LEARN} from "./scene.js"

const ACROSS = [-0.02, 1.02]
const BELL_WIDTH = 0.085
const BELL_REACH = 3.6  // σ each way
const FLAT_BELL = 0.005  // with a smaller σ, as at an observation, the bell would be a stray dash
const ON_BORDER = 0.125  // σ of g, within which F is above 0.9
const SQUEEZE = Math.LN10  // a log criterion is drawn linearly within a decade of its peak, and logarithmically below

export function figure(value, digits = 2) {
  const size = Math.abs(value)
  const needsExponent = size > 0 && (size < 1e-3 || size >= 1e5)
  const text = needsExponent ? value.toExponential(0).replace("e+", "e") : String(Number(value.toPrecision(digits)))
  return text.replaceAll("-", "−")
}

// About so many ticks, each a place and its label, in steps of 1, 2 or 5 times a power of ten.
function roundTicks([low, high], most) {
  const rough = (high - low) / most
  const power = 10 ** Math.floor(Math.log10(rough))
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough)
  const first = Math.ceil(low / step)
  const places = Array.from({length: Math.floor(high / step) - first + 1}, (_, i) => (first + i) * step)
  return places.map((place) => [place, figure(place, 6)])
}

function spanOf(values, room = 0.08) {
  const low = Math.min(...values)
  const high = Math.max(...values)
  const size = high - low > 1e-9 ? high - low : 1
  return [low - room * size, high + room * size]
}

// Points as canvas.js takes them: x0, y0, x1, y1, ...
function zipped(xs, ys) {
  const points = new Float64Array(2 * xs.length)
  for (let i = 0; i < xs.length; i++) {
    points[2 * i] = xs[i]
    points[2 * i + 1] = ys[i]
  }
  return points
}

const axisOf = (limits, most, label = "") => ({limits, ticks: roundTicks(limits, most), label})
const alongX = (last) => ({...axisOf(ACROSS, 6), shown: last})
const curveOf = (xs, ys, colour, more) => ({points: zipped(xs, ys), colour, width: 2.2, ...more})
const upright = (x, colour, more) => ({points: [x, -1e3, x, 1e3], colour, width: 1, ...more})
const level = (y, colour, more) => ({points: [-1, y, 2, y], colour, width: 1, ...more})
const marks = (name, points, more) => ({points, marker: {...STYLE.markers[name], ...more}})
const readout = (text, limits) => ({at: [ACROSS[1], limits[1]], text, anchor: "top_right", shift: [-4, 3], halo: true})

function observed(name, points, size) {
  if (name == "feasible") return marks(name, points, {size, fill: "ink", edge: "paper"})
  return marks(name, points, {size, fill: "paper", edge: "ink", width: 1.8})
}

// The area between two curves: along the low one, and back along the high one.
function areaOf(xs, low, high, colour, opacity) {
  const points = new Float64Array(4 * xs.length)
  points.set(zipped(xs, low))
  points.set(zipped(high, xs).reverse(), 2 * xs.length)
  return {points, colour, filled: true, opacity}
}

function bandOf(at, {mean, sigma}, colour) {
  const edge = (by) => mean.map((value, i) => value + by * sigma[i])
  return [areaOf(at, edge(-2), edge(2), colour, 0.16), curveOf(at, mean, colour, {width: 2.6})]
}

function filledCurve(at, values, floor, colour) {
  return [areaOf(at, at.map(() => floor), values, colour, 0.2), curveOf(at, values, colour)]
}

// Whether the next design is on show.
const choosing = ({state, xs}) => xs.length > 0 && state.show.includes("criterion")

// The upright lines through all the stacked plots: at the cursor, and at the next design.
function guides(scene, {cursor}) {
  return [
    cursor != null && upright(cursor, "line"),
    choosing(scene) && upright(scene.next, STYLE.markers.next.edge, {opacity: 0.4}),
  ]
}

// The dots of a front. `rows` are its places among `xs` and `ys`, and their colours run along it.
function frontDots(rows, xs, ys, size) {
  const colourAt = (place) => STYLE.front[Math.round(place / Math.max(rows.length - 1, 1) * (STYLE.front.length - 1))]
  return {
    points: rows.flatMap((i) => [xs[i], ys[i]]),
    marker: {shape: "circle", size},
    fills: rows.map((_, place) => colourAt(place)),
  }
}

// The mean, the σ and any constraint's prediction at one place.
function predictionAt(scene, x) {
  const {f, g} = scene.assess([x])
  return {m: f.mean[0], s: f.sigma[0], g}
}

function waiting(title, last, text) {
  return {title, x: alongX(last), y: {limits: [0, 1], ticks: []}, texts: [{at: [0.5, 0.5], text, anchor: "center_center", size: 13}]}
}

// The prediction at the cursor, as a bell on its side. The part of it below f_min is the improvement.
function bell(scene, cursor) {
  const {m, s} = predictionAt(scene, cursor)
  const width = cursor > 0.88 ? -BELL_WIDTH : BELL_WIDTH  // near the right edge it faces left
  // From the bell's low end up to so many σ from the mean.
  const outline = (top) => {
    const zs = Array.from({length: 41}, (_, i) => -BELL_REACH + i * (top + BELL_REACH) / 40)
    const across = zs.map((z) => cursor + width * Math.exp(logDensity(z) - logDensity(0)))
    const up = zs.map((z) => m + z * s)
    return [cursor, m - BELL_REACH * s, ...zipped(across, up), cursor, m + top * s]
  }
  const showsGain = choosing(scene) && scene.fMin != null
  const lead = Math.min((scene.fMin - m) / s, BELL_REACH)
  const words = [`m = ${figure(m)}`, `σ = ${figure(s)}`]
  if (showsGain) {
    const chance = Math.exp(logChance(m, s, scene.fMin))
    const gain = Math.exp(logImprovement(m, s, scene.fMin))
    words.push(`PI = ${Math.round(100 * chance)}%`, `EI = ${figure(gain)}`)
  }
  return {
    words: words.join("    "),
    strokes: s < FLAT_BELL ? [] : [
      {points: outline(BELL_REACH), colour: "paper", filled: true, opacity: 0.7},
      showsGain && lead > -BELL_REACH && {points: outline(lead), colour: STYLE.gain, filled: true, opacity: 0.85},
      {points: outline(BELL_REACH), colour: "ink", width: 1.2},
    ],
  }
}

// The label of f_min stands at the end that is farther from the next design.
function toBeatLabel({next, fMin, bCrit}) {
  const label = {text: bCrit ? "to beat, raised by plugin control" : "to beat", shift: [0, -2], halo: true}
  if (next < 0.5) return {...label, at: [1, fMin], anchor: "bottom_right"}
  return {...label, at: [0, fMin], anchor: "bottom_left"}
}

function mainDrawing(scene, view, last) {
  const {state, at, f, xs, ys, gs, best, fMin, bCrit, next} = scene
  const shows = (layer) => state.show.includes(layer)
  const limits = [-view.reach, view.reach]
  const belief = view.cursor != null && shows("band") && !view.dragging ? bell(scene, view.cursor) : null
  const those = (wanted) => xs.flatMap((x, i) => (wanted(i) ? [x, ys[i]] : []))
  const onFront = shows("front") && xs.length ? front(f) : []
  const beat = choosing(scene) && fMin != null && scene.criterion != "lcb"
  return {
    x: alongX(last),
    y: axisOf(limits, 7),
    strokes: [
      ...guides(scene, view),
      ...view.paths.map((path, i) => curveOf(at, path, STYLE.paths[i], {width: shows("band") ? 1 : 1.8})),
      shows("truth") && curveOf(at, scene.problem.f(at), "muted", {dash: "dashed", width: 1.7}),
      ...shows("band") ? bandOf(at, f, "mean") : [],
      beat && level(fMin, STYLE.gain, {dash: "dashed", width: 1.5}),
      beat && bCrit > 0 && level(fMin - bCrit, STYLE.gain, {dash: "dotted", width: 1.5}),
      ...belief?.strokes ?? [],
    ],
    dots: [
      frontDots(onFront, at, f.mean, 6),
      observed("feasible", those((i) => gs[i] <= 0), 13),
      observed("infeasible", those((i) => gs[i] > 0), 11),
      choosing(scene) && marks("best", those((i) => i === best), {size: 22}),
      choosing(scene) && marks("next", [next, scene.assess([next]).f.mean[0]]),
      view.guess && marks("probe", view.guess),
    ],
    texts: [
      belief && readout(belief.words, limits),
      beat && toBeatLabel(scene),
    ],
  }
}

function kernelDrawing(scene, view, last) {
  const {at, xs, model: {kernel, theta}} = scene
  const centre = view.cursor ?? scene.state.cursor
  const slice = (places) => places.map((x) => correlation(kernel, theta, x - centre))
  return {
    title: `Correlation with the value at x = ${centre.toFixed(2)}`,
    x: alongX(last),
    y: axisOf([-0.08, 1.12], 2),
    strokes: [upright(centre, "line"), ...filledCurve(at, slice(at), 0, "sigma")],
    dots: [observed("feasible", zipped(xs, slice(xs)), 8)],
  }
}

function constraintDrawing(scene, view, last) {
  const {at, g, xs, gs, state} = scene
  const title = "Constraint g: feasible below 0"
  if (!g) return waiting(title, last, "Each observation will measure g too.")
  const those = (feasible) => xs.flatMap((x, i) => (gs[i] <= 0 == feasible ? [x, gs[i]] : []))
  return {
    title,
    x: alongX(last),
    y: axisOf([-1.9, 1.9], 4),
    strokes: [
      ...guides(scene, view), level(0, "muted"), ...bandOf(at, g, "feasibility"),
      state.show.includes("truth") && curveOf(at, at.map(scene.problem.g), "muted", {dash: "dashed", width: 1.7}),
    ],
    dots: [observed("feasible", those(true), 8), observed("infeasible", those(false), 7)],
  }
}

function feasibilityDrawing(scene, view, last) {
  const title = scene.state.rule == "schonlau" ? "Probability of feasibility, PF" : "SOCU's feasibility, F"
  if (!scene.g) return waiting(title, last, "It needs an observation.")
  const strokes = [...guides(scene, view), ...filledCurve(scene.at, scene.feasibility.map(Math.exp), 0, "feasibility")]
  return {title, x: alongX(last), y: axisOf([-0.08, 1.12], 2), strokes}
}

// How a criterion is drawn, given its `top` score: the `height` of a score, the axis `y`, and the `floor` of its area.
function criterionScale({criterion, score}, top) {
  if (criterion == "log-ei") {
    const height = (value) => Math.asinh((value - top) / SQUEEZE)
    const decade = Math.round(top / Math.LN10)
    const powers = [decade, -10, -100, -1000].filter((power) => power <= decade)
    const ticks = powers.map((power) => [height(power * Math.LN10), figure(power, 6)])
    return {height, y: {limits: [-7, 1.2], ticks}, floor: -99}
  }
  if (criterion == "lcb") {  // lower is better, so its area hangs from the top
    const height = (value) => -value
    const y = axisOf(spanOf(score.map(height), 0.2), 3)
    return {height, y, floor: y.limits[1]}
  }
  const peak = Math.max(Math.exp(top), 1e-300)
  return {height: Math.exp, y: axisOf([-0.12 * peak, 1.25 * peak], 3), floor: 0}
}

function criterionDrawing(scene, view, last) {
  const {at, score, criterion, next} = scene
  const name = criterionName(scene)
  const titles = {EI: "Expected improvement, EI", PI: "Probability of improvement, PI", LCB: "Lower confidence bound, m − 2σ"}
  const title = titles[name] ?? name
  if (!scene.xs.length) return waiting(title, last, "There is nothing to improve on yet.")
  const top = scene.assess([next]).score[0]
  const {height, y, floor} = criterionScale(scene, top)
  return {
    title: criterion == "log-ei" ? `log₁₀ ${name}, squeezed and clipped below` : title,
    x: alongX(last),
    y,
    strokes: [...guides(scene, view), ...filledCurve(at, score.map(height), floor, "worth")],
    dots: [marks("next", [next, height(top)], {size: 14})],
  }
}

function likelihoodDrawing({likelihood, model}) {
  const title = "Log likelihood of θ"
  if (!likelihood) return {title, blank: `It takes ${FEWEST_TO_LEARN} observations to say anything of θ.`}
  // Squeezed, as a θ that cannot explain the data lies thousands below the peak.
  const top = Math.max(...likelihood.values, model.logLikelihood)
  const height = (value) => Math.asinh((value - top) / 2)
  const heights = likelihood.values.map(height)
  const floor = Math.max(Math.min(...heights, -1.5), -6)
  const xTicks = [0, 1, 2, 3].map((power) => [power, String(10 ** power)])
  const yTicks = [0, -2, -10, -100].map((below) => [height(top + below), below ? figure(below, 3) : "peak"])
  const chosen = Math.log10(model.theta)
  return {
    title,
    x: {limits: THETA_RANGE.map(Math.log10), ticks: xTicks, label: "θ"},
    y: {limits: [floor, 0.4], ticks: yTicks},
    strokes: [
      ...filledCurve(likelihood.thetas.map(Math.log10), heights, -99, "sigma"),
      upright(chosen, "muted", {dash: "dashed"}),
    ],
    dots: [observed("feasible", [chosen, Math.max(height(model.logLikelihood), floor)], 12)],
  }
}

function frontDrawing(scene, {cursor}) {
  const {f, xs, next} = scene
  const title = "(m, −σ) front"
  if (!xs.length) return {title, blank: "Under the prior, all designs are alike."}
  const kept = front(f)
  const doubts = f.sigma.map((sigma) => -sigma)
  const place = (x) => {
    const {m, s} = predictionAt(scene, x)
    return [m, -s]
  }
  return {
    title,
    x: axisOf(spanOf(f.mean), 5, "mean"),
    y: axisOf(spanOf(doubts), 4),
    strokes: [curveOf(f.mean, doubts, "muted", {width: 1, opacity: 0.6})],
    dots: [
      frontDots(kept, f.mean, doubts, 7),
      choosing(scene) && marks("next", place(next), {size: 17}),
      cursor != null && marks("probe", place(cursor), {size: 10}),
    ],
  }
}

// Each plot, with the layer that shows it. Those that are `beside` do not share the x axis.
export const PLOTS = {
  main: {draw: mainDrawing},
  kernel: {draw: kernelDrawing, layer: "kernel"},
  constraint: {draw: constraintDrawing, layer: "constraint"},
  feasibility: {draw: feasibilityDrawing, layer: "constraint"},
  criterion: {draw: criterionDrawing, layer: "criterion"},
  likelihood: {draw: likelihoodDrawing, layer: "likelihood", beside: true},
  front: {draw: frontDrawing, layer: "front", beside: true},
}

export function sentenceOf(scene) {
  const {xs, ys, model, next, fMin, bCrit, state} = scene
  if (!xs.length) return "This is the prior: what the model believes before any result. Tap the plot to add an observation."
  const fitted = scene.assess(xs).f.mean
  const missed = !state.noise && ys.some((y, i) => Math.abs(y - fitted[i]) > 0.03)
  if (missed) return "No function this smooth passes through these observations. Raise θ, allow some noise, or choose a rougher kernel."
  if (!choosing(scene)) return "Drag an observation, and the belief follows. Drag it off the plot to remove it."
  const {m, s, g} = predictionAt(scene, next)
  const name = criterionName(scene)
  const choice = `${name} is ${name == "LCB" ? "lowest" : "largest"} at x = ${next.toFixed(3)}`
  if (fMin == null) return `No observation is feasible yet, so f is ignored. ${choice}.`
  const parts = [`${choice}, where the model expects ${figure(m, 3)} ± ${figure(2 * s)} (2σ) against ${figure(fMin, 3)} to beat.`]
  if (g) parts.push(`That is ${g.mean[0] > ON_BORDER * g.sigma[0] ? "outside" : "on or within"} the predicted border.`)
  if (bCrit) parts.push(`Plugin control raised the value to beat by b_crit = ${figure(bCrit)}.`)
  if (model.assumed && state.prior != "fixed") parts.push("With so little data, μ = 0 and σ = 1 are assumed.")
  return parts.join(" ")
}
