// Where each plot goes. Lengths are in pixels, and `em` is the size of the page's type.
// A slot is room {x, y, w, h} that a plot may use. A box is what it takes of that, with `data`, the area of its data.

const PHONE = "(max-width: 760px)"  // as in the style sheets; there the plots stand in one column
const TITLE = 1.7  // em, as in grid.css
const CURVE_TITLE = 1.3  // and that of a curve in a stack
const BAR_BELOW = 2.1  // em that a colour bar takes under its plot
const BAR_BESIDE = 4.8  // and beside it, with a label as long as 1.5×10⁻⁴
const GAP = 0.9  // em between plots
const SIGN = 2.6  // em between plots with a sign between them
const WIDEST_CHART = 1.9  // its data's width over its height
const TALLEST_CHART = 1.05  // its data's height over its width
const SMALLEST_DATA = 9  // em; rather than show less of a plot, the grid scrolls
const MAIN_SHARES = [0.2, 0.23, 0.26, 0.3, 0.34, 0.38, 0.42, 0.46, 0.5, 0.55, 0.6, 0.66]  // of the room, that a main plot may take
const LOW = 30  // em; a grid that is lower, as in Compare, has its plots in one row
const CAPTION = 3.6  // em under a map, if there is that much to spare
const ROW_ABOVE_FOOT = 36  // em that maps keep, if they can, above a chart
const READABLE = 200  // pixels of data each way, that a plot needs if it is to be taught from
const SPARE = 8  // pixels more, since the room that a chart's caption takes can only be estimated
const STACK_SHARES = [0.62, 0.56, 0.5, 0.44, 0.7, 0.38]  // of the room, that curves may take beside charts; the best first
const SCROLLING_STEP = 40  // pixels by which a grid that must scroll grows, until its plots are readable
const MOST_SCREENS = 12  // that it may grow to
const PHONE_SPARE = 3  // em more for a chart on a phone, whose narrow key and caption may break into further lines
const PHONE_HEADER = 3  // em of a phone's screen, that no plot takes

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0)
const upTo = (count) => Array.from({length: count}, (_, i) => i + 1)

// Cuts an area into a column of slots, whose heights are as the weights.
function cutDown(area, weights, gap) {
  const room = area.h - gap * (weights.length - 1)
  let y = area.y
  return weights.map((weight) => {
    const slot = {...area, y, h: room * weight / sum(weights)}
    y += slot.h + gap
    return slot
  })
}

// The room that the words under a chart need at this width.
function footerHeight(card, width, em) {
  const keys = card.keys.length > 1 ? sum(card.keys.map(({label}) => 0.47 * label.length + 2)) : 0
  const caption = card.large ? 0.46 * card.caption.length : 0
  const indented = Math.max(width - card.margins[0], em)
  const lines = Math.ceil(keys * em / width) + Math.ceil(caption * em / indented) + (card.axis ? 1 : 0)
  return 1.2 * em * lines
}

// The room round a plot's data. A map that `sharesAxis` with the one to its left does without its own y axis.
function surround(card, {upright, sharesAxis}, width, em) {
  const [left, right, bottom] = card.margins
  const hasBar = card.shape || card.scale
  const below = card.shape ? 0 : footerHeight(card, width, em)
  return {
    left: sharesAxis ? 0 : left,
    right: right + (hasBar && upright ? BAR_BESIDE * em : 0),
    top: TITLE * em,
    bottom: bottom + below + (hasBar && !upright ? BAR_BELOW * em : 0),
  }
}

// The size of a plot's data in so much room. A map keeps its shape, and a chart stays within sensible ones.
function dataSize(card, width, height) {
  if (card.shape) {
    const w = Math.max(Math.min(width, height * card.shape), 1)
    return {w, h: w / card.shape}
  }
  return {w: Math.max(Math.min(width, height * WIDEST_CHART), 1), h: Math.max(Math.min(height, width * TALLEST_CHART), 1)}
}

