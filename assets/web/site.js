// The header, the theme, the address bar and messages.

const MOON = "M16.5 12.5A7 7 0 0 1 7.5 3.5a7 7 0 1 0 9 9z"
const SCREEN = "M2.5 3.5h15v10h-15zM10 13.5v3M6.5 16.5h7"
const CLOSE = "M5 5l10 10M15 5L5 15"
const USUAL_TYPE_PX = 13
const LABEL_AFTER_MS = 700  // by then Bokeh has built the new widgets
const RETRY_MS = 1000  // at least, between two tries to reach a server that was lost
const ANSWER_MS = 4000  // for which one try waits
const DOWNLOAD_MS = 60000  // for which a file that is being saved stays in memory
const FIELDS_THAT_PAGE = "input[type=range], [role=slider], select"
const PAGE_SHARE = 0.875  // of the window's height, by which browsers scroll for PageDown

// Whether this browser has been shown the way to the lessons. A browser may refuse to keep even that.
function firstVisit() {
  try {
    const first = !localStorage.getItem("egoscope.visited")
    localStorage.setItem("egoscope.visited", "1")
    return first
  } catch {
    return false
  }
}

// A server that is open to others lists a campaign only to the browser that made it.
function browserName() {
  const fresh = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join("")
  try {
    if (!localStorage.getItem("egoscope.browser")) localStorage.setItem("egoscope.browser", fresh)
    return localStorage.getItem("egoscope.browser")
  } catch {
    return fresh
  }
}

function pageLink(model, page, title, kind) {
  const onclick = (event) => {
    if (event.ctrlKey || event.metaKey) return  // the browser opens a new tab
    event.preventDefault()
    const place = page == "lessons" && model.page != page && recall("lesson")
    if (place) model.address = place
    else model.page = page
  }
  return h("a", {href: `?page=${page}`, class: kind, "data-page": page, onclick}, title)
}

function siteHeader(model) {
  const links = Object.entries(model.pages).map(([page, title]) => pageLink(model, page, title))
  const nav = h("nav", {"aria-label": "Pages"}, links)
  const toLessons = pageLink(model, "lessons", "New to this? Start with the first lesson", "pointer")
  toLessons.hidden = model.embedded || !firstVisit()
  const theme = iconButton("Dark theme", MOON, () => { model.theme = model.theme == "dark" ? "light" : "dark" })
  const present = iconButton("Presenter mode", SCREEN, () => { model.present = !model.present })

  watch(model, "page", (page) => {
    if (page != "explore") toLessons.hidden = true
    const current = links.find((link) => link.dataset.page == page)
    for (const link of links) link.setAttribute("aria-current", link == current ? "page" : "false")
    // On a phone, not all of the links fit.
    if (current) requestAnimationFrame(() => { nav.scrollLeft = current.offsetLeft - nav.offsetLeft - 40 })
  })
  watch(model, "theme", (name) => theme.setAttribute("aria-pressed", name == "dark"))
  watch(model, "present", (on) => present.setAttribute("aria-pressed", on))
  return h("header", {hidden: model.embedded}, h("img", {src: model.logo, alt: ""}), h("h1", {}, "egoscope"), nav, toLessons, present, theme)
}

function noticeBar(model) {
  const message = h("p")
  const show = (text) => {
    message.textContent = text
    element.hidden = !text
  }
  const dismiss = () => {
    show("")
    model.notice = ""
  }
  const element = h("div", {class: "notice", role: "alert"}, message, iconButton("Dismiss", CLOSE, dismiss))
  watch(model, "notice", show)
  return {element, show}
}

