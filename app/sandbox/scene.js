// All that follows from the sandbox's state: the models, the curves, and the next design.

import {hiddenProblem} from "./hidden.js"
import {criticalRise, fit, largest, likelihoodCurve, likeliestTheta, logChance, logFeasibility, logImprovement, lowerBound, predict} from "./model.js"
import {rounded} from "./state.js"

export const FEWEST_TO_LEARN = 3  // observations, from which μ, σ and θ can be estimated
const LEAST_NUGGET = 1e-8  // below it, rounding would make the paths shiver
const EVEN = Array.from({length: 251}, (_, i) => i / 250)

function modelOf(xs, ys, {kernel, theta, noise, prior}, wantsCurve) {
  const telling = xs.length >= FEWEST_TO_LEARN && Math.max(...ys) > Math.min(...ys)
  const settings = {kernel, theta: theta == "fit" ? Number(SETTINGS.theta.usual) : theta, nugget: Math.max(noise ** 2, LEAST_NUGGET)}
  const model = fit(xs, ys, {...settings, assumed: prior == "fixed" || !telling})
  const likelihood = telling && (wantsCurve || theta == "fit") ? likelihoodCurve(model) : null
  if (!(likelihood && theta == "fit")) return {model, likelihood}
  return {model: fit(xs, ys, {...model, theta: Number(likeliestTheta(model, likelihood).toPrecision(3))}), likelihood}
}

// σ has a cusp at each observation, and a late peak lies between two that are close.
function nodes(xs) {
  const sorted = xs.toSorted((a, b) => a - b), middles = sorted.slice(1).map((x, i) => rounded((x + sorted[i]) / 2))
  return [...new Set([...EVEN, ...xs, ...middles])].sort((a, b) => a - b)
}

// θ is costly to fit, so during a drag `kept` may hold the `constraint` and the `model` of an earlier scene, whose θ stay.
export function sceneOf(state, kept = {}) {
  const problem = hiddenProblem(state), constrained = state.show.includes("constraint")
  const xs = state.points.map(({x}) => x), ys = state.points.map(({x, y}) => y ?? problem.measure(x))
  const gs = xs.map((x) => (constrained ? rounded(problem.g(x)) : -1)), at = nodes(xs)
  const {model, likelihood} = modelOf(xs, ys, {...state, theta: kept.model?.theta ?? state.theta}, !kept.model && state.show.includes("likelihood"))
  const constraint = constrained && xs.length ? modelOf(xs, gs, {...state, theta: kept.constraint?.theta ?? "fit"}).model : null

  // With none feasible, Schonlau measures from the design nearest to feasible, and SOCU maximises F alone.
  const anyFeasible = gs.some((g) => g <= 0)
  const leader = largest(anyFeasible ? ys.map((y, i) => (gs[i] <= 0 ? -y : -Infinity)) : gs.map((g) => -g))
  const bCrit = constraint && anyFeasible && state.rule == "control" ? criticalRise(model, constraint, xs[leader]) : 0
  const improving = xs.length > 0 && (anyFeasible || state.rule == "schonlau"), fMin = improving ? ys[leader] + bCrit : null
  const criterion = constrained && state.criterion != "log-ei" ? "ei" : state.criterion

  // The score is what is maximised: a natural logarithm, or else −LCB.
  function assess(places) {
    const f = predict(model, places), g = constraint && predict(constraint, places)
    const feasibility = g && g.mean.map((mean, i) => logFeasibility(mean, g.sigma[i], state.rule))
    const score = f.mean.map((mean, i) => {
      if (criterion == "lcb") return -lowerBound(mean, f.sigma[i])
      const gain = improving ? (criterion == "pi" ? logChance : logImprovement)(mean, f.sigma[i], fMin) : 0
      return gain + (feasibility?.[i] ?? 0)
    })
    return {f, g, feasibility, score}
  }

  const curves = assess(at)
  const peak = (places, score) => places[largest(score.map((value, i) => (xs.includes(places[i]) ? -Infinity : value)))]
  const coarse = xs.length ? peak(at, curves.score) : 0.5
  const close = Array.from({length: 41}, (_, i) => rounded(coarse + (i - 20) * 1e-4)).filter((x) => x >= 0 && x <= 1)
  const next = xs.length ? peak(close, assess(close).score) : coarse
  const best = anyFeasible ? leader : null
  return {state, problem, xs, ys, gs, at, model, constraint, likelihood, constrained, criterion, best, fMin, bCrit, next, assess, ...curves}
}

export function criterionName({criterion, constrained, fMin, xs, state}) {
  const weight = state.rule == "schonlau" ? "PF" : "F"
  if (constrained) return fMin == null && xs.length ? weight : `EI·${weight}`
  return {pi: "PI", lcb: "LCB"}[criterion] ?? "EI"
}

// The query with which Explore goes on from the same observations, on the same hidden function.
export function exploreQuery({state, problem, xs, ys, gs, model, constrained, criterion}) {
  const {objective, constraint} = problem.formulas(), constraints = constrained ? [constraint] : []
  const responses = [["f", 1, 0], ...constraints.map(() => ["g", 1, 0])]
  const recipe = {kind: "formulas", objective, constraints, bounds: [[0, 1]], names: ["x"], responses, tolerance: 0}
  const link = {recipe: JSON.stringify(recipe), kernel: model.kernel, nugget: model.nugget, initial: xs.length || 4, step: 1, ...(
    constrained
      ? {algorithm: {control: "socu", socu: "socu-no-pc", schonlau: "schonlau"}[state.rule]}
      : {algorithm: "ego", criterion: criterion.replace("log-", "")})}
  if (state.theta != "fit") link.theta = state.theta
  if (xs.length) link.edits = JSON.stringify({0: {x: xs.map((x) => [x]), y: ys.map((y, i) => (constrained ? [y, gs[i]] : [y]))}})
  return String(new URLSearchParams(link))
}
