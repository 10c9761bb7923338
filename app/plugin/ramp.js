// The first act: Bagheri's model in one variable, drawn here so that it follows a finger at once. The border is at
// x = 0, and x < 0 is infeasible. `unit` has core's tables for a = −1 and k = 1 (see acts.py), which are only stretched.

const ALONG_X = [-1.5, 1.5]
const PEAKS_ALONG_X = [-0.9, 0.5]  // the peak is never further out than 0.76
const LEAST_TOP = 1.5  // of the upright axis, which grows where EI needs more
const CURVE_NODES = 300

const decimals = (value, places) => value.toFixed(places).replace("-", "−")
const ticksAt = (places) => places.map((place) => [place, String(place).replace("-", "−")])

// A table's value, from its first entry at a share of 0 to its last at 1, and level beyond them.
function lookUp(table, share) {
  const place = clamped(share, 0, 1) * (table.length - 1)
  const before = Math.min(Math.floor(place), table.length - 2)
  return table[before] + (place - before) * (table[before + 1] - table[before])
}

function rampModel(unit, a, k) {
  const critical = unit.critical * -a / k
  return {
    critical,
    improvement: (x, b) => Math.max(a * x + b, 0),
    weight: (x) => lookUp(unit.weights, 1 + k * x / unit.reach),
    peak: (b) => lookUp(unit.peaks, b / critical) / k,
  }
}

function curve(height) {
  const [left, right] = ALONG_X
  const points = []
  for (let i = 0; i <= CURVE_NODES; i++) {
    const x = left + (right - left) * i / CURVE_NODES
    points.push(x, height(x))
  }
  return points
}

function peakRing(at, colour, label = "") {
  return {points: at, marker: {label, shape: "circle", size: 18, edge: colour, width: 2.6}}
}

// A drawing along x, with the border and its two sides.
function acrossBorder(x, y, {strokes, dots, texts}) {
  const [left] = x.limits
  const [bottom, top] = y.limits
  const shade = {points: [left, bottom, 0, bottom, 0, top, left, top], colour: "infeasible", filled: true}
  const border = {points: [0, bottom, 0, top], colour: "ink", width: 1}
  const sides = [
    {at: [0, top], text: "infeasible", anchor: "top_right", shift: [-5, 0]},
    {at: [0, top], text: "feasible", anchor: "top_left", shift: [5, 0]},
  ]
  return {x, y, strokes: [shade, border, ...strokes], dots, texts: [...sides, ...texts]}
}

// EI, F and their product, where EI is `level` on the border.
function productDrawing(model, level, side, top, more) {
  const product = (x) => model.improvement(x, level) * model.weight(x)
  const peak = model.peak(level)
  const x = {label: "x", limits: ALONG_X, ticks: ticksAt([-1, 0, 1])}
  const y = {limits: [-0.02 * top, top], ticks: ticksAt([0, 0.5, 1, 2, 3, 4, 5])}
  const strokes = [
    {label: "EI", points: curve((at) => model.improvement(at, level)), colour: "muted", width: 1.6},
    {label: "F", points: curve(model.weight), colour: "weight", dash: "dashed"},
    {label: "EI × F", points: curve(product), colour: side, width: 3.5},
  ]
  return acrossBorder(x, y, {strokes, dots: [peakRing([peak, product(peak)], side, "peak")], texts: more})
}

// The place of each peak, for every b up to `most`.
function peaksDrawing(model, b, most) {
  const {critical, peak} = model
  const top = 1.12 * Math.max(most, critical)
  const without = []
  for (let i = 0; i <= 40; i++) without.push(peak(critical * i / 40), critical * i / 40)
  const [left, right] = PEAKS_ALONG_X
  const x = {label: "x of the peak", limits: PEAKS_ALONG_X, ticks: ticksAt([-0.8, -0.4, 0, 0.4])}
  const y = {label: "b", limits: [-0.05 * top, top], ticks: ticksAt([0, 0.5, 1, 1.5, 2, 2.5])}
  const strokes = [
    {points: [left, critical, right, critical], colour: "muted", dash: "dashed", width: 1.2},
    {label: "without plugin control", points: [...without, 0, top], colour: "without", width: 3.5},
    {label: "with it", points: [0, 0, 0, top], colour: "with", dash: "dashed", width: 3.5},
  ]
  const dots = [peakRing([peak(b), b], "without"), peakRing([0, b], "with")]
  dots[0].marker.size = 25  // so that both rings show when they meet
  const texts = [{at: [left, critical], text: `$b_crit$ = ${decimals(critical, 3)}`, anchor: "bottom_left", colour: "ink", shift: [0, -3]}]
  return acrossBorder(x, y, {strokes, dots, texts})
}

// The three plots with their captions. `heldTop` keeps the upright axis still while its handle is dragged.
function rampScreen({ramp, titles, controls}, {a, b, k}, heldTop) {
  const model = rampModel(ramp, a, k)
  const {critical} = model
  const top = heldTop ?? Math.max(LEAST_TOP, 1.2 * (b + critical))
  const label = (level, text, colour) => ({at: [0, level], text, anchor: "bottom_left", colour, shift: [8, -6]})
  const plain = productDrawing(model, b, "without", top, [label(b, `$b$ = ${decimals(b, 2)}`, "without")])
  const lifted = productDrawing(model, b + critical, "with", top, [label(b + critical, "$b$ + $b_crit$", "with")])

  let landing = "The peak is on the border, since $b$ has reached $b_crit$."
  if (b < critical) {
    const peak = String(Number(model.peak(b).toPrecision(2))).replace("-", "−")
    landing = `The peak is infeasible, at $x$ = ${peak}, since $b$ is below $b_crit$.`
  }
  const threshold = `The orange peak is on the border only from $b_crit$ = ${decimals(critical, 3)} upwards.`
  const plots = [
    {name: "without", title: titles.without, drawing: {...plain, handle: [0, b]}, caption: landing},
    {name: "with", title: titles.with, drawing: lifted, caption: "With EI lifted by $b_crit$, the peak is on the border whatever $b$ is."},
    {name: "both", title: "Where the peak is, for each $b$", drawing: peaksDrawing(model, b, controls.b.most), caption: threshold},
  ]
  return {plots, remark: ""}
}
