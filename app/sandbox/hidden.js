// The hidden function and its constraint, which "Take the next step" evaluates.

import {correlation, fit, largest, predict} from "./model.js"
import {rounded} from "./state.js"

const BEND = 10  // how quickly a placed observation's pull on the hidden function fades

// Seeded numbers from 0 to 1, by Lehmer's generator.
export function randomNumbers(seed) {
  let state = 1 + Math.round(seed) % 2147483646
  const next = () => (state = state * 48271 % 2147483647) / 2147483647
  // Neighbouring seeds would otherwise give related numbers.
  for (let i = 0; i < 3; i++) state = 1 + ((state ^ (state >>> 13)) + Math.floor(next() * 1e9)) % 2147483646
  return next
}

export function normalNumbers(seed, count) {
  const next = randomNumbers(seed)
  return Float64Array.from({length: count}, () => Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next()))
}

// Three waves, bent so that they pass through the observations that the visitor placed.
export function hiddenProblem({seed, points, noise}) {
  const next = randomNumbers(seed), trough = 0.2 + 0.6 * next()  // which the waves nearly share, so that one dip is deepest
  const waves = [[0.6, 4], [0.9, 11], [0.6, 17]].map(([height, least]) => {
    const pace = rounded(least + 3 * next())
    return [height, pace, rounded(-pace * trough - Math.PI / 2 + 1.6 * (next() - 0.5))]
  })
  const plain = (x) => waves.reduce((sum, [height, pace, shift]) => sum + height * Math.sin(pace * x + shift), 0)
  const placed = points.filter(({y}) => y != null), settings = {kernel: "matern32", theta: BEND ** 2 / 3, nugget: noise ** 2, assumed: true}
  const bend = fit(placed.map(({x}) => x), placed.map(({x, y}) => y - plain(x)), settings)
  const f = (at) => predict(bend, at).mean.map((pull, i) => pull + plain(at[i]))

  // The constraint forbids the deepest dip of the waves, so that the optimum is on a border.
  const dip = largest(Array.from({length: 101}, (_, i) => -plain(i / 100))) / 100, centre = rounded(dip + (dip > 0.5 ? 0.07 : -0.07))
  const g = (x) => 2 * correlation("gaussian", 45, x - centre) - 1
  return {
    f,
    g,
    measure: (x) => rounded(f([x])[0] + noise * normalNumbers(1e5 * seed + 1e4 * x, 1)[0]),
    formulas: () => ({
      objective: [
        ...waves.map(([height, pace, shift]) => `${height}*sin(${pace}*x+(${shift}))`),
        ...placed.map(({x}, i) => `(${Number(bend.weights[i].toPrecision(12))})*(1+${BEND}*abs(x-${x}))*exp(-${BEND}*abs(x-${x}))`),
      ].join("+"),
      constraint: `2*exp(-45*(x-(${centre}))^2)-1`,
    }),
  }
}
