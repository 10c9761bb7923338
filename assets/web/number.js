// A field for a whole number. The browser's own one can be operated by screen readers and on tablets.

export function render({model}) {
  const onchange = () => {
    if (input.reportValidity()) model.value = input.valueAsNumber
  }
  const input = h("input", {type: "number", min: model.least, max: Number.MAX_SAFE_INTEGER, step: 1, required: true, onchange})
  watch(model, "value", (value) => { input.value = value })
  return h("label", {class: "field"}, h("span", {}, model.label), input)
}
