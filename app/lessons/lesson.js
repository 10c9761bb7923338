// A lesson's text, with the menu of lessons, the stops that are done, and the way on.

// A stop is done once its text has been on show. The browser keeps, for each lesson, a true or false for every stop.
function doneStops() {
  let done = {}
  const of = (lesson) => (Array.isArray(done[lesson]) ? done[lesson] : [])
  function note(lesson, [number, count], isRead) {
    done = {...done, ...recall("stops")}  // another tab may have added some
    if (!isRead || !count) return
    done[lesson] = Array.from({length: count}, (_, i) => i + 1 == number || of(lesson)[i] === true)
    keep("stops", done)
  }
  return {of, note}
}

export function render({model}) {
  const send = (name, value = null) => model.send_msg({name, value})
  const menu = h("select", {"aria-label": "Lesson", onchange: () => send("lesson", menu.value)},
    model.lessons.map(([value, title]) => h("option", {value}, title)))
  const text = h("article")
  const progress = h("div", {class: "progress", role: "group", "aria-label": "This lesson's stops"})
  const previous = h("button", {onclick: () => send("backward")}, "Previous")
  const onward = h("button", {class: "primary", onclick: () => send("forward")})
  const done = doneStops()

  function showPlace() {
    const {lesson, stops, asking} = model
    const [number, count] = stops
    done.note(lesson, stops, !asking)
    menu.value = lesson
    for (const [i, [name, title]] of model.lessons.entries()) {
      const isFinished = done.of(name).length > 0 && done.of(name).every(Boolean)
      menu.options[i].textContent = isFinished ? `${title} ✓` : title
    }
    while (progress.children.length > count) progress.lastChild.remove()
    while (progress.children.length < count) {
      const itsNumber = progress.children.length + 1
      const onclick = (event) => {
        if (event.pointerType) event.target.blur()  // or a clicker's next key would draw a ring round it
        send("stop", itsNumber)
      }
      progress.append(h("button", {onclick}))
    }
    for (const [i, button] of [...progress.children].entries()) {
      const isDone = done.of(lesson)[i] === true
      button.classList.toggle("done", isDone)
      button.title = `Stop ${i + 1} of ${count}${isDone ? ", done" : ""}`
      button.ariaCurrent = i + 1 == number ? "step" : "false"
    }
  }

  // It is made by app/lessons/prose.py, where all that an author wrote is escaped.
  watch(model, "html", (html) => {
    const title = text.firstChild?.textContent
    text.innerHTML = html
    if (text.firstChild?.textContent == title) return
    text.scrollTop = 0
    dispatchEvent(new Event("newstop"))  // so that all else that has been scrolled goes back to its top too
  })
  // The three change one after the other, and only together do they name a stop.
  for (const name of ["lesson", "stops", "asking"]) watch(model, name, () => requestAnimationFrame(showPlace))
  watch(model, "onward", (label) => { onward.textContent = label })
  watch(model, "first", (first) => { previous.disabled = first })
  return h("div", {class: "lesson"}, h("header", {}, menu, progress), text, h("nav", {"aria-label": "Stops"}, previous, onward))
}
