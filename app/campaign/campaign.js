// The Campaign page: the ways to start, or the reading beside the experiments and the model.

const UNDO = "M7 4L3.5 7.5 7 11M4 7.5h8a4 4 0 0 1 0 8H8"
const REDO = "M13 4l3.5 3.5L13 11M16 7.5H8a4 4 0 0 0 0 8h4"
const LOOK_MS = 2000

export function render({model}) {
  const refusal = h("p", {class: "fault", role: "alert", hidden: true})
  const send = (name, value = null) => {
    refusal.hidden = true
    model.send_msg({name, value})
  }
  const mayLeave = () => !model.status.trouble || confirm("This campaign is not stored. Leave it all the same?")
  const sendFiles = async (name, files) => {
    refusal.textContent = `The file is larger than the page's limit of ${model.limit / 1e6} MB.`
    refusal.hidden = files.reduce((sum, file) => sum + file.size, 0) <= model.limit
    if (refusal.hidden && (name != "open" || mayLeave())) send(name, await Promise.all(files.map(encoded)))
  }
  const fill = (element, ...children) => element.replaceChildren(...children.flat().filter(Boolean))
  const entry = resultEntry(model, () => showStatus(model.status))

  const title = h("input", {class: "title", "aria-label": "Name of the campaign", title: "Rename", onchange: () => send("rename", title.value)})
  const stored = h("span", {class: "muted stored", role: "status"})
  const trouble = h("p", {class: "fault", role: "alert"})
  const undo = iconButton("Undo", UNDO, () => send("undo"))
  const redo = iconButton("Redo", REDO, () => send("redo"))
  const bar = h("div", {class: "bar-top"}, title, undo, redo, stored, h("span", {class: "gap"}),
    filePicker("Open a table", "quiet", (files) => sendFiles("open", files)),
    h("button", {class: "quiet", onclick: () => mayLeave() && send("close")}, "Close"))

  const [reading, more, experiments, why, cautions, best, results, outcome, verdict, through, listed] =
    Array.from({length: 11}, () => h("div", {class: "stack"}))
  const bars = h("div", {class: "bars"})
  const count = h("input", {type: "number", min: 1, max: 50, value: 4, "aria-label": "How many experiments"})
  const suggest = h("button", {onclick: () => send("suggest", Number(count.value))}, "Suggest")
  const record = h("button", {onclick: () => send("record")}, "Record the results")
  const correct = h("button", {class: "primary", onclick: () => send("record")}, "Record the corrections")
  const download = h("button", {onclick: () => send("download")}, "Download the sheet")
  const side = h("button", {onclick: () => send("settings"), title: "A text file cannot hold its goal, ranges and rules. Keep this file beside it"}, "and its settings")
  const whyFold = h("details", {}, h("summary", {}, "Why these?"), why)
  const next = h("section", {},
    h("h2", {}, "Next experiments"),
    h("div", {class: "actions"}, count, suggest, h("span", {class: "gap"}), record, h("span", {class: "joined"}, download, side)), experiments, whyFold)
  const all = h("section", {}, h("h2", {class: "level"}, "Results", h("span", {class: "muted"}, "type over one to correct it"), h("span", {class: "gap"}), correct), results)
  const matters = h("div", {}, h("h3", {}, "What matters"), bars)
  const picture = h("section", {},
    h("h2", {}, "The model", outcome, h("span", {class: "gap"}), h("button", {class: "quiet", onclick: () => send("explore")}, "Open in Explore")),
    verdict,
    h("div", {class: "pair"}, h("div", {}, h("h3", {}, "Each result, left out in turn"), model.get_child("check")), matters),
    through, model.get_child("effects"))
  const front = h("div", {class: "stack"}, model.get_child("trade_off"),
    h("p", {class: "muted"}, "Gold dots are the best trade-offs, hollow ones break a limit or rule, and hexagons are what the next experiments are expected to give."))
  const answer = h("section", {}, best, front)
  const work = h("div", {}, bar, trouble, h("div", {class: "work"},
    h("section", {}, h("h2", {}, "What was understood"), reading, h("details", {}, h("summary", {}, "More settings"), more)),
    h("div", {class: "results"}, next, cautions, answer, all, picture)))
  const welcome = welcomePart(send, sendFiles, listed)
  const root = h("div", {class: "campaign"}, h("div", {class: "progress"}), refusal, welcome, work)

  function showStatus(status) {
    if (root.getRootNode().activeElement != title) title.value = status.title ?? ""
    for (const [button, name, label] of [[undo, "Undo", status.undo], [redo, "Redo", status.redo]]) {
      button.disabled = !label
      button.title = label ? `${name}: ${label}` : name
    }
    trouble.textContent = status.trouble ?? ""
    trouble.hidden = !status.trouble
    stored.textContent = status.trouble ? "" : entry.sent > status.heard ? "Storing…" : "Every change is stored"
    correct.hidden = !results.querySelector("input.typed")
    record.className = experiments.querySelector("input.typed") ? "primary" : ""
  }
  const showRows = (rows, isWorkbook) => {
    const awaited = rows?.experiments ?? []
    suggest.disabled = !rows
    suggest.className = awaited.length ? "" : "primary"
    side.hidden = isWorkbook
    record.hidden = whyFold.hidden = !awaited.length
    const idle = !rows ? ["First settle the reading."] : rows.notes.length ? rows.notes : ["Check what was understood, then ask for as many as you can run at once."]
    fill(experiments, awaited.length
      ? [experimentsTable(rows, entry, send),
        h("p", {class: "muted"}, "Type each result, or “failed”. " + (rows.predicted.length ? "In grey is what the model expects, ± 2σ. " : "") + "Or download the sheet, fill it in, and drop it here again.")]
      : idle.map((text) => h("p", {class: "muted"}, text)))
    fill(why, awaited.length ? reasons(rows) : [])
    const caveats = awaited.filter((one) => one.caveat).map((one) => ({text: `Experiment ${one.number}: ${one.caveat}`}))
    fill(cautions, [...rows?.cautions ?? [], ...caveats].map((one) => cautionLine(one, rows, entry, send)))
    fill(best, rows?.best ? bestPart(rows.best) : [])
    const before = results.querySelector(".table")
    const place = before && before.querySelectorAll("tbody tr").length == rows?.results.length ? before.scrollTop : 1e9
    fill(results, rows?.results.length ? resultsPart(rows, entry, send) : [])
    cautions.hidden = !cautions.children.length
    all.hidden = !rows?.results.length
    const toPlace = () => results.querySelector(".table")?.scrollTo(0, place)
    root.isConnected ? toPlace() : requestAnimationFrame(toPlace)
  }
  const showModel = (shown) => {
    picture.hidden = !shown
    if (!shown) return
    const outcomes = Object.fromEntries(shown.outcomes.map((name) => [name, name]))
    fill(outcome, shown.outcomes.length > 1 && menu("Model of", outcomes, shown.outcome, (name) => send("outcome", name)))
    fill(verdict, h("p", {}, shown.verdict))
    fill(bars, importanceBars(shown.shares))
    matters.hidden = !shown.shares.length
    fill(through, h("h3", {}, `Each variable's effect, from ${shown.through} (dashed)`))
  }
  watch(model, "content", (text) => {
    const content = JSON.parse(text), focus = keptFocus(root)
    welcome.hidden = !content.stored
    work.hidden = !content.reading
    entry.forgetUpTo(content.heard ?? 0)
    if (content.stored) fill(listed, storedPart(content.stored, send))
    if (content.reading) {
      const parts = readingPart(content.reading, send, sendFiles)
      fill(reading, parts.main)
      fill(more, parts.more)
      showRows(content.rows, Boolean(content.reading.sheet))
      showModel(content.model)
      front.hidden = !content.traded
      answer.hidden = !content.rows?.best && front.hidden
    }
    focus.restore()
    showStatus(model.status)
    root.dataset.answer = content.answer ?? 0
  })
  watch(model, "status", showStatus)
  watch(model, "busy", (busy) => root.classList.toggle("busy", busy))
  let connected = true
  Bokeh.documents[0]?.on_event("connection_lost", () => {
    connected = false
    for (const field of root.querySelectorAll("input, textarea, select, button")) field.disabled = true
    if (entry.sent > model.status.heard) stored.textContent = "The last that you typed was not stored"
  })
  const looking = setInterval(() => connected && model.status.key && !document.hidden && model.send_msg({name: "look", value: null}), LOOK_MS)
  model.on("remove", () => clearInterval(looking))
  listen(model, window, "dragover", (event) => event.preventDefault())
  listen(model, window, "drop", (event) => {
    if (!event.dataTransfer.files.length) return
    event.preventDefault()
    sendFiles("open", [...event.dataTransfer.files])
  })
  return root
}

