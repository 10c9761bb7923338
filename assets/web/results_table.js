// The table in which results are typed and corrected. app/ui/results_table.py says what it is sent, and what it sends.

const ICONS = {
  cross: "M6 6l8 8M14 6l-8 8",
  back: "M7 4L3.5 7.5 7 11M4 7.5h8a4 4 0 0 1 0 8H8",
  tick: "M4.5 10.5l3.5 3.5 7.5-8",
  failed: "M10 4a6 6 0 1 0 0 12a6 6 0 1 0 0-12M5.8 14.2l8.4-8.4",
}
const LONGEST_TEXT = 200
const WIDEST_FIELD = 22  // characters

const isAwaited = (row) => row.state == "new" || row.state == "pending"

// A long name may break after an underscore.
function columnHeading({name, kind}) {
  const parts = name.split(/(?<=_)/).flatMap((part) => [part, h("wbr")])
  return h("th", {scope: "col", class: kind}, parts)
}

// What is typed and not yet recorded: the page's own copy, under the keystrokes that it has not heard yet.
class Drafts {
  constructor(model) {
    this.model = model
    this.keystrokes = model.heard
    this.stored = {}
    this.unheard = []
  }

  update({typed, heard}) {
    this.stored = typed
    this.unheard = this.unheard.filter(({keystroke}) => keystroke > heard)
  }

  type(row, column, text, was) {
    this.keystrokes += 1
    const command = {type: "Type", row, column, text, was, keystroke: this.keystrokes}
    this.unheard = this.unheard.filter((earlier) => earlier.row != row || earlier.column != column)
    this.unheard.push(command)
    this.model.send_msg(command)
  }

  // By the row's number, and then by the column's name.
  all() {
    const texts = structuredClone(this.stored)
    for (const {row, column, text} of this.unheard) texts[row] = {...texts[row], [column]: text}
    return texts
  }

  get areStored() {
    return this.keystrokes <= this.model.heard
  }
}

function focusOn(field) {
  field?.focus()
  field?.select()
}

// The field above (-1) or below (1) this one.
function fieldInColumn(field, direction) {
  const fields = [...field.closest("tbody").querySelectorAll(`[data-place="${field.dataset.place}"]`)]
  return fields[fields.indexOf(field) + direction]
}

// Enter goes down a column of results, and then to the top of the next one.
function fieldAfter(field) {
  const results = [...field.closest("tbody").querySelectorAll(".result input")]
  const further = results.find((other) => Number(other.dataset.place) > Number(field.dataset.place))
  return fieldInColumn(field, 1) ?? further
}

function textField(label, text, attributes) {
  return h("input", {"aria-label": label, value: text, maxlength: LONGEST_TEXT, autocomplete: "off", spellcheck: "false", ...attributes})
}

// The last line of the table, where the visitor types a design of their own.
function ownDesign(model, onToggle) {
  const element = h("tfoot", {hidden: true})
  let number = null
  let sent = null
  let shownColumns = ""

  const add = () => {
    const fields = [...element.querySelectorAll("input")]
    if (!fields.some((field) => field.value.trim())) return
    const texts = Object.fromEntries(fields.map((field) => [field.dataset.column, field.value]))
    sent = number
    model.send_msg({type: "Add", row: number, texts})
  }
  const toggle = (isOpen) => {
    element.hidden = !isOpen
    sent = null
    for (const field of element.querySelectorAll("input")) field.value = ""
    onToggle()
    if (isOpen) focusOn(element.querySelector("input"))
  }
  // Enter goes on to the next setting that is empty, and adds the design when there is none.
  const onkeydown = ({key, target}) => {
    const fields = [...element.querySelectorAll(".setting input")]
    const empty = fields.slice(fields.indexOf(target) + 1).find((field) => !field.value.trim())
    if (key == "Enter" && empty && fields.includes(target)) focusOn(empty)
    else if (key == "Enter") add()
    if (key == "Escape") toggle(false)
  }
  const cell = ({name, kind}) => {
    const field = kind != "computed" && textField(`${name} of your design`, "", {"data-column": name, size: 4, onkeydown})
    return h("td", {class: kind}, field)
  }
  const update = ({columns, nextNumber}) => {
    number = nextNumber
    if (shownColumns != JSON.stringify(columns)) {
      shownColumns = JSON.stringify(columns)
      const buttons = [iconButton("Add this design", ICONS.tick, add), iconButton("Add no design", ICONS.cross, () => toggle(false))]
      element.replaceChildren(h("tr", {}, h("th", {scope: "row"}), columns.map(cell), h("td", {class: "buttons"}, buttons)))
    }
    element.querySelector("th").textContent = number ?? ""
    if (number == null || (sent != null && number > sent)) toggle(false)
  }
  return {element, update, add, open: () => toggle(true)}
}

