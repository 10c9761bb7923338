// Kriging in one variable on [0, 1], and the criteria that follow from it.
// These are the only formulas outside core/, and tests/app/sandbox holds them to it.

/**
 * @typedef {ArrayLike<number> & Iterable<number>} Numbers
 * @typedef {"gaussian" | "matern52" | "matern32"} Kernel
 * @typedef {{kernel: Kernel, theta: number, nugget: number, assumed: boolean}} Settings
 *   With `assumed`, μ = 0 and σ = 1 are given. Otherwise they are estimated, as in ordinary Kriging.
 * @typedef {Settings & {xs: Numbers, ys: Numbers, lower: Float64Array, ones: Float64Array, weights: Float64Array,
 *   mu: number, sigma: number, logLikelihood: number}} Model
 * @typedef {{mean: Float64Array, sigma: Float64Array}} Prediction
 */

export const THETA_RANGE = [1, 2000]
export const PATH_NODES = 201
const LOG_ROOT_2PI = 0.5 * Math.log(2 * Math.PI)
const NEARLY_ACTIVE = 0.02
const TILT = 0.02  // of the log likelihood, per unit of ln θ

/** The correlation of two values that are `gap` apart. @type {(kernel: Kernel, theta: number, gap: number) => number} */
export function correlation(kernel, theta, gap) {
  const h = theta * gap * gap
  if (kernel == "gaussian") return Math.exp(-Math.min(h, 200))
  const r = Math.sqrt((kernel == "matern52" ? 5 : 3) * h)
  return (1 + r + (kernel == "matern52" ? r * r / 3 : 0)) * Math.exp(-r)
}

/** Its derivative by the gap. @type {(kernel: Kernel, theta: number, gap: number) => number} */
function correlationSlope(kernel, theta, gap) {
  if (kernel == "gaussian") return -2 * theta * gap * correlation(kernel, theta, gap)
  const r = Math.sqrt((kernel == "matern52" ? 5 : 3) * theta) * Math.abs(gap)
  return -theta * gap * (kernel == "matern52" ? 5 / 3 * (1 + r) : 3) * Math.exp(-r)
}

/** @type {(a: Numbers, b: Numbers) => number} */
function dot(a, b) {
  let sum = 0
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i]
  return sum
}

/**
 * L, row after row, with L Lᵀ = R + λI. λ is raised tenfold until there is one.
 * @type {(xs: Numbers, kernel: Kernel, theta: number, nugget: number) => Float64Array}
 */
function factorise(xs, kernel, theta, nugget) {
  const n = xs.length
  const lower = new Float64Array(n * n)
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = i == j ? 1 + nugget : correlation(kernel, theta, xs[i] - xs[j])
      for (let k = 0; k < j; k++) rest -= lower[i * n + k] * lower[j * n + k]
      if (i == j && rest <= 0) return factorise(xs, kernel, theta, Math.max(10 * nugget, 1e-15))
      lower[i * n + j] = i == j ? Math.sqrt(rest) : rest / lower[j * n + j]
    }
  }
  return lower
}

/** L⁻¹ v, in place. @type {(lower: Float64Array, v: Float64Array) => Float64Array} */
function whiten(lower, v) {
  for (let i = 0, n = v.length; i < n; i++) {
    let rest = v[i]
    for (let k = 0; k < i; k++) rest -= lower[i * n + k] * v[k]
    v[i] = rest / lower[i * n + i]
  }
  return v
}

/**
 * μ, the weights R⁻¹(y − μ), and the misfit (y − μ)ᵀR⁻¹(y − μ).
 * @param {Float64Array} lower @param {Float64Array} ones @param {Numbers} ys @param {boolean} assumed
 */
function solve(lower, ones, ys, assumed) {
  const n = ys.length
  const whitened = whiten(lower, new Float64Array(ys))
  const mu = assumed ? 0 : dot(ones, whitened) / dot(ones, ones)
  const weights = whitened.map((value, i) => value - mu * ones[i])
  const misfit = dot(weights, weights)
  for (let i = n - 1; i >= 0; i--) {
    for (let k = i + 1; k < n; k++) weights[i] -= lower[k * n + i] * weights[k]
    weights[i] /= lower[i * n + i]
  }
  return {mu, weights, misfit}
}