// Plots side by side. The widths of their data are as the weights, and the middles of their data are level.
function inRow(names, area, {cards, signs, main, em}, {upright, weights = names.map(() => 1), places = names.length, spaced, widestMap = Infinity}) {
  const items = names.map((name, i) => {
    const card = cards[name]
    const sharesAxis = i > 0 && card.shared && cards[names[i - 1]].shared && weights[i] == weights[i - 1]
    const style = {upright: upright && Boolean(card.shape), sharesAxis}
    const before = i == 0 ? 0 : (signs[name] || spaced ? SIGN : GAP) * em
    // A low chart is narrower than its place, so its caption takes more lines.
    const {left, right, top, bottom} = surround(card, style, area.w / places, em)
    const width = Math.min(area.w / places, left + WIDEST_CHART * Math.max(area.h - top - bottom - em, em) + right)
    return {name, card, style, before, room: surround(card, style, width, em)}
  })
  const lost = items.map(({before, room}) => before + room.left + room.right)
  const unfilled = places - names.length
  const unit = (area.w - sum(lost) - unfilled * lost.at(-1)) / (sum(weights) + unfilled)
  const fit = ({card, room}, width) =>
    dataSize(card, card.shape ? Math.min(width, widestMap) : width, area.h - room.top - room.bottom)
  let sizes = items.map((item, i) => fit(item, unit * weights[i]))
  // Charts get the width that maps, which keep their shape, cannot use.
  const charts = items.filter(({card}) => !card.shape).length
  let spare = unit * sum(weights) - sum(sizes.map(({w}) => w))
  if (main) spare += unfilled * (unit + lost.at(-1))  // and beside a main plot, that of the row's empty places
  sizes = items.map((item, i) => (item.card.shape ? sizes[i] : fit(item, sizes[i].w + spare / charts)))

  const tallest = Math.max(...sizes.map(({h}) => h))
  let x = area.x
  return items.map(({name, style, before, room}, i) => {
    const {w, h} = sizes[i]
    const y = area.y + (weights.some((weight) => weight != 1) ? (tallest - h) / 2 : 0)
    x += before
    const box = {name, ...style, x, y, w: room.left + w + room.right, h: room.top + h + room.bottom}
    box.data = {x: x + room.left, y: y + room.top, w, h}
    x += box.w
    return box
  })
}

function moved(boxes, right, down) {
  const move = (box) => ({...box, x: box.x + right, y: box.y + down})
  return boxes.map((box) => ({...move(box), data: move(box.data)}))
}

function extent(boxes) {
  const x = Math.min(...boxes.map((box) => box.x))
  const y = Math.min(...boxes.map((box) => box.y))
  return {x, y, w: Math.max(...boxes.map((box) => box.x + box.w)) - x, h: Math.max(...boxes.map((box) => box.y + box.h)) - y}
}

// A little above the middle looks central.
function centred(boxes, area) {
  const used = extent(boxes)
  return moved(boxes, area.x - used.x + (area.w - used.w) / 2, area.y - used.y + 0.4 * Math.max(area.h - used.h, 0))
}

// Rows of so many plots of one size.
function inGrid(names, area, scene, columns, upright) {
  const gap = 0.4 * scene.em
  const namesByRow = upTo(Math.ceil(names.length / columns)).map((row) => names.slice((row - 1) * columns, row * columns))
  // Each row gets the room for its titles, axes and captions, and the rest is shared equally.
  const around = namesByRow.map((row) => Math.max(...row.map((name) => {
    const card = scene.cards[name]
    const {top, bottom} = surround(card, {upright: upright && Boolean(card.shape)}, area.w / columns, scene.em)
    return top + bottom
  })))
  const forData = Math.max(area.h - sum(around) - gap * (around.length - 1), 1) / around.length
  const slots = cutDown(area, around.map((room) => room + forData), gap)
  const spaced = slots.length > 1 && names.some((name) => scene.signs[name])  // so that the columns stay in line
  const rows = (widestMap) => {
    let y = area.y
    return slots.map((slot, i) => {
      const row = inRow(namesByRow[i], {...slot, y}, scene, {upright, places: columns, spaced, widestMap})
      y += extent(row).h + gap
      return row
    })
  }
  // A row with charts has less room for its maps, and those of the other rows keep to that size.
  const maps = rows(Infinity).flat().filter(({name}) => scene.cards[name].shape)
  const placed = rows(Math.min(...maps.map(({data}) => data.w)))
  if (!scene.mustBeReadable || spaced) return placed.flat()
  // A lesson's few plots make no columns, so a short row stands in the middle.
  const {w} = extent(placed.flat())
  return placed.flatMap((row) => moved(row, (w - extent(row).w) / 2, 0))
}

// Shares out a `total` as the weights say, but so that no part is under `least`, or under an equal share if that is less.
function sharedOut(total, weights, least) {
  const equal = total / weights.length
  const parts = weights.map((weight) => total * weight / sum(weights))
  const lowest = Math.min(...parts)
  const lack = Math.min(least, equal) - lowest
  if (lack < 0.5) return parts
  return parts.map((part) => part + (equal - part) * lack / (equal - lowest))
}

