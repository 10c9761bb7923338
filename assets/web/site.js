// The header, the theme, the address bar and messages.

const MOON = "M16.5 12.5A7 7 0 0 1 7.5 3.5a7 7 0 1 0 9 9z"
const SCREEN = "M2.5 3.5h15v10h-15zM10 13.5v3M6.5 16.5h7"
const CLOSE = "M5 5l10 10M15 5L5 15"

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

export function render({model}) {
  const link = (page, title, kind) => {
    const onclick = (event) => {
      if (event.ctrlKey || event.metaKey) return
      event.preventDefault()
      model.page = page
    }
    return h("a", {href: `?page=${page}`, class: kind, "data-page": page, onclick}, title)
  }
  const links = Object.entries(model.pages).map(([page, title]) => link(page, title))
  const pointer = link("lessons", "New to this? Start with the first lesson", "pointer")
  pointer.hidden = model.embedded || !firstVisit()
  const theme = iconButton("Dark theme", MOON, () => { model.theme = model.theme == "dark" ? "light" : "dark" })
  const present = iconButton("Presenter mode", SCREEN, () => { model.present = !model.present })
  const header = h("header", {hidden: model.embedded},
    h("img", {src: model.logo, alt: ""}), h("h1", {}, "egoscope"), h("nav", {"aria-label": "Pages"}, links), pointer, present, theme)
  const message = h("p")
  const notice = h("div", {class: "notice", role: "alert"}, message, iconButton("Dismiss", CLOSE, () => { model.notice = "" }))
  const root = h("div", {class: "site"}, header, h("main", {}, model.get_child("body")), notice)

  watch(model, "page", (page) => {
    root.dataset.page = page
    if (page != "explore") pointer.hidden = true
    for (const link of links) link.setAttribute("aria-current", link.dataset.page == page ? "page" : "false")
    requestAnimationFrame(() => {  // on a phone, not all of them fit
      const current = links.find((link) => link.dataset.page == page)
      if (current) current.parentNode.scrollLeft = current.offsetLeft - current.parentNode.offsetLeft - 40
    })
  })
  watch(model, "theme", (name) => {
    root.dataset.theme = name
    theme.setAttribute("aria-pressed", name == "dark")
  })
  watch(model, "present", (on) => {
    root.classList.toggle("present", on)
    present.setAttribute("aria-pressed", on)
  })
  watch(model, "notice", (text) => {
    message.textContent = text
    notice.hidden = !text
  })
  model.on("msg:custom", ({name, content}) => {
    const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))]))
    h("a", {href, download: name}).click()
    setTimeout(() => URL.revokeObjectURL(href), 60000)
  })
  let labelling = null
  const labelSoon = () => {
    clearTimeout(labelling)
    labelling = setTimeout(labelWidgets, 700)
  }
  const doc = Bokeh.documents.at(-1)
  doc?.on_change((event) => (event.events ?? [event]).some(({attr}) => attr == "children") && labelSoon())
  paintBetweenMessages()
  layOutAfterResize()
  spareNeedlessWork()
  labelSoon()
  root.classList.toggle("embedded", model.embedded)
  if (!model.embedded) {
    tuneWholePage()
    model.browser = browserName()
    const measure = () => { model.scale = Math.min(2, Math.max(1, Math.floor((0.005 * innerWidth + 6.5) / 2.6) / 5)) }
    listen(model, window, "resize", measure)
    measure()
    listen(model, window, "beforeunload", (event) => model.unlinked && event.preventDefault())
    // Just after the paint, which the address bar would otherwise hold up.
    const setAddress = () => model.query && history.replaceState(null, "", `?${model.query}`)
    watch(model, "query", () => requestAnimationFrame(() => setTimeout(setAddress)))
    document.querySelector("link[rel=icon]")?.setAttribute("href", model.logo)
    document.head.append(h("meta", {name: "viewport", content: "width=device-width, initial-scale=1"}))
    Bokeh.documents[0]?.on_event("connection_lost", () => {
      message.textContent = "The connection to the server was lost, so nothing more is stored. " + (model.unlinked
        ? "This page's address does not hold its state, and a reload will lose it."
        : "Once the server is back, reload the page: its address leads to all that was done until now.")
      notice.hidden = false
    })
  }
  return root
}
