// A plain table. A cell is text, {text, href} for a link within the app, or {text} with symbols to explain.

export function render({model}) {
  const table = h("table")
  const explain = explainer(model)
  const cell = (value) => {
    if (value?.href) return h("a", {href: value.href}, value.text)
    return value?.text ? explain.write(h("span"), value.text) : value
  }
  const fill = () => {
    const {title, header = [], rows = [], marked = []} = model.content
    table.replaceChildren(
      title ? h("caption", {}, title) : "",
      h("thead", {}, h("tr", {}, header.map((name) => h("th", {scope: "col"}, name)))),
      h("tbody", {}, rows.map((row, i) => h("tr", {class: marked.includes(i) && "marked"}, row.map((value) => h("td", {}, cell(value)))))))
  }
  // A table out of sight is filled once the view rests, so that laying it out does not hold up the plots.
  let seen = true
  let later = null
  new IntersectionObserver((entries) => { seen = entries.at(-1).intersectionRect.height > 0 }).observe(table)
  watch(model, "content", () => {
    clearTimeout(later)
    if (seen) fill()
    else later = setTimeout(fill, 600)
  })
  return h("div", {class: "table", tabindex: 0, role: "region", "aria-label": model.label}, table, explain.element)
}
