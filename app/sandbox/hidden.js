// The hidden function and its constraint, which "Take the next step" evaluates.

import {correlation, fit, largest, predict} from "./model.js"
import {rounded} from "./state.js"

const BEND = 10  // how quickly a placed observation's pull on the hidden function fades
const WAVES = [{height: 0.6, slowest: 4}, {height: 0.9, slowest: 11}, {height: 0.6, slowest: 17}]
const BUMP_THETA = 45  // of the constraint's Gaussian bump, which then forbids about a quarter of the range
const BUMP_OFFSET = 0.07  // from the deepest dip outwards, so that the inner border is close to that dip
const LEHMER_MODULUS = 2147483647
const LEHMER_FACTOR = 48271

// A function that gives seeded numbers from 0 to 1, by Lehmer's generator.
export function randomNumbers(seed) {
  let state = 1 + Math.round(seed) % (LEHMER_MODULUS - 1)
  const next = () => {
    state = state * LEHMER_FACTOR % LEHMER_MODULUS
    return state / LEHMER_MODULUS
  }
  // Neighbouring seeds would otherwise give related numbers.
  for (let i = 0; i < 3; i++) {
    const mixed = state ^ (state >>> 13)
    state = 1 + (mixed + Math.floor(next() * 1e9)) % (LEHMER_MODULUS - 1)
  }
  return next
}

// So many standard normal numbers, by Box and Muller's method.
export function normalNumbers(seed, count) {
  const next = randomNumbers(seed)
  return Float64Array.from({length: count}, () => Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next()))
}

// Sine waves that nearly share one trough, so that one dip of their sum is the deepest.
function randomWaves(seed) {
  const next = randomNumbers(seed)
  const trough = 0.2 + 0.6 * next()
  return WAVES.map(({height, slowest}) => {
    const pace = rounded(slowest + 3 * next())
    const shift = rounded(-pace * trough - Math.PI / 2 + 1.6 * (next() - 0.5))
    return {height, pace, shift}
  })
}

// Three waves, bent so that they pass through the observations that the visitor placed.
// `f` takes a list of places and `g` one place. `measure` is f with its noise, and `formulas` gives f and g as texts.
export function hiddenProblem({seed, points, noise}) {
  const waves = randomWaves(seed)
  const plain = (x) => waves.reduce((sum, {height, pace, shift}) => sum + height * Math.sin(pace * x + shift), 0)

  // The bend is a Kriging model of how far the placed observations are from the waves.
  const placed = points.filter(({y}) => y != null)
  const settings = {kernel: "matern32", theta: BEND ** 2 / 3, nugget: noise ** 2, assumed: true}
  const bend = fit(placed.map(({x}) => x), placed.map(({x, y}) => y - plain(x)), settings)
  const f = (at) => predict(bend, at).mean.map((pull, i) => pull + plain(at[i]))

  // The constraint forbids the deepest dip of the waves, so that the optimum is on a border.
  const depths = Array.from({length: 101}, (_, i) => -plain(i / 100))
  const dip = largest(depths) / 100
  const centre = rounded(dip > 0.5 ? dip + BUMP_OFFSET : dip - BUMP_OFFSET)
  const g = (x) => 2 * correlation("gaussian", BUMP_THETA, x - centre) - 1

  function measure(x) {
    const [error] = normalNumbers(1e5 * seed + 1e4 * x, 1)  // seeded by the place, so that a link gives the same results
    return rounded(f([x])[0] + noise * error)
  }

  function formulas() {
    const ofWaves = waves.map(({height, pace, shift}) => `${height}*sin(${pace}*x+(${shift}))`)
    const ofBend = placed.map(({x}, i) => {
      const weight = Number(bend.weights[i].toPrecision(12))
      return `(${weight})*(1+${BEND}*abs(x-${x}))*exp(-${BEND}*abs(x-${x}))`
    })
    return {objective: [...ofWaves, ...ofBend].join("+"), constraint: `2*exp(-${BUMP_THETA}*(x-(${centre}))^2)-1`}
  }

  return {f, g, measure, formulas}
}