// Curves above each other, on the x axis of the lowest.
function inStack(names, area, {cards, main, small, em}) {
  const lead = names.includes(main) ? main : names.find((name) => cards[name].tall)
  const [, , foot] = cards[names.at(-1)].margins
  const title = CURVE_TITLE * em
  const weights = names.map((name) => (name != lead ? 1 : name == main ? Math.max(2.6, 0.75 * names.length) : 1.8))
  const heights = sharedOut(area.h - foot, weights, small ? 0 : title + READABLE + SPARE)
  return cutDown({...area, h: area.h - foot}, heights, 0).map((slot, i) => {
    const [left, right] = cards[names[i]].margins
    const data = {x: slot.x + left, y: slot.y + title, w: slot.w - left - right, h: slot.h - title}
    const sharesFoot = i < names.length - 1
    return {name: names[i], ...slot, h: slot.h + (sharesFoot ? 0 : foot), data, curve: true, sharesFoot}
  })
}

const side = ({data}) => Math.min(data.w, data.h) ** 0.8 * Math.max(data.w, data.h) ** 0.2
const smallest = (boxes) => Math.min(...boxes.map(side))
const narrowest = (boxes) => Math.min(...boxes.map(({data}) => Math.min(data.w, data.h)))
const best = (ways, worth) => ways.reduce((leader, way) => (worth(way) > worth(leader) ? way : leader))

// The grid that shows most of its smallest plot. Colour bars stand upright only if that gains something.
function bestGrid(names, area, scene, columns = 0) {
  const ways = (columns ? [columns] : upTo(names.length)).flatMap((count) =>
    [false, true].map((upright) => inGrid(names, area, scene, count, upright)))
  return best(ways, (boxes) => smallest(boxes) - (boxes.some((box) => box.upright) ? 0.3 * scene.em : 0))
}

// The ways to set a leading part beside the other plots, or above them. `lead` places that part in an area.
function withLead(lead, others, area, scene, {last, columns, shares = MAIN_SHARES, isBeside = area.w > 1.15 * area.h}) {
  const gap = (last && scene.signs[scene.main] ? SIGN : 2 * GAP) * scene.em
  const beside = (share) => {
    const first = lead({...area, w: share * area.w})
    const rest = bestGrid(others, {...area, w: area.w - extent(first).w - gap}, scene, columns)
    const [left, right] = last ? [rest, first] : [first, rest]
    const isLevelled = last || left[0].curve
    const lower = isLevelled ? (extent(left).h - extent(right).h) * (columns ? 1 : 0.5) : 0
    return [...left, ...moved(right, extent(left).w + gap, lower)]
  }
  const above = (share) => {
    const first = lead({...area, h: share * area.h})
    const rest = bestGrid(others, {...area, h: area.h - extent(first).h - gap}, scene, columns)
    const [upper, lower] = last ? [rest, first] : [first, rest]
    return [...upper, ...moved(lower, (extent(upper).w - extent(lower).w) / 2, extent(upper).h + gap)]
  }
  return shares.map(isBeside ? beside : above)
}

// The other plots in a grid, and under them a chart whose key and caption stand beside it.
function withFoot(foot, others, area, scene, least = 0) {
  const {em} = scene
  const around = TITLE * em + scene.cards[foot].margins[2]
  const usual = Math.min(Math.max(area.h - ROW_ABOVE_FOOT * em, 0.31 * area.h, 13.5 * em), 22 * em)
  const height = Math.max(usual, least + around + GAP * em)
  const above = bestGrid(others, {...area, h: area.h - height}, scene)
  const used = extent(above)
  const h = Math.min(area.h - used.h - GAP * em / 2, 24 * em)
  const w = Math.min(used.w, 75 * em)
  const box = {name: foot, x: used.x + (used.w - w) / 2, y: used.h + GAP * em / 2, w, h, foot: true}
  return [...above, {...box, data: {...box, w: 0.5 * w - scene.cards[foot].margins[0], h: h - around}}]
}

