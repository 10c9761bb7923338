// A campaign's experiments and results with their fields, its best designs, and its variables' importance.

const CROSS = "M6 6l8 8M14 6l-8 8"

// A long name may break after an underscore.
function heading(name, attributes = {}) {
  return h("th", {scope: "col", ...attributes}, name.split(/(?<=_)/).flatMap((part) => [part, h("wbr")]))
}

function plainTable(label, header, rows) {
  return h("div", {class: "table", role: "region", "aria-label": label, tabindex: 0},
    h("table", {}, h("thead", {}, h("tr", {}, header)), h("tbody", {}, rows)))
}

const valueCell = (text) => h("td", {class: text.length > 14 && "long"}, text)

// Sends each keystroke to be stored, and remembers those that the page's content does not hold yet.
function resultEntry(model, onTyped) {
  const unheard = new Map()
  const entry = {
    sent: model.status.heard ?? 0,
    forgetUpTo(heard) {
      for (const [key, {number}] of unheard) if (number <= heard) unheard.delete(key)
    },
    text: (row, k, column) => unheard.get(`${row.id} ${column}`)?.text ?? row.typed[k] ?? row.recorded[k],
    type(row, k, column, text) {
      const key = `${row.id} ${column}`, was = unheard.get(key)?.text ?? row.last[k]
      unheard.set(key, {text, number: ++entry.sent})
      model.send_msg({name: "type", value: {row: row.id, column, text, was, number: entry.sent}})
      onTyped()
    },
  }
  return entry
}

// The fields of one row, each over what is expected of it, and the row's button.
function entryCells(rows, row, label, button, entry, send) {
  const field = ({name, column}, k) => {
    const oninput = () => {
      input.classList.toggle("typed", input.value != row.recorded[k])
      entry.type(row, k, column, input.value)
    }
    const onkeydown = (event) => {
      const {key, shiftKey} = event
      if (!["Enter", "ArrowDown", "ArrowUp"].includes(key)) return
      const own = [...input.closest("tbody").querySelectorAll(`[data-column="${column}"]`)]
      const further = own[own.indexOf(input) + (key == "ArrowUp" || shiftKey ? -1 : 1)]
      const nextColumn = key == "Enter" && !shiftKey && input.closest("tbody").querySelector(`[data-column="${rows.fields[k + 1]?.column}"]`)
      const target = further ?? nextColumn
      event.preventDefault()
      if (target) {
        target.focus()
        target.select()
      } else if (key == "Enter" && !shiftKey) send("record")
    }
    const value = entry.text(row, k, column)
    const input = h("input", {
      "aria-label": `${name} of ${label}`, "data-field": `${row.id} ${column}`, "data-column": column, maxlength: 200,
      class: value != row.recorded[k] && "typed", value, autocomplete: "off", spellcheck: "false", oninput, onkeydown,
    })
    const expected = row.predicted?.[rows.predicted.indexOf(name)]
    return h("td", {class: "entry"}, input, expected && h("small", {class: row.caveat ? "doubt" : "muted", title: `expected ${name}`}, expected))
  }
  return [...rows.fields.map(field), h("td", {class: "entry"}, button)]
}

function entryTable(label, rows, names, lines) {
  const fields = [...rows.fields.map(({name}) => name), ""].map((name) => heading(name, {class: "entry"}))
  return plainTable(label, [...names.map((name) => heading(name)), ...fields], lines)
}

const badge = (state) => state != "done" && h("span", {class: "state", "data-state": state}, state)

function experimentsTable(rows, entry, send) {
  const untyped = rows.predicted.filter((name) => !rows.fields.some((field) => field.name == name))
  const line = (row) => h("tr", {},
    h("td", {class: "muted", title: `Row ${row.line} of the sheet`}, `${row.number} `, badge(row.state)),
    row.settings.map(valueCell), untyped.map((name) => h("td", {class: row.caveat ? "doubt" : "muted"}, row.predicted[rows.predicted.indexOf(name)])),
    entryCells(rows, row, `experiment ${row.number}`,
      iconButton(`Withdraw experiment ${row.number}`, CROSS, () => send("leave out", row.id)), entry, send))
  const names = ["", ...rows.settings, ...untyped.map((name) => `expected ${name}`)]
  return entryTable("Next experiments", rows, names, rows.experiments.map(line))
}

function resultsPart(rows, entry, send) {
  const line = (row) => {
    const button = row.state == "left out"
      ? iconButton(`Bring back row ${row.line}`, UNDO, () => send("bring back", row.id))
      : iconButton(`Leave out row ${row.line}`, CROSS, () => send("leave out", row.id))
    return h("tr", {"data-state": row.state},
      h("td", {class: "muted"}, `${row.line} `, badge(row.state)), [...row.settings, ...row.computed].map(valueCell),
      entryCells(rows, row, `row ${row.line}`, button, entry, send))
  }
  const {now, earlier, later} = rows.pages
  const turn = (label, page, possible) => h("button", {disabled: !possible, onclick: () => send("earlier", page)}, label)
  return [
    entryTable("Results", rows, ["row", ...rows.settings, ...rows.computed], rows.results.map(line)),
    (earlier || later) && h("div", {class: "actions"}, turn("Earlier rows", now + 1, earlier), turn("Later rows", now - 1, later)),
  ]
}

function cautionLine(caution, rows, entry, send) {
  const row = rows.results.find(({id}) => id == caution.row)
  const correct = () => {
    entry.type(row, rows.fields.findIndex(({column}) => column == caution.column), caution.column, caution.likely)
    send("record", row.id)
  }
  const buttons = [
    caution.likely && row && h("button", {onclick: correct}, `Correct it to ${caution.likely}`),
    caution.row && h("button", {onclick: () => send("confirm", caution.row)}, `Row ${caution.line} is right`),
    caution.repeats && h("button", {onclick: () => send("repeat")}, "Suggest these repeats"),
  ].filter(Boolean)
  return h("div", {class: "fault stack"}, h("p", {}, caution.text), buttons.length > 0 && h("div", {class: "actions"}, buttons))
}

function reasons(rows) {
  const whys = rows.experiments.map(({why}) => why)
  const alike = new Set(whys).size == 1
  return [
    alike ? h("p", {}, whys[0]) : h("ol", {start: rows.experiments[0].number}, whys.map((why) => h("li", {}, why))),
    h("p", {class: "muted"}, "Each is chosen with the earlier ones taken as under way. An expected result is the model's mean ± 2σ."),
    ...rows.notes.map((note) => h("p", {class: "muted"}, note)),
  ]
}

function bestPart({title, why, header, rows}) {
  return [
    h("h2", {}, title, h("span", {class: "muted"}, why)),
    plainTable(title, header.map((name) => heading(name)), rows.map((row) => h("tr", {}, row.map(valueCell)))),
  ]
}

function importanceBars(shares) {
  return shares.flatMap(([name, share]) => [
    h("span", {class: "name", title: name}, name),
    h("span", {class: "bar"}, h("i", {style: `width: ${100 * share / shares[0][1]}%`})),
    h("span", {class: "muted"}, `${Math.round(100 * share)}%`),
  ])
}
