// What a visitor has set in the sandbox, and its link. SETTINGS comes from this folder's __init__.py.
// An observation is {x, y}. Without a y it is measured: its value is the hidden function's, plus noise.

export const MOST_POINTS = SETTINGS.points.most
export const rounded = (value) => Math.round(1e4 * value) / 1e4

function readNumber(text, name, [low, high]) {
  const value = text.trim() ? Number(text) : NaN
  if (!(value >= low && value <= high)) throw new Error(`${name} must be a number from ${low} to ${high}, not “${text}”.`)
  return value
}

function readChoice(text, name, choices) {
  if (!choices.includes(text)) throw new Error(`${name} must be one of ${choices.join(", ")}, not “${text}”.`)
  return text
}

function readPoints(parts) {
  if (parts.length > MOST_POINTS) throw new Error(`There can be ${MOST_POINTS} points at most.`)
  const points = parts.map((part) => {
    const [x, ...y] = part.split(":")
    return {x: rounded(readNumber(x, "A point's x", [0, 1])), y: y.length ? readNumber(y.join(":"), "A point's y", SETTINGS.points.range) : null}
  })
  if (new Set(points.map(({x}) => x)).size < points.length) throw new Error("Two points have the same x.")
  return points
}

function readValue(name, text) {
  const {range, choices = [], several} = SETTINGS[name]
  const parts = text.split(",").filter(Boolean)
  if (name == "points") return readPoints(parts)
  if (several) return parts.map((part) => readChoice(part, name, choices))
  return range && !choices.includes(text) ? readNumber(text, name, range) : readChoice(text, name, choices)
}

// A faulty parameter throws an error that names it.
export function readLink(query) {
  const given = Object.fromEntries(new URLSearchParams(query))
  for (const name in given) readChoice(name, "A parameter", Object.keys(SETTINGS))
  return Object.fromEntries(Object.entries(SETTINGS).map(([name, {usual}]) => [name, readValue(name, given[name] ?? usual)]))
}

export function writeLink(state) {
  const texts = {...state, points: state.points.map(({x, y}) => (y == null ? x : `${x}:${y}`))}
  return Object.entries(SETTINGS)
    .filter(([name, {usual}]) => String(texts[name]) != usual)
    .map(([name]) => `${name}=${texts[name]}`).join("&")
}

// The nearest x that no other point has.
export function freePlace(x, others) {
  const wanted = Math.min(Math.max(x, 0), 1)
  const inwards = wanted > 0.5 ? -1e-4 : 1e-4
  let place = rounded(wanted)
  while (others.some((point) => point.x == place)) place = rounded(place + inwards)
  return place
}
