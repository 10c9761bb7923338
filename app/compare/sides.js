// The two sides of a comparison. Each has a band with its method's name, in the colour of its line of convergence.

export function render({model}) {
  const names = model.methods.map(() => h("h2"))
  const sides = model.get_child("grids").map((grid, i) => h("div", {class: "side"}, names[i], h("div", {class: "held"}, grid)))
  const root = h("div", {class: "pair"}, sides)
  watch(model, "methods", (methods) => {
    for (const [i, title] of methods.entries()) names[i].textContent = title
  })
  watch(model, "plot_count", (count) => root.style.setProperty("--plots", count))
  return root
}
