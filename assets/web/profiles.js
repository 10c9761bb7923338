// One curve per variable. Choosing two of them asks for their map.

function profilesView(choose) {
  const element = h("div", {class: "profiles", role: "group", "aria-label": "Variables, most important first"})
  let first = null
  const pick = (variable) => {
    if (first != null && first != variable) choose([first, variable])
    first = first == null ? variable : null
    for (const button of element.children) button.ariaPressed = button.dataset.variable == String(first)
  }
  const drawing = (kind, ...shapes) => svg("svg", {class: kind, viewBox: "0 0 1000 1000", preserveAspectRatio: "none", "aria-hidden": "true"}, ...shapes)

  function show({panels, ticks, colours: [ofMean, ofCriterion], next}) {
    const focused = element.querySelector(":focus")?.dataset.variable
    const columns = panels.length > 9 ? 4 : panels.length == 4 ? 2 : 3
    element.style.setProperty("--columns", columns)
    element.replaceChildren(...panels.map(({variable, name, importance, ends, forbidden, at, mapped, mean, band, score}, i) => {
      const rules = ticks.map(([place]) => svg("path", {class: "rule", d: `M0 ${1000 * (1 - place)}h1000`}))
      return h("button", {
        class: `${mapped ? "mapped" : ""} ${i % columns ? "" : "first"}`, "data-variable": variable, "aria-pressed": String(variable === first),
        "aria-label": `${name}, importance ${importance}`, onclick: () => pick(variable),
      },
      h("span", {class: "name"}, h("b", {}, name), h("small", {}, importance)),
      h("span", {class: "curves"},
        h("span", {class: "belief"},
          ticks.map(([place, text]) => h("small", {style: `bottom:${100 * place}%`}, text)),
          drawing("", ...rules, svg("polygon", {points: band, fill: ofMean}), svg("polyline", {points: mean, stroke: ofMean}))),
        drawing("score", svg("polygon", {points: score, fill: ofCriterion}), svg("polyline", {points: score, stroke: ofCriterion})),
        forbidden.map(([from, to]) => h("u", {style: `left:${100 * from}%;right:${100 * (1 - to)}%`})),
        h("i", {class: next ? "next" : "best", style: `left:${100 * at}%`})),
      h("span", {class: ends[0][0] ? "ends levels" : "ends"}, ends.map(([, text]) => h("small", {title: text}, text))))
    }))
    element.querySelector(`[data-variable="${focused}"]`)?.focus()
  }
  return {element, show}
}
