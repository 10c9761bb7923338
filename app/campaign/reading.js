// A campaign's table as it was understood, with the means to correct that.

const ROLES = {
  variable: "variable",
  context: "context",
  maximise: "maximise",
  minimise: "minimise",
  target: "target",
  outcome: "other result",
  ignore: "left out",
}
// The roles that have a value, each with the words that stand before the value in a column's meaning.
const BEFORE_VALUE = {variable: "", context: "fixed ", target: "target "}

function roleOptions(column, objectives) {
  const options = column.role ? {...ROLES} : {"": "choose…", ...ROLES}
  for (const name of objectives) {
    if (name != column.name) options[`error of ${name}`] = `error of ${name}`
  }
  options[column.role] ??= column.role == "follows" ? "filled in" : column.role
  return options
}

function columnValues(column, define) {
  if (column.guessed && column.role != "target") return h("span", {class: "doubt"}, "a guess: is this your goal?")
  if (!(column.role in BEFORE_VALUE)) return h("span", {class: column.doubtful ? "doubt" : "muted"}, column.words)
  const send = (text) => define(text && BEFORE_VALUE[column.role] + text)
  return textField("input", {"aria-label": `Values of ${column.name}`, title: column.words}, column.words, send)
}

function columnLine(column, objectives, send) {
  const define = (words) => send("define", {column: column.name, words})
  const choose = (role) => define(BEFORE_VALUE[role] ? BEFORE_VALUE[role] + column.example : role)
  const confirmGoal = column.guessed && pressOnce("Yes", () => define(column.role), {"aria-label": `Yes, ${column.role} ${column.name}`})
  const proposeAnew = column.stated && iconButton(`Work out ${column.name} again`, UNDO, () => define(""))
  return h("div", {class: "column", "data-role": column.role},
    h("span", {class: "name", title: column.name}, column.name),
    menu(`Role of ${column.name}`, roleOptions(column, objectives), column.role, choose),
    h("div", {class: "values"}, columnValues(column, define), confirmGoal, proposeAnew))
}

// `same` says of each variable whether it has one value throughout a batch.
function sameInBatch(same, change) {
  const names = Object.keys(same)
  const tick = (name) => {
    const onchange = ({target}) => change(names.filter((other) => (other == name ? target.checked : same[other])))
    const box = h("input", {type: "checkbox", checked: same[name], "aria-label": `One ${name} for the whole batch`, onchange})
    return h("label", {class: "tick"}, box, name)
  }
  return names.length > 0 && h("div", {class: "field"},
    h("span", {}, "One value for the whole batch, as with a shared oven"),
    h("div", {class: "actions"}, names.map(tick)))
}

const settingSender = (send, field) => (value) => send("setting", {field, value})

function readingPart(reading, send) {
  const sheets = menu("Sheet", namedAsThemselves(reading.sheets), reading.sheet, (name) => send("sheet", name))
  const attributes = {rows: 2, "aria-label": "Constraints, one a line", placeholder: "such as  cost <= 5  or  a + b <= 80"}
  const constraints = textField("textarea", attributes, reading.constraints, settingSender(send, "constraints"))
  return [
    h("p", {class: "file"}, h("b", {}, reading.name), ` ${reading.tally}`),
    reading.fault && h("p", {class: "fault", role: "alert"}, reading.fault),
    ...reading.remarks.map((remark) => h("p", {class: "doubt"}, remark)),
    reading.sheets.length > 1 && labelled("Sheet", sheets),
    h("div", {class: "columns"}, reading.columns.map((column) => columnLine(column, reading.objectives, send))),
    ...reading.rules.map((rule) => h("p", {}, h("b", {}, "Every suggestion keeps "), rule)),
    formsHint(),
    h("label", {class: "field"}, h("span", {}, "Constraints, one a line"), constraints),
    sameInBatch(reading.same, settingSender(send, "same")),
    ...reading.notes.map((note) => muted(note)),
  ]
}

function moreSettings(reading, send, sendFiles) {
  const choice = (label, field, options, value) => labelled(label, menu(label, options, value, settingSender(send, field)))
  const candidates = reading.candidates
    ? h("button", {onclick: () => send("candidates", null)}, `Drop the candidates in ${reading.candidates}`)
    : filePicker("Choose only among the rows of a file…", "", (files) => sendFiles("candidates", files))
  return [
    choice("An empty result", "empty", {pending: "is still to come", failed: "has failed"}, reading.empty),
    choice("Mixtures and copies", "infer_rules", {yes: "look for them", "": "assume none"}, reading.infer_rules ? "yes" : ""),
    choice("Decimal mark", "decimal", {"": "work it out", ".": "point", ",": "comma"}, reading.decimal),
    candidates,
  ]
}