function onScreen({plots, stacked, columns, enlarged, foot}, area, scene) {
  const {main} = scene
  const isLow = area.h < LOW * scene.em
  if (foot && !isLow && area.w > 1.15 * area.h) return withFoot(foot, plots.filter((name) => name != foot), area, scene)
  const alone = (slot) => bestGrid([main], slot, scene)
  if (stacked.length) {
    const charts = plots.filter((name) => !stacked.includes(name))
    const stack = (slot) => inStack(stacked, slot, scene)
    if (!charts.length) return stack({...area, w: Math.min(area.w, 1.8 * area.h)})
    const share = charts.includes(main) || charts.length > 2 ? 0.5 : 0.62
    if (charts.length == 1 || !charts.includes(main)) return withLead(stack, charts, area, scene, {shares: [share]})[0]
    const [first, ...rest] = withLead(alone, charts.filter((name) => name != main), area, scene, {shares: [0.45]})[0]
    const left = first.x + first.w + 2 * GAP * scene.em
    const right = area.w > 1.15 * area.h ? {...area, x: left, w: area.w - left} : {...area, y: rest[0].y, h: area.h - rest[0].y}
    const [upper, lower] = cutDown(right, [stacked.length + 0.5, 2], GAP * scene.em)
    return [first, ...stack(upper), ...bestGrid(rest.map(({name}) => name), lower, scene)]
  }
  if (!main || plots.length == 1 || (isLow && !enlarged)) return bestGrid(plots, area, scene)

  const others = plots.filter((name) => name != main)
  let ways = withLead(alone, others, area, scene, {last: !enlarged && main == plots.at(-1), columns})
  if (!enlarged && !columns && main != plots[0] && plots.length <= 4 && area.w > 1.5 * area.h) {  // an argument reads best on one line
    ways = [inRow(plots, area, scene, {upright: false, weights: plots.map((name) => (name == main ? 1.55 : 1))})]
  }
  // The main plot must be the largest by some way. It counts most if it was asked for, and least as a table's total.
  let importance = 1.2
  if (enlarged) importance = 3
  if (columns) importance = 0.2
  return best(ways, (boxes) => {
    const large = side(boxes.find(({name}) => name == main))
    const small = smallest(boxes.filter(({name}) => name != main))
    return importance * Math.log(large) + Math.log(Math.min(small, 0.8 * large))
  })
}

// Other ways than the usual one, for a room in which that leaves a plot too small. Those that keep more of it come first.
function otherWays({plots, stacked}, area, scene) {
  const ways = []
  const charts = plots.filter((name) => !stacked.includes(name))
  if (stacked.length && charts.length) {
    const stack = (slot) => inStack(stacked, slot, scene)
    for (const isBeside of [true, false]) ways.push(...withLead(stack, charts, area, scene, {shares: STACK_SHARES, isBeside}))
  }
  if (stacked.length > 1 && !charts.length) {
    const [first, ...rest] = stacked
    const w = area.w / 2 - GAP * scene.em
    const left = {...area, w}
    const right = {...area, x: area.w - w, w}
    const half = Math.floor(stacked.length / 2)
    const inTwoColumns = [...inStack(stacked.slice(0, half), left, scene), ...inStack(stacked.slice(half), right, scene)]
    if (rest.length == 2 && area.w < 1.4 * area.h) {  // in a column of its own, the first would be higher than wide
      const [upper, {y, h}] = cutDown(area, [1.1, 1], 0)
      const below = [left, right].flatMap((column, i) => inStack([rest[i]], {...column, y, h}, scene))
      ways.push([...inStack([first], upper, scene), ...below])
    }
    ways.push(inTwoColumns)
  }
  const grids = upTo(plots.length).flatMap((count) => [false, true].map((upright) => inGrid(plots, area, scene, count, upright)))
  return [...ways, best(grids, narrowest)]
}

// On an upright screen, a chart that would be alone in the last row gets the whole of it, with its caption beside it.
function footWays({plots, stacked, main}, area, scene) {
  const last = plots.at(-1)
  const {shape, scale, caption} = scene.cards[last]
  if (stacked.length || main || plots.length != 3 || shape || scale || !caption || area.w > 1.4 * area.h) return []
  return [withFoot(last, plots.slice(0, -1), area, scene, READABLE + SPARE)]
}

// The first way in which every plot is readable. If the room has none, the grid grows higher, and scrolls; but an
// audience cannot scroll, and gets the way that comes nearest.
function readably(places, room, scene) {
  const isReadable = (boxes) => narrowest(boxes) >= READABLE + SPARE - 1
  for (let h = room.h; h < MOST_SCREENS * room.h; h += SCROLLING_STEP) {
    const area = {...room, h, w: h > room.h ? room.w - scene.em : room.w}  // a scroll bar needs room
    const usual = [...footWays(places, area, scene), onScreen(places, area, scene)]
    const found = usual.find(isReadable) ?? otherWays(places, area, scene).find(isReadable)
    if (found) return found
    if (scene.isPresented) return best([...usual, ...otherWays(places, area, scene)], narrowest)
  }
  return onScreen(places, room, scene)
}

