// A page without a server. It gives the dashboard's components what Panel would, and reads the same links.
// CONTENT and COMPONENTS come from app/course/pages.py.

globalThis.Bokeh = {documents: [], index: {}}  // so the components find nothing of it to mend

// The model's properties tell their listeners of each change. `onMessage` gets what would have gone to the server.
function mount(name, properties = {}, onMessage = () => {}) {
  const {render, styles, defaults} = COMPONENTS[name], listeners = {}
  const emit = (event, value) => listeners[event]?.forEach((listener) => listener(value))
  const on = (event, listener) => (listeners[event] ??= []).push(listener)
  const model = new Proxy({...defaults, ...properties, on, emit, send_msg: onMessage, get_child: (child) => properties[child]}, {
    set(target, key, value) {
      if (target[key] === value) return true
      target[key] = value
      emit(key)
      return true
    },
  })
  const element = h("div")
  element.attachShadow({mode: "open"}).append(...styles.map((css) => h("style", {}, css)), h("div", {}, render({model})))
  return {model, element}
}

function sandboxPage(site, link) {
  let sandbox = null
  const open = (query) => mount("SandboxView", {scene: {link: query}, explore: CONTENT.dashboard}, ({value}) => site.setAddress(site.sandbox = value))
  try {
    sandbox = open(String(link) || site.sandbox)
  } catch (error) {
    site.model.notice = `This link could not be followed. ${error.message}`
    sandbox = open("")
  }
  return {element: sandbox.element, restyle: () => sandbox.model.emit("theme"), close() {}}
}

function start() {
  const link = new URLSearchParams(location.search), body = h("div"), names = Object.keys(CONTENT.pages)
  const taken = (name) => [link.get(name), link.delete(name)][0]
  const [wanted, theme, present, bare] = ["page", "theme", "present", "embed"].map(taken)
  for (const name of Array.from(link.keys())) if (/^(utm_|fbclid|gclid)/.test(name)) link.delete(name)
  const dark = theme ? theme == "dark" : matchMedia("(prefers-color-scheme: dark)").matches
  const {model, element} = mount("SiteLayout", {
    body, pages: CONTENT.pages, page: names.includes(wanted) ? wanted : names[0], theme: dark ? "dark" : "light", present: present == "1",
  })
  element.shadowRoot.querySelector(".site").classList.toggle("bare", bare == "1")
  let page = null, own = ""
  const site = {model, sandbox: "", setAddress(query = own) {
    own = query
    const look = [`theme=${model.theme}`, model.present && "present=1", bare == "1" && "embed=1"]
    model.query = [names.length > 1 && `page=${model.page}`, query, ...look].filter(Boolean).join("&")
  }}
  const turn = (parameters) => {
    page?.close()
    page = (model.page == "sandbox" ? sandboxPage : coursePage)(site, parameters)
    body.replaceChildren(page.element)
  }
  model.on("page", () => turn(new URLSearchParams()))
  for (const name of ["theme", "present", "scale"]) {
    model.on(name, () => {
      page?.restyle()
      site.setAddress()
    })
  }
  document.body.append(element)
  turn(link)
}

start()
