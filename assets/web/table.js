// A plain table. A cell is text, or {text, href} for a link within the app.

export function render({model}) {
  const table = h("table")
  const cell = (value) => (value?.href ? h("a", {href: value.href}, value.text) : value)
  watch(model, "content", ({title, header = [], rows = [], marked = []}) => {
    table.replaceChildren(
      title ? h("caption", {}, title) : "",
      h("thead", {}, h("tr", {}, header.map((name) => h("th", {scope: "col"}, name)))),
      h("tbody", {}, rows.map((row, i) => h("tr", {class: marked.includes(i) && "marked"}, row.map((value) => h("td", {}, cell(value)))))))
  })
  return h("div", {class: "table", tabindex: 0, role: "region", "aria-label": model.label}, table)
}