// A single row of maps leaves room below, which goes to their captions.
function withCaptions(boxes, area, {cards, em}) {
  const isOneRow = boxes.every(({y, upright}) => y == boxes[0].y && !upright)
  if (!isOneRow || extent(boxes).h + CAPTION * em > area.h) return boxes
  return boxes.map((box) => {
    const {shape, caption} = cards[box.name]
    return shape && caption ? {...box, h: box.h + CAPTION * em, captioned: true} : box
  })
}

function onPhone({plots, stacked}, width, scene) {
  const {main, signs, cards, em} = scene
  const boxes = []
  if (stacked.length) {
    const each = scene.mustBeReadable ? READABLE + SPARE + CURVE_TITLE * em : 8 * em
    const more = scene.mustBeReadable ? cards[stacked[0]].margins[2] + 2 * em : 10 * em
    boxes.push(...inStack(stacked, {x: 0, y: 0, w: width, h: each * stacked.length + more}, scene))
  }
  const others = plots.filter((name) => !stacked.includes(name))
  if (others.includes(main) && !signs[main]) others.unshift(...others.splice(others.indexOf(main), 1))
  for (const name of others) {
    const y = boxes.length ? extent(boxes).h + (signs[name] ? SIGN : GAP) * em : 0
    const {top, bottom} = surround(cards[name], {}, width, em)
    const least = top + READABLE + SPARE + bottom
    const h = cards[name].shape || name == main ? Math.max(innerHeight - PHONE_HEADER * em, least) : least + PHONE_SPARE * em
    boxes.push(...inRow([name], {x: 0, y, w: width, h}, scene, {upright: false}))
  }
  return boxes
}

// A close-up on its host's data, in the place that app/plots/inset.py has chosen.
function insetBox({name, across, up, side: share, edge}, {data}, {cards, em}) {
  const {w, h} = dataSize(cards[name], share * data.w, share * data.h)
  const height = h + 1.3 * em
  const x = data.x + edge * data.w + across * ((1 - 2 * edge) * data.w - w)
  const y = data.y + edge * data.h + (1 - up) * ((1 - 2 * edge) * data.h - height)
  return {name, x, y, w, h: height, data: {x, y: y + height - h, w, h}, inset: true}
}

// A sign stands midway between its plot and the one before, or else before its plot.
function signAt(text, box, before, em) {
  if (box.curve) return {text, x: box.x + em, y: box.y + CURVE_TITLE * em / 2}
  if (box.x >= before.x + before.w) {
    const lesser = box.data.h < before.data.h ? box.data : before.data
    return {text, x: box.x - SIGN * em / 2, y: lesser.y + lesser.h / 2}
  }
  const hasRoomAbove = box.y - (before.y + before.h) > 1.5 * em
  if (!hasRoomAbove) return {text, x: box.x + em, y: box.y + TITLE * em / 2}
  return {text, x: box.data.x + box.data.w / 2, y: box.y - 0.8 * em}
}

// As grid.css shows them to an audience.
const withoutCaptions = (cards) => Object.fromEntries(Object.entries(cards).map(([name, card]) => [name, {...card, caption: ""}]))

// The box of each plot by its name, the places of the signs, and the height that all of them need.
// Where the plots `mustBeReadable`, as in a lesson, that counts for more than their usual order or one screen.
function placePlots(places, allCards, {width, height, em, mustBeReadable, isPresented}) {
  const cards = isPresented ? withoutCaptions(allCards) : allCards
  const small = places.small && !mustBeReadable
  const scene = {cards, signs: places.signs, main: places.main, small, em, mustBeReadable, isPresented}
  const area = {x: 0, y: 0, w: width, h: height}
  let all
  if (matchMedia(PHONE).matches) {
    all = onPhone(places, width, scene)
  } else if (mustBeReadable) {
    all = centred(withCaptions(readably(places, area, scene), area, scene), area)
  } else {
    all = onScreen(places, area, scene)
    const isCramped = smallest(all) < SMALLEST_DATA * em && !places.main && !places.stacked.length && height > LOW * em
    if (isCramped) all = onScreen(places, {...area, w: width - em, h: 2 * height}, scene)
    all = centred(withCaptions(all, area, scene), area)
  }
  const boxes = new Map(all.map((box) => [box.name, box]))
  for (const inset of places.insets) boxes.set(inset.name, insetBox(inset, boxes.get(inset.host), scene))
  const signs = Object.entries(places.signs).map(([name, text]) =>
    signAt(text, boxes.get(name), boxes.get(places.plots[places.plots.indexOf(name) - 1]), em))
  return {boxes, signs, needed: extent(all).h}
}
