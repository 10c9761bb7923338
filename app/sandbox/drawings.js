// The sandbox's plots, each as a drawing for canvas.js. STYLE holds the markers and colours of app/ui/style.py.

import {correlation, front, logChance, logDensity, logImprovement, THETA_RANGE} from "./model.js"
import {criterionName, FEWEST_TO_LEARN} from "./scene.js"

const ACROSS = [-0.02, 1.02]
const BELL_WIDTH = 0.085
const ON_BORDER = 0.125  // σ of g, within which F is above 0.9
const SQUEEZE = Math.LN10  // a log criterion is drawn linearly within a decade of its peak, and logarithmically below

export function figure(value, digits = 2) {
  const size = Math.abs(value)
  const text = size && (size < 1e-3 || size >= 1e5) ? value.toExponential(0).replace("e+", "e") : String(Number(value.toPrecision(digits)))
  return text.replaceAll("-", "−")
}

function roundTicks([low, high], most) {
  const rough = (high - low) / most, power = 10 ** Math.floor(Math.log10(rough))
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough), first = Math.ceil(low / step)
  return Array.from({length: Math.floor(high / step) - first + 1}, (_, i) => [(first + i) * step, figure((first + i) * step, 6)])
}

function spanOf(values, room = 0.08) {
  const low = Math.min(...values), high = Math.max(...values), size = high - low > 1e-9 ? high - low : 1
  return [low - room * size, high + room * size]
}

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
const observed = (name, points, size) => marks(name, points, name == "feasible" ? {size, fill: "ink", edge: "paper"} : {size, fill: "paper", edge: "ink", width: 1.8})
const readout = (text, limits) => ({at: [ACROSS[1], limits[1]], text, anchor: "top_right", shift: [-4, 3], halo: true})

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

const filledCurve = (at, values, floor, colour) => [areaOf(at, at.map(() => floor), values, colour, 0.2), curveOf(at, values, colour)]
const choosing = ({state, xs}) => xs.length > 0 && state.show.includes("criterion")
const guides = (scene, {cursor}) => [cursor != null && upright(cursor, "line"), choosing(scene) && upright(scene.next, STYLE.markers.next.edge, {opacity: 0.4})]
const frontColour = (place, count) => STYLE.front[Math.round(place / Math.max(count - 1, 1) * (STYLE.front.length - 1))]

function waiting(title, last, text) {
  return {title, x: alongX(last), y: {limits: [0, 1], ticks: []}, texts: [{at: [0.5, 0.5], text, anchor: "center_center", size: 13}]}
}

// The prediction at the cursor, as a bell on its side. The part of it below f_min is the improvement.
function bell(scene, cursor) {
  const {f: {mean: [m], sigma: [s]}} = scene.assess([cursor]), side = cursor > 0.88 ? -BELL_WIDTH : BELL_WIDTH
  const outline = (top) => {
    const zs = Array.from({length: 41}, (_, i) => -3.6 + i * (top + 3.6) / 40)
    const rim = zipped(zs.map((z) => cursor + side * Math.exp(logDensity(z) - logDensity(0))), zs.map((z) => m + z * s))
    return [cursor, m - 3.6 * s, ...rim, cursor, m + top * s]
  }
  const beaten = choosing(scene) && scene.fMin != null, lead = Math.min((scene.fMin - m) / s, 3.6)
  const words = [`m = ${figure(m)}`, `σ = ${figure(s)}`]
  if (beaten) words.push(`PI = ${Math.round(100 * Math.exp(logChance(m, s, scene.fMin)))}%`, `EI = ${figure(Math.exp(logImprovement(m, s, scene.fMin)))}`)
  return {
    words: words.join("    "),
    strokes: [
      {points: outline(3.6), colour: "paper", filled: true, opacity: 0.7},
      beaten && lead > -3.6 && {points: outline(lead), colour: STYLE.gain, filled: true, opacity: 0.85},
      {points: outline(3.6), colour: "ink", width: 1.2},
    ],
  }
}

function mainDrawing(scene, view, last) {
  const {state, at, f, xs, ys, gs, best, fMin, bCrit, next} = scene, shows = (layer) => state.show.includes(layer)
  const limits = [-view.reach, view.reach], belief = view.cursor != null && shows("band") && !view.dragging ? bell(scene, view.cursor) : null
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
      {points: onFront.flatMap((i) => [at[i], f.mean[i]]), marker: {shape: "circle", size: 6}, fills: onFront.map((_, i) => frontColour(i, onFront.length))},
      observed("feasible", those((i) => gs[i] <= 0), 13),
      observed("infeasible", those((i) => gs[i] > 0), 11),
      choosing(scene) && marks("best", those((i) => i === best), {size: 22}),
      choosing(scene) && marks("next", [next, scene.assess([next]).f.mean[0]]),
      view.guess && marks("probe", view.guess),
    ],
    texts: [
      belief && readout(belief.words, limits),
      beat && {at: [next < 0.5 ? 1 : 0, fMin], text: bCrit ? "to beat: best + b_crit" : "to beat", anchor: next < 0.5 ? "bottom_right" : "bottom_left", shift: [0, -2], halo: true},
    ],
  }
}

