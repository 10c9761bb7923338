// The marks under the timeline, and the little picture of a result beside what was predicted.

// `show` takes the marks as timeline.py makes them, and the timeline's last step. A click calls `go` with a step.
function timelineMarks(go) {
  const element = h("div", {class: "marks", role: "toolbar", "aria-label": "Events of the run"})
  // One stop for the Tab key; up and down then go from mark to mark.
  element.addEventListener("keydown", (event) => {
    const neighbour = {ArrowDown: event.target.nextElementSibling, ArrowUp: event.target.previousElementSibling}
    if (!(event.key in neighbour)) return
    neighbour[event.key]?.focus()
    event.preventDefault()
  })
  let shown = null
  function show(marks, last) {
    const wanted = JSON.stringify([marks, last])
    if (wanted == shown) return
    shown = wanted
    const focused = element.querySelector(":focus")?.title
    element.replaceChildren(...marks.map(([step, kind, text, until], i) => {
      // A finding is a strip from the step at which it began. Those that overlap lie one under the other.
      const stillHolds = ([, otherKind, , otherUntil]) => otherKind == "health" && otherUntil >= step
      const lane = marks.slice(0, i).filter(stillHolds).length
      const strip = kind == "health" ? `width:${100 * (until - step) / last}%;--lane:${Math.min(lane, 2)}` : ""
      const when = until > step ? `Steps ${step} to ${until}` : `Step ${step}`
      const title = `${when}: ${text}`
      return h("button", {class: kind, style: `left:${100 * step / last}%;${strip}`, title, tabindex: i ? -1 : 0, onclick: () => go(step)})
    }))
    if (focused) [...element.children].find((mark) => mark.title == focused)?.focus()
  }
  return {element, show}
}

// The picture is 100 wide, with the predicted mean in its middle and its base line at a height of 26.
const acrossPicture = (sigmas) => 50 + 10 * sigmas
const FARTHEST_MISS = 4.4  // in σ
const BELL = Array.from({length: 41}, (_, i) => {
  const sigmas = (i - 20) / 5
  return `${acrossPicture(sigmas)} ${26 - 21 * Math.exp(-(sigmas ** 2) / 2)}`
})

// The prediction is a bell from −4σ to 4σ, shaded within 2σ. A result beyond it is an arrow at its end.
function resultPicture({miss, improved, surprising}) {
  const at = acrossPicture(Math.max(-FARTHEST_MISS, Math.min(FARTHEST_MISS, miss)))
  const side = Math.sign(miss)
  const arrow = `M${at + 5 * side} 26l${-9 * side} -5v10z`
  const dot = `M${at - 4} 26a4 4 0 1 0 8 0a4 4 0 1 0-8 0`
  const mark = Math.abs(miss) > FARTHEST_MISS ? arrow : dot
  const label = (x, text) => svg("text", {x, y: 40}, text)
  return svg("svg", {viewBox: "0 0 100 42", role: "img", "aria-label": "The result against the prediction"},
    svg("path", {class: "band", d: `M30 26L${BELL.slice(10, 31).join("L")}L70 26z`}),
    svg("path", {class: "bell", d: `M${BELL.join("L")}`}),
    label(30, "−2σ"), label(70, "+2σ"),
    svg("path", {class: `seen ${surprising ? "surprising" : ""} ${improved ? "improved" : ""}`, d: mark}))
}
