// The small controls that the parts of the Campaign page share.

const CROSS = "M6 6l8 8M14 6l-8 8"
const UNDO = "M7 4L3.5 7.5 7 11M4 7.5h8a4 4 0 0 1 0 8H8"
const REDO = "M13 4l3.5 3.5L13 11M16 7.5H8a4 4 0 0 0 0 8h4"
const TABLE_FILES = ".csv,.tsv,.txt,.dat,.xlsx,.xlsm,.egoscope"

const stack = (...children) => h("div", {class: "stack"}, ...children)
const gap = () => h("span", {class: "gap"})
const muted = (...children) => h("p", {class: "muted"}, ...children)

// Replace what an element holds. Children that are false or missing are left out.
function fill(element, ...children) {
  element.replaceChildren(...children.flat().filter(Boolean))
}

// A button that acts once on a double click, whose second half might land on the button that has taken its place.
function pressOnce(label, action, attributes = {}) {
  return h("button", {...attributes, onclick: ({detail}) => detail < 2 && action()}, label)
}

// `options` gives the text for each value.
function menu(label, options, value, onchange) {
  const items = Object.entries(options).map(([key, text]) => h("option", {value: key, selected: key == value}, text))
  return h("select", {"aria-label": label, onchange: ({target}) => onchange(target.value)}, items)
}

function namedAsThemselves(names) {
  return Object.fromEntries(names.map((name) => [name, name]))
}

function labelled(label, control) {
  return h("label", {class: "setting"}, h("span", {}, label), control)
}

// A field whose words are sent when it is left, or on Enter. Being redrawn does not count as being left.
function textField(tag, attributes, value, send) {
  const finish = () => {
    if (!field.dataset.unsent || field.dataset.redrawing) return
    delete field.dataset.unsent
    send(field.value)
  }
  const field = h(tag, {
    ...attributes,
    spellcheck: "false",
    oninput: () => { field.dataset.unsent = "1" },
    onblur: finish,
    onkeydown: ({key}) => key == "Enter" && tag == "input" && finish(),
  })
  field.value = value
  return field
}

// Redrawing replaces the controls. The one in use gets back its focus, its caret and any words that are not sent yet.
function keepingFocus(root, redraw) {
  const focused = root.getRootNode().activeElement
  const label = focused?.getAttribute("aria-label")
  if (!label) return redraw()
  const {value, selectionStart, selectionEnd} = focused
  focused.dataset.redrawing = "1"
  redraw()
  delete focused.dataset.redrawing
  const successor = root.querySelector(`[aria-label="${CSS.escape(label)}"]`)
  if (focused.isConnected || !successor) return
  successor.focus({preventScroll: true})
  if (focused.dataset.unsent) {
    successor.value = value
    successor.dataset.unsent = "1"
  }
  if (typeof selectionStart == "number") successor.setSelectionRange?.(selectionStart, selectionEnd)
}

function filePicker(label, kind, onfiles) {
  const onchange = () => input.files.length && onfiles([...input.files])
  // It is emptied on a click, so that choosing the same file again counts as a change.
  const onclick = () => { input.value = "" }
  const input = h("input", {type: "file", accept: TABLE_FILES, multiple: true, "aria-label": label, onchange, onclick})
  return h("label", {class: `picker ${kind}`}, label, input)
}

// A file's name, and its content in base64.
function encoded(file) {
  return new Promise((done) => {
    const reader = new FileReader()
    reader.onload = () => done({name: file.name, content: reader.result.split(",")[1] ?? ""})
    reader.readAsDataURL(file)
  })
}

function formsHint() {
  const forms = ["60 to 120", "60 to 120 step 5", "integer 1 to 8", "0.001 to 1 log", "one of water, ethanol", "fixed 5"]
  return muted("Values can be written as", forms.flatMap((form) => [" ", h("code", {}, form)]))
}
