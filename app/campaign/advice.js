// What the Campaign page asks and advises: questions, conflicts, cautions, reasons, the best designs, and what matters.

// A box with some words, and the buttons that answer them.
function prompt(kind, words, buttons) {
  const shown = buttons.filter(Boolean)
  return h("div", {class: `${kind} stack`}, words, shown.length > 0 && h("div", {class: "actions"}, shown))
}

function arrivalPart(text, send) {
  return text && h("div", {class: "news actions", role: "status"},
    h("p", {}, text), gap(), pressOnce("Open it as a new campaign instead", () => send("open apart"), {class: "quiet"}))
}

function questionPart({column, why, answers}, send) {
  const answer = ([words, label]) => pressOnce(label, () => send("define", {column, words}), {"aria-label": `${column}: ${label}`})
  return prompt("fault", h("p", {}, h("b", {}, `What is ${column}? `), why), Object.entries(answers).map(answer))
}

function conflictsPart(conflicts, send) {
  if (!conflicts.length) return null
  const settle = (chosen, takeSheets) => () => send("settle", {conflicts: chosen.map(({conflict}) => conflict), takeSheets})
  const line = (one) => h("tr", {},
    h("td", {}, one.subject),
    h("td", {}, pressOnce(one.page, settle([one], false), {"aria-label": `Keep ${one.page} for ${one.subject}`})),
    h("td", {}, pressOnce(one.sheet, settle([one], true), {"aria-label": `Take ${one.sheet} for ${one.subject}`})))
  const words = [
    h("p", {}, h("b", {}, "The sheet and the page disagree. "), "Press what is right. Until you do, the page's value counts."),
    plainTable("Conflicts", ["", "on the page", "in the sheet"], conflicts.map(line)),
  ]
  const forAll = [pressOnce("Keep all of the page's", settle(conflicts, false)), pressOnce("Take all of the sheet's", settle(conflicts, true))]
  return prompt("fault conflicts", words, conflicts.length > 1 ? forAll : [])
}

function cautionPart({text, row, column, likely, repeats}, send) {
  return prompt("fault", h("p", {}, text), [
    likely && pressOnce(`Correct it to ${likely}`, () => send("correct", {row, column, text: likely})),
    row && pressOnce(`Row ${row} is right`, () => send("confirm", row)),
    repeats && pressOnce("Suggest these repeats", () => send("repeat")),
  ])
}

function reasonsPart(reasons, notes) {
  const areAlike = reasons.every(({why}) => why == reasons[0].why)
  return [
    areAlike ? h("p", {}, reasons[0].why) : h("ol", {}, reasons.map(({row, why}) => h("li", {value: row}, why))),
    muted("Each is chosen with the earlier ones taken as under way. An expected result is the model's mean ± 2σ."),
    ...notes.map((note) => muted(note)),
  ]
}

function plainTable(label, names, lines) {
  // A long name may break after an underscore.
  const heading = (name) => h("th", {scope: "col"}, name.split(/(?<=_)/).flatMap((part) => [part, h("wbr")]))
  return h("div", {class: "table", role: "region", "aria-label": label, tabindex: 0},
    h("table", {}, h("thead", {}, h("tr", {}, names.map(heading))), h("tbody", {}, lines)))
}

function bestPart({title, why, header, rows}) {
  const cell = (text) => h("td", {class: text.length > 14 && "long"}, text)
  return [
    h("h2", {}, title, h("span", {class: "muted"}, why)),
    h("div", {class: "best"}, plainTable(title, header, rows.map((row) => h("tr", {}, row.map(cell))))),
  ]
}

// `shares` are pairs of a variable's name and its share of the variation, the largest first.
function importanceBars(shares) {
  return shares.flatMap(([name, share]) => [
    h("span", {class: "name", title: name}, name),
    h("span", {class: "bar"}, h("i", {style: `width: ${100 * share / shares[0][1]}%`})),
    h("span", {class: "muted"}, `${Math.round(100 * share)}%`),
  ])
}