export function render({model}) {
  const drafts = new Drafts(model)
  let content = {columns: [], rows: []}
  let isConnected = true

  const record = () => {
    model.send_msg({type: "Record", texts: drafts.all()})
    own.add()
  }
  const turn = (pages) => model.send_msg({type: "Turn", pages})

  const head = h("thead")
  const body = h("tbody")
  const own = ownDesign(model, showFooter)
  const table = h("div", {class: "table", role: "region", "aria-label": model.label}, h("table", {}, head, body, own.element))
  const addButton = h("button", {class: "quiet", onclick: own.open}, "Add a design of your own")
  const earlier = h("button", {class: "quiet", onclick: () => turn(1)}, "Earlier rows")
  const later = h("button", {class: "quiet", onclick: () => turn(-1)}, "Later rows")
  const status = h("span", {class: "status", role: "status"})
  const recordButton = h("button", {class: "primary", title: "Ctrl+Enter", onclick: record}, model.record_label)
  const root = h("fieldset", {}, table, h("div", {class: "footer"}, addButton, earlier, later, status, recordButton))

  function statusText() {
    if (!isConnected) return drafts.areStored ? "The connection is lost." : "The connection is lost, and your last keystrokes with it."
    if (model.trouble) return model.trouble
    if (model.stored && !drafts.areStored) return "Storing…"
    const isAdding = !own.element.hidden  // such a design is only stored once it is added
    const isAtRest = recordButton.hidden && addButton.hidden
    return isAdding || isAtRest ? "" : model.stored
  }

  function showFooter() {
    const isChanged = Boolean(body.querySelector(".typed"))
    table.hidden = !content.rows.length && own.element.hidden
    addButton.hidden = content.nextNumber == null || !own.element.hidden
    earlier.hidden = !content.hasEarlier
    later.hidden = !content.hasLater
    recordButton.hidden = !isChanged && !content.rows.some(isAwaited)
    recordButton.classList.toggle("primary", isChanged)
    status.textContent = statusText()
    status.classList.toggle("warn", !isConnected || Boolean(model.trouble))
  }

  function field(row, column, place, text) {
    const recorded = row.texts[column.name] ?? ""
    let was = text
    const oninput = () => {
      drafts.type(row.number, column.name, input.value, was)
      was = input.value
      input.classList.toggle("typed", input.value != recorded)
      showFooter()
    }
    const onkeydown = (event) => {
      const {key} = event
      if (key == "Escape" && input.value != recorded) {
        input.value = recorded
        oninput()
      } else if (key == "ArrowUp" || (key == "Enter" && event.shiftKey)) {
        focusOn(fieldInColumn(input, -1))
      } else if (key == "ArrowDown") {
        focusOn(fieldInColumn(input, 1))
      } else if (key == "Enter") {
        const goesOn = column.kind == "result" && isAwaited(row) && !event.ctrlKey && !event.metaKey
        const next = goesOn && fieldAfter(input)
        if (next) focusOn(next)
        else record()
      } else {
        return
      }
      event.preventDefault()
    }
    const input = textField(`${column.name} of row ${row.number}`, text, {
      class: text != recorded && "typed",
      placeholder: " ",  // by which the style sheet knows that it is empty
      size: Math.min(Math.max(recorded.length, 3), WIDEST_FIELD),
      title: recorded.length > WIDEST_FIELD && recorded,
      // Tab goes from result to result. A setting is seldom changed, so only the first row's are on its way.
      tabindex: column.kind == "setting" && row != content.rows[0] && -1,
      "data-place": place,
      "data-field": `${row.number} ${column.name}`,
      oninput,
      onkeydown,
    })
    return input
  }

  function rowButtons(row) {
    // The second click of a double one would land on whatever button has taken this one's place.
    const button = (label, path, type) => iconButton(label, path, ({detail}) => detail < 2 && model.send_msg({type, row: row.number}))
    const name = `row ${row.number}`
    if (row.state == "dropped") return []
    if (row.state == "left out") return [button(`Bring back ${name}`, ICONS.back, "BringBack")]
    if (isAwaited(row)) return [button(`Mark ${name} as failed`, ICONS.failed, "Fail"), button(`Withdraw ${name}`, ICONS.cross, "LeaveOut")]
    return [row.state == "suspect" && button(`Confirm ${name}`, ICONS.tick, "Confirm"), button(`Leave out ${name}`, ICONS.cross, "LeaveOut")]
  }

  function line(row, texts) {
    const cell = (column, place) => {
      const shown = column.kind == "computed" ? texts[place] : field(row, column, place, texts[place])
      const expected = row.expected?.[column.name]
      const below = expected && h("small", {class: row.is_doubtful && "warn", title: `expected ${column.name}`}, expected)
      return h("td", {class: column.kind}, shown, below)
    }
    const badge = row.state != "done" && h("span", {class: "state"}, row.state)
    return h("tr", {"data-row": row.number, "data-state": row.state, class: isAwaited(row) && "awaited"},
      h("th", {scope: "row"}, String(row.number), badge), content.columns.map(cell), h("td", {class: "buttons"}, rowButtons(row)))
  }

  // A line that is right already is left alone, so that the visitor can go on typing in it.
  const descriptions = new WeakMap()
  function showRows() {
    const typed = drafts.all()
    const shown = new Map([...body.children].map((element) => [Number(element.dataset.row), element]))
    const lines = content.rows.map((row) => {
      const texts = content.columns.map(({name}) => typed[row.number]?.[name] ?? row.texts[name] ?? "")
      const description = JSON.stringify([content.columns, row])
      const old = shown.get(row.number)
      const isTypedAlike = (input) => input.value == texts[input.dataset.place]
      if (old && descriptions.get(old) == description && [...old.querySelectorAll("input")].every(isTypedAlike)) return old
      const element = line(row, texts)
      descriptions.set(element, description)
      return element
    })
    for (const old of shown.values()) if (!lines.includes(old)) old.remove()
    lines.forEach((element, place) => body.children[place] == element || body.insertBefore(element, body.children[place] ?? null))
  }

  function keepingFocus(change) {
    const focused = root.getRootNode().activeElement
    const name = focused?.dataset.field
    const selection = name && [focused.selectionStart, focused.selectionEnd]
    change()
    if (!name || focused.isConnected) return
    const successor = [...body.querySelectorAll("input")].find((input) => input.dataset.field == name)
    successor?.focus({preventScroll: true})
    successor?.setSelectionRange(...selection)
  }

  watch(model, "content", (text) => {
    const lastBefore = content.rows.at(-1)?.number
    content = {columns: [], rows: [], typed: {}, heard: 0, ...JSON.parse(text)}
    drafts.update(content)
    head.replaceChildren(h("tr", {}, h("th", {scope: "col"}, "row"), content.columns.map(columnHeading), h("td")))
    keepingFocus(showRows)
    own.update(content)
    showFooter()
    if (content.rows.at(-1)?.number != lastBefore) scrollToWork()
  })
  for (const name of ["heard", "stored", "trouble"]) model.on(name, showFooter)

  // To the first row that awaits its result, or else to the last rows.
  function scrollToWork() {
    requestAnimationFrame(() => {
      const awaited = body.querySelector(".awaited")
      table.scrollTop = awaited ? awaited.offsetTop - head.offsetHeight : table.scrollHeight
    })
  }
  model.on("after_render", scrollToWork)

  onConnectionLost(() => {
    isConnected = false
    root.disabled = true
    showFooter()
  })
  return root
}
