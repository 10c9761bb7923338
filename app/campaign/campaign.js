// The Campaign page: the ways to start, or the reading beside the experiments and the model.
// Each section is built once, and gives its `element` and a function that `show`s new content in it.

const LOOK_MS = 2000  // how often the page asks whether another tab has changed the campaign

function topBar(send, sendFiles, mayLeave) {
  const title = h("input", {class: "title", "aria-label": "Name of the campaign", title: "Rename", onchange: () => send("rename", title.value)})
  const undo = iconButton("Undo", UNDO, () => send("undo"))
  const redo = iconButton("Redo", REDO, () => send("redo"))
  const open = filePicker("Open a table", "quiet", (files) => sendFiles("open", files))
  const close = h("button", {class: "quiet", onclick: () => mayLeave() && send("close")}, "Close")
  const trouble = h("p", {class: "fault", role: "alert"})
  const showStep = (button, name, step) => {
    button.disabled = !step
    button.title = step ? `${name}: ${step}` : name
  }
  const show = (status) => {
    if (!title.matches(":focus")) title.value = status.title ?? ""
    showStep(undo, "Undo", status.undo)
    showStep(redo, "Redo", status.redo)
    trouble.textContent = status.trouble || status.damage || ""
    trouble.hidden = !trouble.textContent
  }
  return {element: [h("div", {class: "bar-top"}, title, undo, redo, gap(), open, close), trouble], show}
}

function readingSection(send, sendFiles) {
  const main = stack()
  const more = stack()
  const element = h("section", {}, h("h2", {}, "What was understood"), main, h("details", {}, h("summary", {}, "More settings"), more))
  const show = ({reading}) => {
    fill(main, readingPart(reading, send))
    fill(more, moreSettings(reading, send, sendFiles))
  }
  return {element, show}
}

// What must be settled before anything is suggested.
function decisionsSection(send) {
  const element = stack()
  const show = ({arrival, conflicts, questions}) => {
    fill(element, arrivalPart(arrival, send), conflictsPart(conflicts, send), questions.map((question) => questionPart(question, send)))
    element.hidden = !element.children.length
  }
  return {element, show}
}

function experimentsHint({advice, questions, conflicts, reasons, model, fitting}) {
  if (fitting) return "The models are being fitted. Meanwhile, check what was understood."
  if (!advice) return "First settle the reading."
  if (reasons.length) {
    const expected = model ? "In grey is what the model expects, ± 2σ. " : ""
    return `Type each result, or “failed”. ${expected}Or download the sheet, fill it in, and drop it here again.`
  }
  if (questions.length || conflicts.length) return "First answer what is asked above."
  return advice.notes.join(" ") || "Check what was understood, then ask for as many as you can run at once."
}

function experimentsSection(model, send) {
  const count = h("input", {type: "number", min: 1, max: 50, value: 4, "aria-label": "How many experiments"})
  const suggest = pressOnce("Suggest", () => send("suggest", Number(count.value)))
  const download = pressOnce("Download the sheet", () => send("download"))
  const sideFile = pressOnce("and its settings", () => send("download settings"), {
    title: "A text file cannot hold its goal, ranges and rules. Keep this file beside it",
  })
  const hint = muted()
  const reasons = stack()
  const fold = h("details", {}, h("summary", {}, "Why these?"), reasons)
  const element = h("section", {class: "experiments"},
    h("h2", {}, "Next experiments"),
    h("div", {class: "actions"}, count, suggest, gap(), h("span", {class: "joined"}, download, sideFile)),
    hint, model.get_child("experiments"), fold)
  const show = (content) => {
    const hasExperiments = content.reasons?.length > 0
    suggest.disabled = !content.advice || content.questions.length > 0 || content.conflicts.length > 0
    suggest.classList.toggle("primary", !hasExperiments && !suggest.disabled)
    sideFile.hidden = Boolean(content.reading.sheet)
    hint.textContent = experimentsHint(content)
    fold.hidden = !hasExperiments
    fill(reasons, hasExperiments && reasonsPart(content.reasons, content.advice.notes))
  }
  return {element, show}
}

function cautionsSection(send) {
  const element = stack()
  const show = ({advice, reasons = []}) => {
    const caveats = reasons.filter(({caveat}) => caveat).map(({row, caveat}) => ({text: `Row ${row}: ${caveat}`}))
    const cautions = [...advice?.cautions ?? [], ...caveats]
    fill(element, cautions.map((caution) => cautionPart(caution, send)))
    element.hidden = !cautions.length
  }
  return {element, show}
}

