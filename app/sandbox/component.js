// The sandbox as a component of the dashboard, or of the exported course.

import {createSandbox} from "./sandbox.js"

export function render({model}) {
  const send = (name) => (value) => model.send_msg({name, value})
  const sandbox = createSandbox({explore: model.explore, onLink: send("link"), onGuess: send("guess")})
  watch(model, "scene", sandbox.open)
  model.on("theme", sandbox.repaint)
  return sandbox.element
}
