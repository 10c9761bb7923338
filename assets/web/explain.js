// Popovers with a typeset formula, and text whose symbols explain themselves. SYMBOLS comes from core.

const HELP_ICON = "M7.3 7.5a2.8 2.8 0 1 1 4.2 2.4c-1 .6-1.5 1.1-1.5 2.3M10 15.3v.2"
const SYMBOL_NAMES = Object.keys(SYMBOLS).sort((a, b) => b.length - a.length).map((name) => name.replace("*", "\\*"))
// A symbol stands alone, though a number may come before it (2σ) and a constraint's after it (g1).
const SYMBOL = new RegExp(`((?<![\\p{L}_'’-])(?:g\\d+|${SYMBOL_NAMES.join("|")})(?![\\p{L}\\d_-]))`, "u")

// A symbol such as f_min, with its end as a subscript.
function lettering(name) {
  const [base, index] = name.split("_")
  return index ? [base, h("sub", {}, index)] : [base]
}

// One popover for a component. Put its `element` in the page. `show` opens it at an anchor, and `write` fills an
// element with a text in which each symbol opens it.
function explainer(model) {
  const element = h("div", {class: "help", popover: "auto", role: "tooltip"})
  const answers = new Map()  // by a formula's TeX: who waits for the server to typeset it
  model.on("msg:custom", ({tex, outline}) => answers.get(tex)?.(outline))
  let latest = null  // the anchor that last asked for the popover

  async function typesetByServer(tex) {
    const outline = await new Promise((answer) => {
      answers.set(tex, answer)
      model.send_msg({name: "typeset", value: tex})
    })
    return outline ? document.createRange().createContextualFragment(outline) : null
  }

  // Under the anchor if there is room, and else above it.
  function placeBeside(anchor) {
    const {left, top, bottom} = anchor.getBoundingClientRect()
    const {width, height} = element.getBoundingClientRect()
    const fitsBelow = bottom + height + 12 < innerHeight
    element.style.left = `${Math.max(8, Math.min(left - 20, innerWidth - width - 16))}px`
    element.style.top = `${fitsBelow ? bottom + 6 : Math.max(8, top - height - 6)}px`
  }

  // In a popover, symbols open nothing further, but keep their subscripts.
  function paragraph(text) {
    const parts = text.split(SYMBOL).map((part, place) => (place % 2 == 1 ? lettering(part) : [part]))
    return h("p", {}, ...parts.flat())
  }

  async function show(anchor, {title, tex, paragraphs}) {
    const formula = h("div", {class: "formula", hidden: !tex})
    latest = anchor
    element.replaceChildren(h("h3", {}, title), formula, ...paragraphs.filter(Boolean).map(paragraph))
    if (tex) formula.append((await typesetByBokeh(tex)) ?? "")
    if (latest != anchor || !anchor.isConnected) return
    element.showPopover()
    placeBeside(anchor)
    if (tex && !formula.firstElementChild) formula.append((await typesetByServer(tex)) ?? tex)
  }

  function hide(anchor) {
    if (latest != anchor) return
    latest = null
    element.hidePopover()
  }

  function symbol(name, focusable) {
    const {name: title, tex, meaning} = SYMBOLS[name] ?? SYMBOLS.g
    const open = () => show(abbr, {title, tex, paragraphs: [meaning]})
    const close = () => hide(abbr)
    const abbr = h("abbr", {tabindex: focusable && 0, "aria-description": meaning, onpointerenter: open, onfocus: open, onpointerleave: close, onblur: close},
      ...lettering(name))
    return abbr
  }

  // Put `text` into `target`. Within a button, symbols answer to the pointer only.
  function write(target, text, focusable = true) {
    if (target.dataset.text === text) return target
    target.dataset.text = text
    if (target.contains(latest)) hide(latest)
    const parts = text.split(SYMBOL).map((part, place) => {
      const isSymbol = place % 2 == 1 && !model.own_words?.includes(part)  // split puts its matches at odd places
      return isSymbol ? symbol(part, focusable) : part
    })
    target.replaceChildren(...parts)
    return target
  }

  return {element, show, write}
}
