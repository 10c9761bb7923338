// A campaign's table as it was understood, with the means to correct that.

const ROLES = {variable: "variable", maximise: "maximise", minimise: "minimise", outcome: "other result", ignore: "left out"}
const FORMS = ["60 to 120", "60 to 120 step 5", "integer 1 to 8", "0.001 to 1 log", "one of water, ethanol", "fixed 5"]
const TABLES = ".csv,.tsv,.txt,.xlsx"

function menu(label, options, value, onchange) {
  const items = Object.entries(options).map(([key, text]) => h("option", {value: key, selected: key == value}, text))
  return h("select", {"aria-label": label, onchange: ({target}) => onchange(target.value)}, items)
}

function labelled(label, control) {
  return h("label", {class: "setting"}, h("span", {}, label), control)
}

function filePicker(label, kind, onfile) {
  const onchange = () => input.files[0] && onfile(input.files[0])
  // Emptied on click, so that choosing the same file again counts as a change.
  const input = h("input", {type: "file", accept: TABLES, "aria-label": label, onchange, onclick: () => { input.value = "" }})
  return h("label", {class: `picker ${kind}`}, label, input)
}

function formsHint() {
  return h("p", {class: "muted"}, "Values can be written as ", FORMS.flatMap((form, i) => [i ? " " : "", h("code", {}, form)]))
}

function columnLine(column, objectives, send) {
  const define = (words) => send("define", {column: column.name, words})
  const roles = {...(column.role ? {} : {"": "work it out"}), ...ROLES}
  for (const name of objectives.filter((name) => name != column.name)) roles[`error of ${name}`] = `error of ${name}`
  if (column.role) roles[column.role] ??= column.role
  const values = column.role == "variable"
    ? h("input", {"aria-label": `Values of ${column.name}`, value: column.words, title: column.words, spellcheck: "false",
      onchange: ({target}) => define(target.value)})
    : h("span", {class: column.doubtful || column.role.endsWith("imise") ? "doubt" : "muted"}, column.words)
  const undo = column.stated && iconButton(`Work out ${column.name} again`, "M7 4L3.5 7.5 7 11M4 7.5h8a4 4 0 0 1 0 8H8", () => define(""))
  return h("div", {class: "column", "data-role": column.role},
    h("span", {class: "name", title: column.name}, column.name),
    menu(`Role of ${column.name}`, roles, column.role, define),
    h("div", {class: "values"}, values, undo))
}

function readingPart(reading, send, sendFile) {
  const correct = (key) => (value) => send("correct", {key, value})
  const sheets = Object.fromEntries(reading.sheets.map((name) => [name, name]))
  const constraints = h("textarea", {rows: 2, spellcheck: "false", placeholder: "such as  cost <= 5  or  a + b <= 80",
    onchange: ({target}) => correct("constraints")(target.value)}, reading.constraints)
  const empty = {pending: "is still to come", failed: "has failed"}
  const rules = {yes: "look for them", "": "assume none"}
  return {
    main: [
      h("p", {class: "file"}, h("b", {}, reading.name), ` ${reading.tally}`),
      reading.fault && h("p", {class: "fault", role: "alert"}, reading.fault),
      reading.sheets.length > 1 && labelled("Sheet", menu("Sheet", sheets, reading.sheet, correct("sheet"))),
      h("div", {class: "columns"}, reading.columns.map((column) => columnLine(column, reading.objectives, send))),
      ...reading.rules.map((rule) => h("p", {}, h("b", {}, "Every suggestion keeps "), rule)),
      formsHint(),
      h("label", {class: "field"}, h("span", {}, "Constraints, one a line"), constraints),
      ...reading.notes.map((note) => h("p", {class: "muted"}, note)),
    ],
    more: [
      labelled("An empty result", menu("An empty result", empty, reading.empty, correct("empty"))),
      labelled("Mixtures", menu("Mixtures", rules, reading.infer_rules ? "yes" : "", correct("infer_rules"))),
      labelled("Decimal mark", menu("Decimal mark", {"": "work it out", ".": "point", ",": "comma"}, reading.decimal, correct("decimal"))),
      reading.candidates
        ? h("button", {onclick: () => send("candidates", null)}, "Drop the list of candidates")
        : filePicker("Choose only among the rows of a file…", "", (file) => sendFile("candidates", file)),
    ],
  }
}

function welcomePart(send, sendFile) {
  const variables = h("textarea", {rows: 5, spellcheck: "false"}, "temperature: 60 to 120 step 5\ntime: 0.5 to 8\nsolvent: one of water, ethanol")
  const objective = h("input", {"aria-label": "The result that you measure", value: "yield"})
  const direction = menu("Direction", {maximise: "maximise", minimise: "minimise"}, "maximise", () => {})
  const start = () => send("start", {variables: variables.value, objective: objective.value, direction: direction.value})
  return h("div", {class: "welcome"},
    h("h2", {}, "Which experiment next? Your spreadsheet is enough"),
    h("p", {class: "muted"}, "One row for each experiment, with a column for each setting and for the result."),
    h("div", {class: "ways"},
      h("section", {class: "drop"},
        h("h3", {}, "Drop a table here"), h("p", {class: "muted"}, "XLSX, CSV or TSV"),
        filePicker("Choose a table", "primary", (file) => sendFile("open", file)),
        h("button", {class: "quiet", onclick: () => send("example")}, "Try a made-up example")),
      h("section", {},
        h("h3", {}, "Or start from nothing"),
        h("label", {class: "field"}, h("span", {}, "What you can set, one a line"), variables), formsHint(),
        h("div", {class: "actions"}, direction, objective, h("button", {onclick: start}, "Get the first sheet")))))
}
