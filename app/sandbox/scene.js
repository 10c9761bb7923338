// All that follows from the sandbox's state: the models, the curves, and the next design.

import {hiddenProblem} from "./hidden.js"
import {criticalRise, fit, largest, likelihoodCurve, likeliestTheta, logChance, logFeasibility, logImprovement, lowerBound, predict} from "./model.js"
import {rounded} from "./state.js"

export const FEWEST_TO_LEARN = 3  // observations, from which μ, σ and θ can be estimated
const LEAST_NUGGET = 1e-8  // below it, rounding would make the paths shiver
const EVEN = Array.from({length: 251}, (_, i) => i / 250)  // the places at which curves are drawn

// The Kriging model of the results `ys` at `xs`, and its likelihood as a curve over θ, if that is wanted or needed.
function modelOf(xs, ys, {kernel, theta, noise, prior}, wantsCurve) {
  const canLearn = xs.length >= FEWEST_TO_LEARN && Math.max(...ys) > Math.min(...ys)
  const fitsTheta = theta == "fit"
  const model = fit(xs, ys, {
    kernel,
    theta: fitsTheta ? Number(SETTINGS.theta.usual) : theta,
    nugget: Math.max(noise ** 2, LEAST_NUGGET),
    assumed: prior == "fixed" || !canLearn,
  })
  if (!canLearn || !(wantsCurve || fitsTheta)) return {model, likelihood: null}
  const likelihood = likelihoodCurve(model)
  if (!fitsTheta) return {model, likelihood}
  const likeliest = Number(likeliestTheta(model, likelihood).toPrecision(3))
  return {model: fit(xs, ys, {...model, theta: likeliest}), likelihood}
}

// The places at which to draw. σ has a cusp at each observation, and a late peak lies between two that are close.
function nodes(xs) {
  const sorted = xs.toSorted((a, b) => a - b)
  const middles = sorted.slice(1).map((x, i) => rounded((x + sorted[i]) / 2))
  return [...new Set([...EVEN, ...xs, ...middles])].sort((a, b) => a - b)
}

// The number of the best feasible observation, or else of the one that is nearest to feasible.
function leaderOf(ys, gs) {
  if (gs.some((g) => g <= 0)) return largest(ys.map((y, i) => (gs[i] <= 0 ? -y : -Infinity)))
  return largest(gs.map((g) => -g))
}

// Where the score is highest, except at the observations `xs`: first among the places `at`, and then close to the best.
function nextDesign(xs, at, scores, assess) {
  if (xs.length == 0) return 0.5
  const peak = (places, values) => {
    const ofNewPlaces = values.map((value, i) => (xs.includes(places[i]) ? -Infinity : value))
    return places[largest(ofNewPlaces)]
  }
  const coarse = peak(at, scores)
  const close = Array.from({length: 41}, (_, i) => rounded(coarse + (i - 20) * 1e-4)).filter((x) => x >= 0 && x <= 1)
  return peak(close, assess(close).score)
}

// The scene of a state. Among its members, `xs`, `ys` and `gs` are the observations, `fMin` is the value to beat, and
// `f`, `g`, `feasibility` and `score` are the curves over the places `at`.
// θ is costly to fit, so during a drag `kept` may hold the `constraint` and the `model` of an earlier scene, whose θ stay.
export function sceneOf(state, kept = {}) {
  const problem = hiddenProblem(state)
  const constrained = state.show.includes("constraint")
  const xs = state.points.map(({x}) => x)
  const ys = state.points.map(({x, y}) => y ?? problem.measure(x))
  const gs = xs.map((x) => (constrained ? rounded(problem.g(x)) : -1))

  const wantsCurve = !kept.model && state.show.includes("likelihood")
  const {model, likelihood} = modelOf(xs, ys, {...state, theta: kept.model?.theta ?? state.theta}, wantsCurve)
  let constraint = null
  if (constrained && xs.length) constraint = modelOf(xs, gs, {...state, theta: kept.constraint?.theta ?? "fit"}).model

  // With none feasible, Schonlau measures from the design nearest to feasible, and SOCU maximises F alone.
  const anyFeasible = gs.some((g) => g <= 0)
  const leader = leaderOf(ys, gs)
  const best = anyFeasible ? leader : null
  let bCrit = 0  // by which plugin control raises the value to beat
  if (constraint && anyFeasible && state.rule == "control") bCrit = criticalRise(model, constraint, xs[leader])
  const improving = xs.length > 0 && (anyFeasible || state.rule == "schonlau")
  const fMin = improving ? ys[leader] + bCrit : null
  const criterion = constrained && state.criterion != "log-ei" ? "ei" : state.criterion

  function logGain(mean, sigma) {
    if (!improving) return 0
    if (criterion == "pi") return logChance(mean, sigma, fMin)
    return logImprovement(mean, sigma, fMin)
  }

  // The predictions at some places. The score is what is maximised: a natural logarithm, or else −LCB.
  function assess(places) {
    const f = predict(model, places)
    const g = constraint && predict(constraint, places)
    const feasibility = g && g.mean.map((mean, i) => logFeasibility(mean, g.sigma[i], state.rule))
    const score = f.mean.map((mean, i) => {
      if (criterion == "lcb") return -lowerBound(mean, f.sigma[i])
      return logGain(mean, f.sigma[i]) + (feasibility?.[i] ?? 0)
    })
    return {f, g, feasibility, score}
  }

  const at = nodes(xs)
  const curves = assess(at)
  const next = nextDesign(xs, at, curves.score, assess)
  return {
    state, problem, xs, ys, gs,
    model, constraint, likelihood, constrained,
    criterion, best, fMin, bCrit, next,
    at, assess, ...curves,
  }
}

// What a scene maximises, such as "EI·PF".
export function criterionName({criterion, constrained, fMin, xs, state}) {
  if (!constrained) return {pi: "PI", lcb: "LCB"}[criterion] ?? "EI"
  const weight = state.rule == "schonlau" ? "PF" : "F"
  const seeksFeasibility = fMin == null && xs.length > 0
  return seeksFeasibility ? weight : `EI·${weight}`
}

// The query with which Explore goes on from the same observations, on the same hidden function.
export function exploreQuery({state, problem, xs, ys, gs, model, constrained, criterion}) {
  const {objective, constraint} = problem.formulas()
  const constraints = []
  const responses = [["f", 1, 0]]  // each with its sign and its limit
  if (constrained) {
    constraints.push(constraint)
    responses.push(["g", 1, 0])
  }
  const recipe = {kind: "formulas", objective, constraints, bounds: [[0, 1]], names: ["x"], responses, tolerance: 0}
  const link = {recipe: JSON.stringify(recipe), kernel: model.kernel, nugget: model.nugget, initial: xs.length || 4, step: 1}
  if (constrained) {
    link.algorithm = {control: "socu", socu: "socu-no-pc", schonlau: "schonlau"}[state.rule]
  } else {
    link.algorithm = "ego"
    link.criterion = criterion.replace("log-", "")
  }
  if (state.theta != "fit") link.theta = state.theta
  if (xs.length) {  // the observations are the run's step 0
    const results = ys.map((y, i) => (constrained ? [y, gs[i]] : [y]))
    link.edits = JSON.stringify({0: {x: xs.map((x) => [x]), y: results}})
  }
  return String(new URLSearchParams(link))
}
