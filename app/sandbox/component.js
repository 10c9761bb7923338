// The sandbox as a component of the dashboard, or of the exported course.

import {createSandbox} from "./sandbox.js"

// The sandbox goes on without its server, which otherwise writes the address that the page is loaded from again.
function keepInAddress(link) {
  const before = new URLSearchParams(location.search)
  if (before.get("page") != "sandbox") return
  const ofSite = [...before].filter(([name]) => ["page", "theme", "present"].includes(name))
  history.replaceState(null, "", `?${new URLSearchParams(ofSite)}&${link}`)
}

export function render({model}) {
  const send = (name) => (value) => model.send_msg({name, value})
  let onLink = send("link")
  onConnectionLost(() => { onLink = keepInAddress })
  const sandbox = createSandbox({hasExplore: model.has_explore, onLink: (link) => onLink(link), onGuess: send("guess")})
  watch(model, "scene", sandbox.open)
  model.on("theme", sandbox.repaint)
  // A press anywhere else may lead to another page, before the sandbox has come to rest.
  listen(model, window, "pointerdown", (event) => {
    if (!event.composedPath().includes(sandbox.element)) sandbox.tellLink()
  })
  return sandbox.element
}
