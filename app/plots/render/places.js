// Where each plot goes. Lengths are in pixels, and `em` is the size of the page's type.

const NARROW = 62  // em; below this the small plots cannot stand beside the large one, and go under it
const PHONE = "(max-width: 760px)"  // as in the style sheets; there the plots stand in one column
const NARROWEST = 290  // of a plot with axes
const TALLEST = 1.15  // a chart's height over its width

function split({x, y, w, h}, weights, gap, across) {
  const total = weights.reduce((a, b) => a + b, 0), room = (across ? w : h) - gap * (weights.length - 1)
  let at = across ? x : y
  return weights.map((weight) => {
    const size = room * weight / total, start = at
    at += size + gap
    return across ? {x: start, y, w: size, h} : {x, y: start, w, h: size}
  })
}

function cells(area, count, columns, gap) {
  const rows = split(area, Array(Math.ceil(count / columns)).fill(1), gap / 2, false)
  return rows.flatMap((row) => split(row, Array(columns).fill(1), gap, true))
}

// A map keeps the shape of its box. Its colour bar stands upright where that leaves it more room.
function fitted(slot, card, em) {
  if (!card.shape) return slot
  const [left, right, bottom] = card.margins, title = (card.large ? 1.9 : 1.6) * em
  const [flat, upright] = [[0, (card.large ? 2.3 : 1.9) * em], [4.6 * em, 0]].map(([beside, below]) => {
    const frame = Math.min(slot.w - left - right - beside, (slot.h - title - bottom - below) * card.shape)
    return {...slot, w: frame + left + right + beside, h: frame / card.shape + title + bottom + below, frame, title, upright: beside > 0}
  })
  return card.large && upright.frame > flat.frame + 0.5 * em ? upright : flat
}

function placePlots({plots, large, stacked, beside, rows, inset, equal}, cards, width, height, em) {
  const boxes = new Map(), headings = [], gap = 1.1 * em, whole = {x: 0, y: 0, w: width, h: height}
  const put = (name, slot) => boxes.set(name, fitted(slot, cards[name], em))
  const centre = (name, slot) => {
    const box = fitted(slot, cards[name], em)
    const tallest = cards[name].shape ? box.h : TALLEST * box.w + (cards[name].caption ? 6 : 3) * em
    boxes.set(name, {...box, x: slot.x + (slot.w - box.w) / 2, h: Math.min(box.h, tallest)})
  }
  const headed = (text, area) => {
    if (!text) return area
    headings.push({text, ...area})
    return {...area, y: area.y + 1.7 * em, h: area.h - 1.7 * em}
  }
  const stack = (area) => {
    const weights = stacked.map((name) => (name == (large || "mean") ? (large ? 11 : 7) : 4) + (name == stacked.at(-1) ? 1.5 : 0))
    split(area, weights, 0, false).forEach((slot, i) => put(stacked[i], slot))
  }
  // In rows of equal cells, or with the first plot beside a column of the others: whichever shows most.
  const evenly = (names, area) => {
    const ways = names.map((_, i) => cells(area, names.length, i + 1, gap).slice(0, names.length))
    if (names.length == 3 && !equal) {
      const [first, rest] = split(area, [1.45, 1], gap, true)
      ways.push([first, ...cells(rest, 2, 1, gap)])
    }
    const side = (name, slot) => fitted(slot, cards[name], em).frame ?? Math.min(slot.w - 4 * em, 1.2 * (slot.h - 8 * em))
    const worth = (slots) => slots.reduce((sum, slot, i) => sum + Math.log(Math.max(side(names[i], slot), 1)) - (slot.w < NARROWEST), 0)
    ways.reduce((best, way) => (worth(way) > worth(best) ? way : best)).forEach((slot, i) => centre(names[i], slot))
    const spare = area.y + area.h - Math.max(...names.map((name) => boxes.get(name).y + boxes.get(name).h))
    if (!stacked.length) for (const name of names) boxes.get(name).y += 0.4 * spare
  }

  if (matchMedia(PHONE).matches) {
    let y = 0
    for (const name of new Set([...stacked, large, ...plots].filter(Boolean))) {
      const {shape, caption, keys, large: prominent} = cards[name]
      const curve = (name == stacked[0] ? 14 : 7) + (name == stacked.at(-1) ? 2.5 : 0)
      const chart = (name == "objectives" ? 22 : 15) + Math.ceil(keys.length / 3) * 1.3 + (prominent ? Math.ceil(caption.length / 48) * 1.2 : 0)
      put(name, {...whole, y, h: shape ? 4 * width : (stacked.includes(name) ? curve : chart) * em})
      y += boxes.get(name).h + (stacked.slice(0, -1).includes(name) ? 0 : gap / 2)
    }
    return {boxes, headings, needed: y}
  }

  if (!large) {
    const others = plots.filter((name) => !stacked.includes(name) && name != inset[0])
    const [left, right] = split(whole, [others.length > 1 || others[0] == "objectives" ? 1.3 : 2, others.length > 2 ? 1.5 : 1], 2 * gap, true)
    if (stacked.length) stack(others.length ? left : whole)
    if (others.length) evenly(others, stacked.length ? right : whole)
    if (inset) {
      const [closeUp, name, onRight, atTop] = inset, host = boxes.get(name), side = 0.4 * host.frame, edge = 0.02 * host.frame
      const box = fitted({w: side, h: height}, cards[closeUp], em), high = host.frame / cards[name].shape
      const x = host.x + cards[name].margins[0] + (onRight ? host.frame - box.w - edge : edge)
      boxes.set(closeUp, {...box, x, y: host.y + host.title + (atTop ? edge : high - box.h - edge), inset: true})
    }
    return {boxes, headings}
  }

  const [sideHeading, side] = beside, narrow = width < NARROW * em
  const sideWidth = side.length ? Math.min((narrow ? 0.27 : 0.165) * width, side.length > 2 ? height / 3.1 : width) : 0
  const room = width - sideWidth - (side.length ? 2 * gap : 0)
  const wanted = narrow || !rows.length ? room : room * (stacked.length ? 0.6 : 0.53)
  const slot = {x: width - room, y: 0, w: wanted, h: height}
  if (stacked.length) stack(slot)
  else put(large, slot)
  if (side.length) {
    const area = headed(sideHeading, {...whole, w: sideWidth})
    cells(area, side.length, 1, gap).forEach((cell, i) => put(side[i], cell))
  }
  const x = slot.x + (stacked.length ? wanted : boxes.get(large).w) + 2 * gap
  const rest = narrow ? {...whole, y: height + gap, h: rows.length * 16 * em} : {x, y: 0, w: width - x, h: Math.min(height, rows.length * 30 * em)}
  split(rest, rows.map(([heading]) => (heading ? 1.1 : 1)), gap / 2, false).forEach((row, i) => {
    const [heading, names] = rows[i], area = headed(heading, row)
    // Charts get the width that maps, which keep their shape, cannot use.
    const share = (area.w - gap * (names.length - 1)) / names.length
    const widths = names.map((name) => cards[name].shape && fitted({...area, w: share}, cards[name], em).w)
    const charts = widths.filter((used) => !used).length
    const spare = (share * names.length - widths.reduce((sum, used) => sum + (used || 0), 0)) / charts
    split(area, widths.map((used) => (charts ? used || spare : 1)), gap, true).forEach((cell, j) => put(names[j], cell))
  })
  return {boxes, headings}
}