function bestSection(model) {
  const best = stack()
  const legend = "Gold dots are the best trade-offs, hollow ones break a limit or rule, and hexagons are what the next experiments are expected to give."
  const front = stack(model.get_child("trade_off"), muted(legend))
  const element = h("section", {}, best, front)
  const show = ({advice, hasFront}) => {
    fill(best, advice?.best && bestPart(advice.best))
    front.hidden = !hasFront
    element.hidden = !advice?.best && !hasFront
  }
  return {element, show}
}

function resultsSection(model) {
  const heading = h("h2", {}, "Results", h("span", {class: "muted"}, "type over a result or a setting to correct it"))
  const element = h("section", {}, heading, model.get_child("results"))
  const show = ({hasResults}) => { element.hidden = !hasResults }
  return {element, show}
}

function modelSection(model, send) {
  const outcome = stack()
  const verdict = h("p")
  const bars = h("div", {class: "bars"})
  const check = h("div", {}, h("h3", {}, "Each result, left out in turn"), model.get_child("check"))
  const matters = h("div", {}, h("h3", {}, "What matters"), bars)
  const effects = h("h3")
  const element = h("section", {},
    h("h2", {}, "The model", outcome, gap(), h("button", {class: "quiet", onclick: () => send("explore")}, "Open in Explore")),
    verdict, h("div", {class: "pair"}, check, matters), effects, model.get_child("effects"))
  const show = ({model: words}) => {
    element.hidden = !words
    if (!words) return
    const choice = menu("Model of", namedAsThemselves(words.outcomes), words.outcome, (name) => send("outcome", name))
    fill(outcome, words.outcomes.length > 1 && choice)
    verdict.textContent = words.verdict
    fill(bars, importanceBars(words.shares))
    matters.hidden = !words.shares.length
    effects.textContent = `Each variable's effect, from ${words.through} (dashed)`
  }
  return {element, show}
}

export function render({model}) {
  let isConnected = true
  const refusal = h("p", {class: "fault", role: "alert", hidden: true}, `The file is larger than the page's limit of ${model.limit / 1e6} MB.`)
  const send = (name, value = null) => {
    refusal.hidden = true
    model.send_msg({name, value})
  }
  const mayLeave = () => !model.status.trouble || confirm("This campaign is not stored. Leave it all the same?")
  const sendFiles = async (name, files) => {
    const isTooLarge = files.reduce((sum, file) => sum + file.size, 0) > model.limit
    refusal.hidden = !isTooLarge
    if (isTooLarge || (name == "open" && !mayLeave())) return
    send(name, await Promise.all(files.map(encoded)))
  }

  const bar = topBar(send, sendFiles, mayLeave)
  const reading = readingSection(send, sendFiles)
  const sections = [
    decisionsSection(send),
    experimentsSection(model, send),
    cautionsSection(send),
    bestSection(model),
    resultsSection(model),
    modelSection(model, send),
  ]
  const beside = h("div", {class: "results"}, sections.map(({element}) => element))
  const work = h("div", {}, bar.element, h("div", {class: "work"}, reading.element, beside))
  const listed = stack()
  const welcome = welcomePart(send, sendFiles, listed)
  const root = h("div", {class: "campaign"}, h("div", {class: "progress"}), refusal, welcome, work)

  watch(model, "content", (text) => {
    const content = JSON.parse(text)
    welcome.hidden = !content.stored
    work.hidden = !content.reading
    if (content.stored) fill(listed, storedPart(content.stored, send))
    if (content.reading) keepingFocus(root, () => [reading, ...sections].forEach(({show}) => show(content)))
    root.dataset.answer = content.answer ?? 0
  })
  watch(model, "status", bar.show)
  watch(model, "busy", (isBusy) => root.classList.toggle("busy", isBusy))

  onConnectionLost(() => {
    isConnected = false
    disableFields(root)
  })
  const look = () => isConnected && model.status.key && !document.hidden && model.send_msg({name: "look", value: null})
  const looking = setInterval(look, LOOK_MS)
  model.on("remove", () => clearInterval(looking))

  listen(model, window, "dragover", (event) => event.preventDefault())
  listen(model, window, "drop", (event) => {
    if (!event.dataTransfer.files.length) return
    event.preventDefault()
    if (isConnected) sendFiles("open", [...event.dataTransfer.files])
  })
  return root
}
