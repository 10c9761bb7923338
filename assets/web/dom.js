// Shared by all components. Text only ever enters the page as text nodes.

const FINGER_REACH = 22  // pixels, within which a finger is on a dot

// An HTML element. An attribute "on…" is a listener, and one that is false or null is left out, as is such a child.
function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value)
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value)
  }
  element.append(...children.flat().filter((child) => child || child === 0))
  return element
}

// An SVG element.
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  element.append(...children)
  return element
}

// An icon from an SVG path on a square of 20 by 20.
function icon(path, attributes = {}) {
  return svg("svg", {viewBox: "0 0 20 20", "aria-hidden": "true"}, svg("path", {d: path, ...attributes}))
}

function iconButton(label, path, onclick) {
  return h("button", {class: "icon", title: label, "aria-label": label, onclick}, icon(path))
}

// Call `show` now, and whenever the property changes.
function watch(model, name, show) {
  model.on(name, () => show(model[name]))
  show(model[name])
}

// Listen to something outside the component, such as the window, for as long as the component is there.
function listen(model, target, type, handler) {
  target.addEventListener(type, handler)
  model.on("remove", () => target.removeEventListener(type, handler))
}

// What this browser keeps under a name, for the site at this address. A browser may refuse to keep anything.
function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(keyOf(name)))
  } catch {
    return null
  }
}

function keep(name, value) {
  try {
    localStorage.setItem(keyOf(name), JSON.stringify(value))
  } catch {
    // The page works without its memory.
  }
}

function keyOf(name) {
  return `egoscope.${name} ${location.pathname.replace(/index\.html$/, "")}`
}

// A page that was exported has no server, and no Bokeh.
function onConnectionLost(action) {
  globalThis.Bokeh?.documents[0]?.on_event("connection_lost", action)
}

// Disable every field and button under `root`, also those inside other components.
function disableFields(root) {
  for (const element of root.querySelectorAll("*")) {
    if (element.matches("input, select, textarea, button")) element.disabled = true
    if (element.shadowRoot) disableFields(element.shadowRoot)
  }
}
