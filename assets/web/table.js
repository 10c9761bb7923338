// A plain table. A cell is text, {text, href} for a link within the app, or {text} with symbols to explain.

const FILL_LATER_MS = 600

export function render({model}) {
  const table = h("table")
  const explain = explainer(model)
  const cell = (value) => {
    if (value?.href) return h("a", {href: value.href}, value.text)
    return value?.text ? explain.write(h("span"), value.text) : value
  }
  const line = (row) => h("tr", {}, row.map((value) => h("td", {}, cell(value))))
  const caption = h("caption")
  const head = h("thead")
  const body = h("tbody")
  table.append(caption, head, body)
  let shown = []  // each row on show, as JSON
  // Rows that stay at the end are left alone, as a step only adds some at the top.
  const fill = () => {
    const {title, header = [], rows = [], marked = [], wrap} = JSON.parse(model.content)
    table.classList.toggle("wrap", Boolean(wrap))
    caption.textContent = title ?? ""
    caption.hidden = !title
    head.replaceChildren(h("tr", {}, header.map((name) => h("th", {scope: "col"}, name))))
    const wanted = rows.map((row) => JSON.stringify(row))
    let kept = 0
    while (kept < Math.min(shown.length, wanted.length) && shown.at(-1 - kept) == wanted.at(-1 - kept)) kept++
    while (body.children.length > kept) body.firstElementChild.remove()
    const newRows = rows.slice(0, rows.length - kept)
    body.prepend(...newRows.map(line))
    for (const [i, row] of [...body.children].entries()) row.classList.toggle("marked", marked.includes(i))
    shown = wanted
  }
  // A table out of sight is filled once the view rests, so that laying it out does not hold up the plots.
  // An empty one has no height to be seen by, and filling it late would move what lies below.
  let seen = true
  let later = null
  new IntersectionObserver((entries) => { seen = entries.at(-1).intersectionRect.height > 0 }).observe(table)
  watch(model, "content", () => {
    clearTimeout(later)
    if (seen || !shown.length) fill()
    else later = setTimeout(fill, FILL_LATER_MS)
  })
  return h("div", {class: "table", tabindex: 0, role: "region", "aria-label": model.label}, table, explain.element)
}
