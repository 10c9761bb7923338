// A campaign's table as it was understood, with the means to correct that.

const ROLES = {variable: "variable", context: "context", maximise: "maximise", minimise: "minimise", target: "target", outcome: "other result", ignore: "left out"}
const FORMS = ["60 to 120", "60 to 120 step 5", "integer 1 to 8", "0.001 to 1 log", "one of water, ethanol", "fixed 5"]
const TABLES = ".csv,.tsv,.txt,.xlsx,.egoscope"

function menu(label, options, value, onchange) {
  const items = Object.entries(options).map(([key, text]) => h("option", {value: key, selected: key == value}, text))
  return h("select", {"aria-label": label, onchange: ({target}) => onchange(target.value)}, items)
}

function labelled(label, control) {
  return h("label", {class: "setting"}, h("span", {}, label), control)
}

// Its words are sent when it is left, or on Enter. A redrawing does not count as leaving it.
function textField(tag, attributes, value, send) {
  const finish = () => {
    if (!field.dataset.unsent || field.dataset.leaving) return
    delete field.dataset.unsent
    send(field.value)
  }
  const field = h(tag, {...attributes, spellcheck: "false", oninput: () => { field.dataset.unsent = "1" }, onblur: finish,
    onkeydown: ({key}) => key == "Enter" && tag == "input" && finish()})
  field.value = value
  return field
}

function filePicker(label, kind, onfiles) {
  const onchange = () => input.files.length && onfiles([...input.files])
  // Emptied on click, so that choosing the same file again counts as a change.
  const input = h("input", {type: "file", accept: TABLES, multiple: true, "aria-label": label, onchange, onclick: () => { input.value = "" }})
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
  if (column.role == "follows") roles.follows = "filled in"
  // These roles have a value, which stands after these words.
  const starts = {variable: "", context: "fixed ", target: "target "}
  const values = column.role in starts
    ? textField("input", {"aria-label": `Values of ${column.name}`, title: column.words}, column.words, (text) => define(text && starts[column.role] + text))
    : h("span", {class: column.doubtful || column.guessed ? "doubt" : "muted"}, column.guessed ? "a guess: is this your goal?" : column.words)
  const choose = (role) => define(starts[role] ? starts[role] + column.example : role)
  const undo = column.guessed
    ? h("button", {"aria-label": `Yes, ${column.role} ${column.name}`, onclick: () => define(column.role)}, "Yes")
    : column.stated && iconButton(`Work out ${column.name} again`, UNDO, () => define(""))
  return h("div", {class: "column", "data-role": column.role},
    h("span", {class: "name", title: column.name}, column.name),
    menu(`Role of ${column.name}`, roles, column.role, choose),
    h("div", {class: "values"}, values, undo))
}

function readingPart(reading, send, sendFiles) {
  const correct = (key) => (value) => send("correct", {key, value})
  const sheets = Object.fromEntries(reading.sheets.map((name) => [name, name]))
  const constraints = textField("textarea", {rows: 2, "aria-label": "Constraints, one a line", placeholder: "such as  cost <= 5  or  a + b <= 80"},
    reading.constraints, correct("constraints"))
  const shared = (name) => {
    const onchange = ({target}) => correct("same")(Object.keys(reading.same).filter((one) => (one == name ? target.checked : reading.same[one])))
    return h("label", {class: "tick"}, h("input", {type: "checkbox", checked: reading.same[name], "aria-label": `One ${name} for the whole batch`, onchange}), name)
  }
  const same = Object.keys(reading.same)
  const empty = {pending: "is still to come", failed: "has failed"}
  const rules = {yes: "look for them", "": "assume none"}
  return {
    main: [
      h("p", {class: "file"}, h("b", {}, reading.name), ` ${reading.tally}`),
      reading.fault && h("p", {class: "fault", role: "alert"}, reading.fault),
      ...reading.remarks.map((remark) => h("p", {class: "doubt"}, remark)),
      reading.sheets.length > 1 && labelled("Sheet", menu("Sheet", sheets, reading.sheet, correct("sheet"))),
      h("div", {class: "columns"}, reading.columns.map((column) => columnLine(column, reading.objectives, send))),
      ...reading.rules.map((rule) => h("p", {}, h("b", {}, "Every suggestion keeps "), rule)),
      formsHint(),
      h("label", {class: "field"}, h("span", {}, "Constraints, one a line"), constraints),
      same.length > 0 && h("div", {class: "field"}, h("span", {}, "One value for the whole batch, as of an oven"), h("div", {class: "actions"}, same.map(shared))),
      ...reading.notes.map((note) => h("p", {class: "muted"}, note)),
    ],
    more: [
      labelled("An empty result", menu("An empty result", empty, reading.empty, correct("empty"))),
      labelled("Mixtures and copies", menu("Mixtures and copies", rules, reading.infer_rules ? "yes" : "", correct("infer_rules"))),
      labelled("Decimal mark", menu("Decimal mark", {"": "work it out", ".": "point", ",": "comma"}, reading.decimal, correct("decimal"))),
      reading.candidates
        ? h("button", {onclick: () => send("candidates", null)}, `Drop the candidates in ${reading.candidates}`)
        : filePicker("Choose only among the rows of a file…", "", (files) => sendFiles("candidates", files)),
    ],
  }
}