/** Unless `assumed`, the ys must not all be equal. @type {(xs: Numbers, ys: Numbers, settings: Settings) => Model} */
export function fit(xs, ys, {kernel, theta, nugget, assumed}) {
  const n = xs.length
  const lower = factorise(xs, kernel, theta, nugget)
  const ones = whiten(lower, new Float64Array(n).fill(1))
  const {mu, weights, misfit} = solve(lower, ones, ys, assumed)
  const variance = assumed ? 1 : misfit / n
  let logLikelihood = -0.5 * (n * Math.log(variance) + misfit / variance - n)
  for (let i = 0; i < n; i++) logLikelihood -= Math.log(lower[i * n + i])
  return {kernel, theta, nugget, assumed, xs, ys, lower, ones, weights, mu, sigma: Math.sqrt(variance), logLikelihood}
}

/** @type {(model: Model, at: Numbers) => Prediction} */
export function predict({kernel, theta, assumed, xs, lower, ones, weights, mu, sigma: far}, at) {
  const mean = new Float64Array(at.length)
  const sigma = new Float64Array(at.length)
  const r = new Float64Array(xs.length)
  const norm = dot(ones, ones)
  for (let p = 0; p < at.length; p++) {
    for (let i = 0; i < xs.length; i++) r[i] = correlation(kernel, theta, at[p] - xs[i])
    mean[p] = mu + dot(r, weights)
    whiten(lower, r)
    const doubtOfMu = assumed ? 0 : (1 - dot(ones, r)) ** 2 / norm
    sigma[p] = far * Math.sqrt(Math.max(1 - dot(r, r) + doubtOfMu, 1e-16))
  }
  return {mean, sigma}
}

/** Of the mean. @type {(model: Model, x: number) => number} */
export function slope({kernel, theta, xs, weights}, x) {
  return dot(weights, Array.from(xs, (own) => correlationSlope(kernel, theta, x - own)))
}

/** The log likelihood at `count` values of θ, evenly spaced in their logarithm. @param {Model} model */
export function likelihoodCurve(model, count = 33) {
  const [low, high] = THETA_RANGE
  const thetas = Array.from({length: count}, (_, i) => low * (high / low) ** (i / (count - 1)))
  return {thetas, values: thetas.map((theta) => fit(model.xs, model.ys, {...model, theta}).logLikelihood)}
}

/**
 * The curve's highest node, and then a bisection between its neighbours.
 * A plateau, as when a large θ makes all observations independent, is entered at its smooth end.
 * @param {Model} model
 */
export function likeliestTheta(model, {thetas, values} = likelihoodCurve(model)) {
  const top = largest(values.map((value, i) => value - TILT * Math.log(thetas[i])))
  const at = (/** @type {number} */ theta) => fit(model.xs, model.ys, {...model, theta}).logLikelihood - TILT * Math.log(theta)
  let low = thetas[Math.max(top - 1, 0)]
  let high = thetas[Math.min(top + 1, thetas.length - 1)]
  while (high > 1.01 * low) {
    const middle = (low + high) / 2
    if (at(middle) < at(1.002 * middle)) low = middle
    else high = middle
  }
  return (low + high) / 2
}

/** The place of the largest value. @type {(values: Numbers) => number} */
export function largest(values) {
  let top = 0
  for (let i = 1; i < values.length; i++) if (values[i] > values[top]) top = i
  return top
}

/** What `priorDraw` needs. It is costly, so keep it. @type {(kernel: Kernel, theta: number) => Float64Array} */
export function priorFactor(kernel, theta) {
  return factorise(Array.from({length: PATH_NODES}, (_, i) => i / (PATH_NODES - 1)), kernel, theta, 1e-12)
}

/** The cubic through the four nearest nodes. @type {(nodes: Float64Array, x: number) => number} */
function between(nodes, x) {
  const place = x * (PATH_NODES - 1)
  const i = Math.min(Math.max(Math.floor(place), 1), PATH_NODES - 3)
  const t = place - i
  return t * (t - 1) * ((t + 1) * nodes[i + 2] - (t - 2) * nodes[i - 1]) / 6 +
    (t + 1) * (t - 2) * ((t - 1) * nodes[i] - t * nodes[i + 1]) / 2
}

/**
 * A function from the prior at PATH_NODES even places, and then noise for any number of observations, all of σ = 1.
 * @type {(factor: Float64Array, normals: Float64Array) => Float64Array}
 */
export function priorDraw(factor, normals) {
  const draw = normals.slice()
  for (let i = 0; i < PATH_NODES; i++) {
    let sum = 0
    for (let k = 0; k <= i; k++) sum += factor[i * PATH_NODES + k] * normals[k]
    draw[i] = sum
  }
  return draw
}

