// A file field. The file goes to the server in base64.

export function render({model}) {
  const refusal = h("p", {role: "alert"})
  const onchange = ({target}) => {
    const [file] = target.files
    if (!file) return
    if (file.size > model.limit) {
      refusal.textContent = `The file is larger than the page's limit of ${model.limit / 1e6} MB.`
      return
    }
    refusal.textContent = ""
    const reader = new FileReader()
    reader.onload = () => model.send_msg(reader.result.split(",")[1] ?? "")
    reader.readAsDataURL(file)
  }
  // Emptied on click, so that choosing the same file again counts as a change.
  const input = h("input", {type: "file", accept: model.accept, onchange, onclick: () => { input.value = "" }})
  return h("div", {}, h("label", {class: "upload"}, h("span", {}, model.label), input), refusal)
}