function saveFile({name, content}) {
  const bytes = Uint8Array.from(atob(content), (character) => character.charCodeAt(0))
  const href = URL.createObjectURL(new Blob([bytes]))
  h("a", {href, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS)
}

// Name the widgets for screen readers, now and whenever a layout gets new ones.
function keepWidgetsLabelled() {
  let timer = null
  const labelSoon = () => {
    clearTimeout(timer)
    timer = setTimeout(labelWidgets, LABEL_AFTER_MS)
  }
  Bokeh.documents.at(-1)?.on_change((event) => {
    const changes = event.events ?? [event]
    if (changes.some(({attr}) => attr == "children")) labelSoon()
  })
  labelSoon()
}

// How much larger than usual the type is in a window this wide: from 1 to 2, in steps of a fifth. It follows --text in site.css.
function typeScale(width) {
  const pixels = 0.005 * width + 6.5
  const fifths = Math.floor(5 * pixels / USUAL_TYPE_PX)
  return Math.min(2, Math.max(1, fifths / 5))
}

// What the server has been doing for a while.
function activityBar(model) {
  const element = h("p", {class: "activity", role: "status"})
  const show = (text) => {
    element.textContent = text
    element.hidden = !text
  }
  watch(model, "activity", show)
  return {element, show}
}

// Whether the server can be reached. A file is asked for, as the page's own address would have it build a page.
async function serverAnswers() {
  try {
    const options = {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(ANSWER_MS)}
    return (await fetch("static/js/bokeh.min.js", options)).ok
  } catch {
    return false
  }
}

// The address leads to all that was done, so the page is loaded again as soon as there is a server. That may be
// another process, which has never heard of this tab.
async function reconnect(model, notice) {
  const lost = "The connection to the server was lost."
  if (model.unlinked) {
    notice.show(`${lost} Nothing more can be changed. This page's address does not hold its state, and a reload will lose it.`)
    return
  }
  notice.show(`${lost} This page will go on from here as soon as the server is back.`)
  const query = [model.query, model.resume].filter(Boolean).join("&")
  if (model.query) history.replaceState(null, "", `?${query}`)
  const isInHand = () => document.querySelector(":active")  // the sandbox needs no server, and a drag must not be cut off
  do {
    const pause = RETRY_MS * (1 + Math.random())  // so that a class does not come back all at once
    await new Promise((resolve) => setTimeout(resolve, pause))
  } while (!await serverAnswers() || isInHand())
  location.reload()
}

// A clicker sends PageDown and PageUp. A slider or a menu that has the focus would take them, so they go past it.
function passClickerOn(event) {
  const [target] = event.composedPath()
  const direction = {PageDown: 1, PageUp: -1}[event.key]
  if (!direction || !target.matches(FIELDS_THAT_PAGE)) return
  event.preventDefault()
  event.stopPropagation()
  const again = new KeyboardEvent("keydown", event)
  const isUnused = target.parentNode.dispatchEvent(again)
  if (isUnused) scrollBy(0, direction * PAGE_SHARE * innerHeight)
}

// The address bar follows the page. Each turn to another page is an entry in the browser's history, so Back undoes it.
// The lessons also open where this browser left them, unless the address names a place.
function followHistory(model) {
  const names = Object.keys(model.pages)
  const pageOf = (query) => new URLSearchParams(query).get("page") ?? names[0]
  let entry = null  // the page that the history's present entry is for

  function setAddress() {
    const page = pageOf(model.query)
    if (!model.query || page != model.page || model.address) return  // it is of the page that is being left
    const isTurn = entry != null && entry != page
    if (isTurn) history.pushState(null, "", `?${model.query}`)
    else history.replaceState(null, "", `?${model.query}`)
    entry = page
    if (page == "lessons") keep("lesson", model.query)
  }

  // Just after the paint, which the address bar would otherwise hold up.
  const setAddressSoon = () => requestAnimationFrame(() => setTimeout(setAddress))
  watch(model, "query", setAddressSoon)
  model.on("address", setAddressSoon)
  listen(model, window, "popstate", () => {
    const link = new URLSearchParams(location.search)
    entry = pageOf(link)
    link.set("page", entry)
    model.address = String(link)
  })

  const opened = new URLSearchParams(location.search)
  const namesPlace = opened.has("lesson") || opened.has("stop")
  if (model.page == "lessons" && !namesPlace) model.address = recall("lesson") ?? ""
}

// All that belongs to the browser's tab, which an embedded page leaves to its host.
function takeOverTab(model) {
  tuneWholePage()
  model.browser = browserName()
  const measure = () => { model.scale = typeScale(innerWidth) }
  listen(model, window, "resize", measure)
  measure()
  listen(model, window, "beforeunload", (event) => {
    if (model.unlinked) event.preventDefault()
  })
  followHistory(model)
  document.querySelector("link[rel=icon]")?.setAttribute("href", model.logo)
  document.head.append(h("meta", {name: "viewport", content: "width=device-width, initial-scale=1"}))
}

export function render({model}) {
  const notice = noticeBar(model)
  const activity = activityBar(model)
  const main = h("main", {}, model.get_child("body"))
  const root = h("div", {class: "site"}, siteHeader(model), main, activity.element, notice.element)
  root.classList.toggle("embedded", model.embedded)
  watch(model, "page", (page) => { root.dataset.page = page })
  watch(model, "theme", (name) => { root.dataset.theme = name })
  watch(model, "present", (on) => root.classList.toggle("present", on))
  model.on("msg:custom", saveFile)
  root.addEventListener("keydown", passClickerOn, {capture: true})

  paintBetweenMessages()
  buildLayersInTurn()
  layOutAfterResize()
  spareNeedlessWork()
  keepWidgetsLabelled()
  if (!model.embedded) {
    takeOverTab(model)
    onConnectionLost(() => {
      activity.show("")
      reconnect(model, notice)
    })
  }
  return root
}