/**
 * Functions that the model finds plausible. Each is a `priorDraw`, plus the Kriging mean of what that draw misses at
 * the observations (Matheron's rule), so it moves smoothly with them.
 * @type {(model: Model, draws: Float64Array[], at: Numbers) => Float64Array[]}
 */
export function samplePaths({kernel, theta, nugget, assumed, xs, ys, lower, ones, sigma}, draws, at) {
  const parts = draws.map((draw) => {
    const misses = Array.from(xs, (x, i) => ys[i] - sigma * (between(draw, x) + Math.sqrt(nugget) * draw[PATH_NODES + i]))
    return {draw, path: new Float64Array(at.length), ...solve(lower, ones, misses, assumed)}
  })
  const r = new Float64Array(xs.length)
  for (let p = 0; p < at.length; p++) {
    for (let i = 0; i < xs.length; i++) r[i] = correlation(kernel, theta, at[p] - xs[i])
    for (const {draw, path, mu, weights} of parts) path[p] = sigma * between(draw, at[p]) + mu + dot(r, weights)
  }
  return parts.map(({path}) => path)
}

/** ln φ(z). @type {(z: number) => number} */
export function logDensity(z) {
  return -0.5 * z * z - LOG_ROOT_2PI
}

/** For t ≥ 0: Φ(−t) / φ(t), and 1 − t times that, which far out is found without cancelling. @type {(t: number) => number[]} */
function tail(t) {
  if (t < 3) {
    let sum = 0
    for (let term = t, k = 3; term > 1e-17 * sum; term *= t * t / k, k += 2) sum += term
    const ratio = 0.5 * Math.exp(-logDensity(t)) - sum
    return [ratio, 1 - t * ratio]
  }
  let rest = 0  // Laplace's continued fraction, from its far end
  for (let k = 50; k >= 1; k--) rest = k / (t + rest)
  return [1 / (t + rest), rest / (t + rest)]
}

/** ln Φ(z). @type {(z: number) => number} */
export function logNormal(z) {
  const below = logDensity(z) + Math.log(tail(Math.abs(z))[0])
  return z > 0 ? Math.log1p(-Math.exp(below)) : below
}

/** @typedef {(mean: number, sigma: number, fMin: number) => number} Criterion */

/** ln EI, also where EI itself underflows. @type {Criterion} */
export function logImprovement(mean, sigma, fMin) {
  const z = (fMin - mean) / sigma
  const below = logDensity(z) + Math.log(tail(Math.abs(z))[1])
  return Math.log(sigma) + (z > 0 ? Math.log(z + Math.exp(below)) : below)
}

/** ln PI. @type {Criterion} */
export function logChance(mean, sigma, fMin) {
  return logNormal((fMin - mean) / sigma)
}

/** LCB, with κ = 2. @type {(mean: number, sigma: number) => number} */
export function lowerBound(mean, sigma) {
  return mean - 2 * sigma
}

/** ln PF by Schonlau's rule, or ln F by SOCU's. @type {(mean: number, sigma: number, rule: string) => number} */
export function logFeasibility(mean, sigma, rule) {
  const chance = logNormal(-mean / sigma)
  return rule == "schonlau" ? chance : Math.min(chance + Math.LN2, 0)
}

/**
 * b_crit = |a| √(2π) / 2k at the best feasible design; 0 unless f falls towards a border that is near.
 * @type {(objective: Model, constraint: Model, best: number) => number}
 */
export function criticalRise(objective, constraint, best) {
  const {mean, sigma} = predict(constraint, [best])
  const outward = slope(constraint, best)
  const a = slope(objective, best) * Math.sign(outward)
  const k = Math.abs(outward) / sigma[0]
  const near = -mean[0] <= Math.max(NEARLY_ACTIVE * Math.abs(outward), 3 * sigma[0])
  return near && a < 0 ? -a * Math.sqrt(2 * Math.PI) / (2 * k) : 0
}

/** The places that no other beats in both mean and σ, from the lowest mean on. @type {(prediction: Prediction) => number[]} */
export function front({mean, sigma}) {
  const order = Array.from(mean.keys()).sort((i, j) => mean[i] - mean[j] || sigma[j] - sigma[i])
  const kept = []
  for (const i of order) if (!kept.length || sigma[i] > sigma[kept[kept.length - 1]]) kept.push(i)
  return kept
}
