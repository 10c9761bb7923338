// The browser's side of slides.py, which explains slides, editions and turns.

const MOST_KEPT = 100  // as in slides.py
const FILM_WAIT_MS = 450  // for which the result is seen to land, before the model follows it
const FILM_MS = 1100
const SCRUB_REST_MS = 300
const GOALS = {
  next: (step) => step + 1,
  forward: (step) => step + 1,
  back: (step) => step - 1,
  backward: (step) => step - 1,
  reset: () => 1,
  go: (step, value) => value,
}

// Undoes `Packer.packed` of changes.py.
function unpackMessage(buffer, doc) {
  const end = 4 + new DataView(buffer).getUint32(0, true)
  const revive = (value) => {
    if (Array.isArray(value)) return value.map((entry) => entry === null ? NaN : revive(entry))  // JSON has no NaN
    if (value === null || typeof value != "object") return value
    if (value.$model) return doc.get_model_by_id(value.$model)
    if (value.$array) return bokehArrays()(buffer.slice(end + value.$array[0], end + value.$array[1]), value)
    return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, revive(entry)]))
  }
  const {words, ...rest} = JSON.parse(new TextDecoder().decode(buffer.slice(4, end)))
  return {words, ...revive(rest)}
}

// A source keeps the columns that it has, as a glyph may read them.
function withAllColumns(source, columns) {
  const length = Object.values(columns)[0]?.length ?? 0
  const gaps = source.columns().map((name) => [name, Array(length).fill(NaN)])
  return {...Object.fromEntries(gaps), ...columns}
}

// Set properties of Bokeh's models, without telling the server.
function applyChanges(doc, changes) {
  for (const [id, properties] of Object.entries(changes)) {
    const target = doc.get_model_by_id(id)
    if (target && properties.data) target.setv({data: withAllColumns(target, properties.data)}, {sync: false})
    else target?.setv(properties, {sync: false})
  }
}

// Like the model, but with the words of the slide on show once there is one. `say` puts those in.
function wordsOnShow(model) {
  const said = {}
  const listeners = {}
  const on = (name, listener) => {
    (listeners[name] ??= []).push(listener)
    model.on(name, () => name in said || listener())
  }
  const shown = new Proxy({}, {get: (_, name) => name == "on" ? on : said[name] ?? model[name]})
  const say = (words) => {
    const isNew = (name) => name == "position" || !(name in said) || JSON.stringify(words[name]) != JSON.stringify(said[name])
    const changed = Object.keys(words).filter(isNew)
    Object.assign(said, words)
    for (const name of changed) listeners[name]?.forEach((listener) => listener())
  }
  return {shown, say}
}

