// A page without a server. It gives the dashboard's components what Panel would, and reads the same links.
// CONTENT and COMPONENTS come from app/course/pages.py.

globalThis.Bokeh = {documents: [], index: {}}  // so the components find nothing of it to mend

// Render a component, and give its `element` and its `model`, whose properties tell their listeners of each change.
// `onMessage` gets what would have gone to the server. As there, a component that has been removed is no longer heard.
function mount(name, properties = {}, onMessage = () => {}) {
  const {render, styles, defaults} = COMPONENTS[name]
  const listeners = {}
  const emit = (event, value) => listeners[event]?.forEach((listener) => listener(value))
  const on = (event, listener) => {
    listeners[event] ??= []
    listeners[event].push(listener)
  }
  let isRemoved = false
  on("remove", () => { isRemoved = true })
  const send_msg = (message) => {
    if (!isRemoved) onMessage(message)
  }
  const members = {...defaults, ...properties, on, emit, send_msg, get_child: (child) => properties[child]}
  const model = new Proxy(members, {
    set(target, key, value) {
      if (target[key] === value) return true
      target[key] = value
      emit(key)
      return true
    },
  })
  const element = h("div")
  const sheets = styles.map((css) => h("style", {}, css))
  element.attachShadow({mode: "open"}).append(...sheets, h("div", {}, render({model})))
  return {model, element}
}

// A page is an `element`, with functions to `restyle` and to `close` it. The others are `coursePage`, in course.js,
// and `pluginPage`, in app/plugin/exported.js.
function sandboxPage(site, link) {
  const remember = ({value}) => {
    site.sandbox = value
    site.setAddress(value)
  }
  const open = (query) => mount("SandboxView", {scene: {link: query}, has_explore: false}, remember)
  let sandbox = null
  try {
    sandbox = open(String(link) || site.sandbox)
  } catch (error) {
    site.model.notice = `This link could not be followed. ${error.message}`
    sandbox = open("")
  }
  const {element, model} = sandbox
  return {element, restyle: () => model.emit("theme"), close: () => model.emit("remove")}
}

// The sandbox's own file has no other page.
function pageMaker(name) {
  if (name == "sandbox") return sandboxPage
  return name == "plugin" ? pluginPage : coursePage
}

// An address's parameters for the site as a whole, and as `link` those that are left for its page.
function readAddress(query) {
  const link = new URLSearchParams(query)
  const address = {link}
  if (link.get("lesson") == "plugin" && !CONTENT.lessons?.some(({name}) => name == "plugin")) {  // it may be asked for as a lesson
    link.delete("lesson")
    link.set("page", "plugin")
  }
  for (const name of ["page", "theme", "present", "embed"]) {
    address[name] = link.get(name)
    link.delete(name)
  }
  for (const name of Array.from(link.keys())) {
    if (/^(utm_|fbclid|gclid)/.test(name)) link.delete(name)  // other sites add these to track clicks
  }
  return address
}

function start() {
  const address = readAddress(location.search)
  const names = Object.keys(CONTENT.pages)
  const isDark = address.theme ? address.theme == "dark" : matchMedia("(prefers-color-scheme: dark)").matches
  const isEmbedded = address.embed == "1"
  const body = h("div")
  const {model, element} = mount("SiteLayout", {
    body,
    pages: CONTENT.pages,
    page: names.includes(address.page) ? address.page : names[0],
    theme: isDark ? "dark" : "light",
    present: address.present == "1",
  })
  element.shadowRoot.querySelector(".site").classList.toggle("bare", isEmbedded)

  let page = null
  let pageQuery = ""  // the page's own part of the address

  function setAddress(query = pageQuery) {
    pageQuery = query
    const parts = []
    if (names.length > 1) parts.push(`page=${model.page}`)
    if (query) parts.push(query)
    parts.push(`theme=${model.theme}`)
    if (model.present) parts.push("present=1")
    if (isEmbedded) parts.push("embed=1")
    model.query = parts.join("&")
  }

  // What the pages share. `sandbox` and `plugin` are the links to those pages' latest states, and `answered` is the
  // place of the stop that was left with its text on show.
  const site = {model, sandbox: "", plugin: "", answered: null, setAddress}

  function openPage(link) {
    page?.close()
    const makePage = pageMaker(model.page)
    page = makePage(site, link)
    body.replaceChildren(page.element)
  }

  let nextLink = ""  // for the page that is about to be opened
  function turnPage() {
    const link = new URLSearchParams(nextLink)
    nextLink = ""
    openPage(link)
  }

  function followAddress() {
    if (!model.address) return
    const wanted = readAddress(model.address)
    const name = names.includes(wanted.page) ? wanted.page : names[0]
    model.address = ""
    model.query = ""  // until the page has found its place
    nextLink = wanted.link
    if (name == model.page) turnPage()
    else model.page = name
  }

  model.on("page", turnPage)
  model.on("address", followAddress)
  for (const name of ["theme", "present", "scale"]) {
    model.on(name, () => {
      page?.restyle()
      setAddress()
    })
  }
  document.body.append(element)
  if (model.address) followAddress()
  else openPage(address.link)
}

start()