function kernelDrawing(scene, view, last) {
  const {at, xs, model: {kernel, theta}} = scene, centre = view.cursor ?? scene.state.cursor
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
  const {at, g, xs, gs, state} = scene, title = "Constraint g: feasible below 0"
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

function criterionDrawing(scene, view, last) {
  const {at, score, criterion, next} = scene, name = criterionName(scene)
  const title = {EI: "Expected improvement, EI", PI: "Probability of improvement, PI", LCB: "Lower confidence bound, m − 2σ"}[name] ?? name
  if (!scene.xs.length) return waiting(title, last, "There is nothing to improve on yet.")
  const top = scene.assess([next]).score[0]
  const height = {"log-ei": (value) => Math.asinh((value - top) / SQUEEZE), lcb: (value) => -value}[criterion] ?? Math.exp
  const heights = score.map(height), decade = Math.round(top / Math.LN10)
  const y = criterion == "log-ei"
    ? {limits: [-7, 1.2], ticks: [decade, -10, -100, -1000].filter((power) => power <= decade).map((power) => [height(power * Math.LN10), figure(power, 6)])}
    : axisOf(criterion == "lcb" ? spanOf(heights, 0.2) : [-0.12, 1.25].map((share) => share * Math.max(height(top), 1e-300)), 3)
  return {
    title: criterion == "log-ei" ? `log₁₀ ${name}, squeezed and clipped below` : title,
    x: alongX(last),
    y,
    strokes: [...guides(scene, view), ...filledCurve(at, heights, {"log-ei": -99, lcb: y.limits[1]}[criterion] ?? 0, "worth")],
    dots: [marks("next", [next, height(top)], {size: 14})],
  }
}

function likelihoodDrawing({likelihood, model}) {
  const title = "Log likelihood of θ"
  if (!likelihood) return {title, blank: `It takes ${FEWEST_TO_LEARN} observations to say anything of θ.`}
  // Squeezed, as a θ that cannot explain the data lies thousands below the peak.
  const top = Math.max(...likelihood.values, model.logLikelihood), height = (value) => Math.asinh((value - top) / 2)
  const heights = likelihood.values.map(height), floor = Math.max(Math.min(...heights, -1.5), -6)
  return {
    title,
    x: {limits: THETA_RANGE.map(Math.log10), ticks: [0, 1, 2, 3].map((power) => [power, String(10 ** power)]), label: "θ"},
    y: {limits: [floor, 0.4], ticks: [0, -2, -10, -100].map((below) => [height(top + below), below ? figure(below, 3) : "peak"])},
    strokes: [...filledCurve(likelihood.thetas.map(Math.log10), heights, -99, "sigma"), upright(Math.log10(model.theta), "muted", {dash: "dashed"})],
    dots: [observed("feasible", [Math.log10(model.theta), Math.max(height(model.logLikelihood), floor)], 12)],
  }
}

function frontDrawing(scene, {cursor}) {
  const {f, xs, next} = scene, title = "(m, −σ) front"
  if (!xs.length) return {title, blank: "Under the prior, all designs are alike."}
  const kept = front(f), doubts = f.sigma.map((sigma) => -sigma)
  const place = (x) => [scene.assess([x]).f].flatMap(({mean, sigma}) => [mean[0], -sigma[0]])
  return {
    title,
    x: axisOf(spanOf(f.mean), 5, "mean"),
    y: axisOf(spanOf(doubts), 4),
    strokes: [curveOf(f.mean, doubts, "muted", {width: 1, opacity: 0.6})],
    dots: [
      {points: kept.flatMap((i) => [f.mean[i], doubts[i]]), marker: {shape: "circle", size: 7}, fills: kept.map((_, i) => frontColour(i, kept.length))},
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
  const fitted = scene.assess(xs).f.mean, missed = !state.noise && ys.some((y, i) => Math.abs(y - fitted[i]) > 0.03)
  if (missed) return "No function this smooth passes through these observations. Raise θ, allow some noise, or choose a rougher kernel."
  if (!choosing(scene)) return "Drag an observation, and the belief follows. Drag it off the plot to remove it."
  const {f: {mean: [m], sigma: [s]}, g} = scene.assess([next]), name = criterionName(scene)
  const choice = `${name} is ${name == "LCB" ? "lowest" : "largest"} at x = ${next.toFixed(3)}`
  if (fMin == null) return `No observation is feasible yet, so f is ignored. ${choice}.`
  const parts = [`${choice}, where the model expects ${figure(m, 3)} ± ${figure(2 * s)} (2σ) against ${figure(fMin, 3)} to beat.`]
  if (g) parts.push(`That is ${g.mean[0] > ON_BORDER * g.sigma[0] ? "outside" : "on or within"} the predicted border.`)
  if (bCrit) parts.push(`Plugin control raised the value to beat by b_crit = ${figure(bCrit)}.`)
  if (model.assumed && state.prior != "fixed") parts.push("With so little data, μ = 0 and σ = 1 are assumed.")
  return parts.join(" ")
}
