// The Campaign page: the ways to start, or the reading beside the experiments and the model.

export function render({model}) {
  const typed = Object.create(null)
  const refusal = h("p", {class: "fault", role: "alert", hidden: true})
  const send = (name, value = null) => {
    refusal.hidden = true
    // A correction drops the batch on offer, so results that were typed for it go into the sheet first.
    const anyTyped = Object.values(typed).some((fields) => Object.values(fields).some((text) => text.trim()))
    if (anyTyped && model.content.batch && ["define", "correct", "candidates"].includes(name)) submit("record")()
    model.send_msg({name, value})
  }
  const mayLeave = () => !model.content.reading?.unsaved || confirm("The sheet has changes that you have not downloaded. Leave them?")
  const sendFile = (name, file) => {
    refusal.textContent = `The file is larger than the page's limit of ${model.limit / 1e6} MB.`
    refusal.hidden = file.size <= model.limit
    if (!refusal.hidden || (name == "open" && !mayLeave())) return
    const reader = new FileReader()
    reader.onload = () => send(name, {name: file.name, content: reader.result.split(",")[1] ?? ""})
    reader.readAsDataURL(file)
  }
  const count = h("input", {type: "number", min: 1, max: 50, value: 4, "aria-label": "How many experiments"})
  const submit = (name) => () => send(name, {typed: JSON.parse(JSON.stringify(typed)), count: Number(count.value)})
  const fill = (element, ...children) => element.replaceChildren(...children.flat().filter(Boolean))

  const [reading, more, experiments, why, best, outcome, verdict, through] = Array.from({length: 8}, () => h("div", {class: "stack"}))
  const bars = h("div", {class: "bars"})
  const suggest = h("button", {onclick: submit("suggest")}, "Suggest")
  const record = h("button", {onclick: submit("record")}, "Record the results")
  const download = h("button", {onclick: submit("download")}, "Download the sheet")
  const whyFold = h("details", {}, h("summary", {}, "Why these?"), why)
  const next = h("section", {},
    h("h2", {}, "Next experiments"),
    h("div", {class: "actions"}, count, suggest, h("span", {class: "gap"}), record, download), experiments, whyFold)
  const picture = h("section", {},
    h("h2", {}, "The model", outcome, h("span", {class: "gap"}), h("button", {class: "quiet", onclick: () => send("explore")}, "Open in Explore")),
    verdict,
    h("div", {class: "pair"}, h("div", {}, h("h3", {}, "Each result, left out in turn"), model.get_child("check")), h("div", {}, h("h3", {}, "What matters"), bars)),
    through, model.get_child("effects"))
  const work = h("div", {class: "work"},
    h("section", {},
      h("h2", {}, "What was understood", h("span", {class: "gap"}),
        filePicker("Open a table", "quiet", (file) => sendFile("open", file)),
        h("button", {class: "quiet", onclick: () => mayLeave() && send("close")}, "Close")),
      reading, h("details", {}, h("summary", {}, "More settings"), more)),
    h("div", {class: "results"}, next, best, picture))
  const welcome = welcomePart(send, sendFile)
  const root = h("div", {class: "campaign"}, h("div", {class: "progress"}), refusal, welcome, work)

  const showBatch = (batch) => {
    const listed = batch?.experiments ?? []
    for (const key of Object.keys(typed)) {
      if (batch && !listed.some((one) => one.key == key)) delete typed[key]
    }
    suggest.disabled = !batch
    suggest.className = listed.length ? "" : "primary"
    download.className = listed.length || model.content.reading.unsaved ? "primary" : ""
    record.hidden = whyFold.hidden = !listed.length
    const idle = !batch ? ["First settle the reading."] : batch.notes.length ? batch.notes : ["Check what was understood, then ask for as many as you can run at once."]
    fill(experiments, listed.length
      ? [experimentsTable(batch, typed, send, submit("record")),
        h("p", {class: "muted"}, "Type each result, or “failed”. Or download the sheet, fill it in, and drop it here again.")]
      : idle.map((text) => h("p", {class: "muted"}, text)))
    fill(why, listed.length ? reasons(batch) : [])
    fill(best, batch?.best ? bestPart(batch.best) : [])
    best.hidden = !batch?.best
  }
  const showModel = (shown) => {
    picture.hidden = !shown
    if (!shown) return
    const outcomes = Object.fromEntries(shown.outcomes.map((name) => [name, name]))
    fill(outcome, shown.outcomes.length > 1 && menu("Model of", outcomes, shown.outcome, (name) => send("outcome", name)))
    fill(verdict, h("p", {}, shown.verdict))
    fill(bars, importanceBars(shown.shares))
    fill(through, h("h3", {}, `Each variable's effect, from ${shown.through} (dashed)`))
  }
  watch(model, "content", (content) => {
    const active = root.getRootNode().activeElement, focused = active?.getAttribute("aria-label")
    welcome.hidden = !(work.hidden = !content.reading)
    if (content.reading) {
      const parts = readingPart(content.reading, send, sendFile)
      fill(reading, parts.main)
      fill(more, parts.more)
      showBatch(content.batch)
      showModel(content.model)
    }
    if (focused && !active.isConnected) root.querySelector(`[aria-label="${CSS.escape(focused)}"]`)?.focus()
    root.dataset.answer = content.answer ?? 0
  })
  watch(model, "busy", (busy) => root.classList.toggle("busy", busy))
  listen(model, window, "dragover", (event) => event.preventDefault())
  listen(model, window, "drop", (event) => {
    if (!event.dataTransfer.files.length) return
    event.preventDefault()
    sendFile("open", event.dataTransfer.files[0])
  })
  return root
}