// Returns `shown`, which the page reads in the place of the model, and `send`, for its commands.
function slideShow(model) {
  const tell = (name, value = null) => model.send_msg({name, value})
  const doc = model.slides && bokehArrays() && model.plots.document
  if (!doc) return {shown: model, send: tell}

  const {shown, say} = wordsOnShow(model)
  const kept = new Map()  // by step, the oldest first
  let edition = null
  let taken = 0
  let current = null  // the slide on show
  let turns = 0
  let shownTurn = 0  // the turn that the slide on show answers
  let inDoubt = true  // whether the server may be about to change what is kept
  let untold = null  // the latest turn, until the server is told of it
  let timer = null
  let turning = false
  let filming = null

  const showContent = (content) => model.plots.children[0].data.setv({content}, {sync: false})

  function showPlots(slide) {
    const {changes, content} = slide.plots
    // A layer that is younger than this slide has no part in it.
    const younger = Object.entries(current?.plots?.changes ?? {}).filter(([id, {data}]) => data && !(id in changes))
    applyChanges(doc, {...Object.fromEntries(younger.map(([id]) => [id, {data: {}}])), ...changes})
    showContent(content)
  }

  function playFilm(slide) {
    const start = performance.now() + FILM_WAIT_MS
    let latest = null
    const advance = () => {
      const share = Math.max(0, performance.now() - start) / FILM_MS
      const changes = slide.film[Math.floor(share * slide.film.length)] ?? slide.plots.changes
      if (changes != latest) applyChanges(doc, changes)
      latest = changes
      filming = share < 1 ? requestAnimationFrame(advance) : null
    }
    advance()
  }

  function show(slide, position) {
    const wasFilming = filming
    cancelAnimationFrame(filming)
    filming = null
    if (slide.plots && (wasFilming || slide.plots != current?.plots)) showPlots(slide)
    current = slide
    say({...slide.words, position: {...slide.words.position, ...position}})
  }

  function receive(message, isAnswer) {
    if (message.edition < edition) return
    if (message.edition != edition) {
      kept.clear()
      taken = 0
    }
    edition = message.edition
    taken = Math.max(taken, message.takenNow)
    if (message.settled && message.heard == turns) inDoubt = false
    const known = [current, kept.get(message.step)].find((slide) => slide?.digest == message.digest)
    const slide = {...message, plots: known?.plots ?? message.plots}
    if (slide.lasting && slide.plots) {
      kept.delete(slide.step)
      kept.set(slide.step, slide)
      if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value)
    }
    if (!isAnswer || message.heard < shownTurn) return
    shownTurn = message.heard
    show(slide)
    if (slide.film.length && !matchMedia("(prefers-reduced-motion: reduce)").matches) playFilm(slide)
  }

  function amend({amends, changes, content}) {
    const plots = [current, ...kept.values()].find((one) => one?.digest == amends)?.plots
    if (plots) {
      Object.assign(plots.changes, changes)
      plots.content = content || plots.content
    }
    if (filming || (current?.digest ?? "") != amends) return
    applyChanges(doc, changes)
    if (content) showContent(content)
  }

  // The kept slide that answers a command, if there is one that surely does.
  function slideFor(name, value) {
    const {step, halt, beat} = shown.position
    const isRelative = name != "go" && name != "reset"
    if (inDoubt || model.busy || beat != null || (isRelative && shownTurn < turns)) return null
    const goal = GOALS[name](step, value)
    const slide = kept.get(goal)
    if (!slide || (halt && goal > step)) return null
    return slide.wholeRun && slide.taken != Math.max(taken, goal) ? null : slide
  }

  function tellTurn() {
    clearTimeout(timer)
    if (!untold) return
    turning = true
    tell("turn", untold)
    turning = false
    untold = null
  }

  // While the pointer is `scrubbing` over kept slides, the server hears only of where it comes to rest.
  function send(name, value = null, scrubbing = false) {
    if (name != "go") tellTurn()
    if (!(name in GOALS)) return tell(name, value)
    const slide = slideFor(name, value)
    turns++
    if (slide) {
      shownTurn = turns
      taken = Math.max(taken, slide.step)
      const {last, drawn} = shown.position
      show(slide, {drawn, last: Math.max(last, slide.words.position.last)})
    }
    untold = {name, value, turn: turns, digest: slide?.digest ?? ""}
    clearTimeout(timer)
    if (slide && scrubbing) timer = setTimeout(tellTurn, SCRUB_REST_MS)
    else tellTurn()
  }
  listen(model, window, "pointerup", tellTurn)

  // Whatever else goes to the server may change the run or its look. Plots only report their sizes.
  const noticeRequest = ({sync, attr}) => {
    if (sync && !turning && !/^(inner|outer)_/.test(attr)) inDoubt = true
  }
  doc.on_change(noticeRequest)
  onConnectionLost(() => kept.clear())
  model.on("remove", () => doc.remove_on_change(noticeRequest))

  // Each message waits until Bokeh has taken in the rest of its patch, which may hold new models.
  const onMessage = (name, handle) => model.on(name, () => {
    const buffer = model[name]
    queueMicrotask(() => handle(unpackMessage(buffer, doc)))
  })
  onMessage("answer", (message) => receive(message, true))
  onMessage("ahead", (message) => receive(message, false))
  onMessage("amendment", amend)
  tell("connect")
  return {shown, send}
}
