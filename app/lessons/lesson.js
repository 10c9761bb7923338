// A lesson's text, with the menu of lessons and the way on.

export function render({model}) {
  const send = (name, value = null) => {
    model.send_msg({name, value})
    scrollTo({top: 0})  // on a phone the buttons stay in view, and the new plots may be far above them
  }
  const menu = h("select", {"aria-label": "Lesson", onchange: () => send("lesson", menu.value)},
    model.lessons.map(([value, title]) => h("option", {value}, title)))
  const text = h("article")
  const progress = h("div", {class: "progress", role: "img"})
  const previous = h("button", {onclick: () => send("backward")}, "Previous")
  const onward = h("button", {class: "primary", onclick: () => send("forward")})
  // It is made by app/lessons/prose.py, where all that an author wrote is escaped.
  watch(model, "html", (html) => {
    text.innerHTML = html
    text.scrollTop = 0
  })
  watch(model, "lesson", (name) => { menu.value = name })
  watch(model, "stops", ([number, count]) => {
    progress.ariaLabel = progress.title = `Stop ${number} of ${count}`
    progress.replaceChildren(...Array.from({length: count}, (_, i) => h("i", {class: i < number && "done"})))
  })
  watch(model, "onward", (label) => { onward.textContent = label })
  watch(model, "first", (first) => { previous.disabled = first })
  return h("div", {class: "lesson"}, h("header", {}, menu, progress), text, h("nav", {"aria-label": "Stops"}, previous, onward))
}