function encoded(file) {
  return new Promise((done) => {
    const reader = new FileReader()
    reader.onload = () => done({name: file.name, content: reader.result.split(",")[1] ?? ""})
    reader.readAsDataURL(file)
  })
}

// A redrawing replaces the fields. The one in use gets back its focus, its caret and any words that are not sent yet.
function keptFocus(root) {
  const active = root.getRootNode().activeElement, label = active?.getAttribute("aria-label")
  const isText = typeof active?.selectionStart == "number"
  const {value, selectionStart, selectionEnd} = isText ? active : {}
  const unsent = isText && !active.dataset.field && active.isConnected && active.dataset.unsent
  if (unsent) active.dataset.leaving = "1"
  return {
    restore() {
      if (unsent) delete active.dataset.leaving
      if (!label || active.isConnected) return
      const selector = active.dataset.field ? `[data-field="${CSS.escape(active.dataset.field)}"]` : `[aria-label="${CSS.escape(label)}"]`
      const twin = root.querySelector(selector)
      twin?.focus({preventScroll: true})
      if (typeof twin?.selectionStart != "number" || !isText) return
      if (unsent) Object.assign(twin, {value}).dataset.unsent = "1"
      twin.setSelectionRange(selectionStart, selectionEnd)
    },
  }
}
