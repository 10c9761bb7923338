// A campaign's next experiments with fields for their results, its best designs, and its variables' importance.

// A long name may break after an underscore.
function heading(name, attributes = {}) {
  return h("th", {scope: "col", ...attributes}, name.split(/(?<=_)/).flatMap((part) => [part, h("wbr")]))
}

function plainTable(label, header, rows) {
  return h("div", {class: "table", role: "region", "aria-label": label, tabindex: 0},
    h("table", {}, h("thead", {}, h("tr", {}, header)), h("tbody", {}, rows)))
}

const valueCell = (text) => h("td", {class: text.length > 14 && "long"}, text)

// `typed` holds what is in the fields, by experiment and column, so that it outlasts a redrawing.
function experimentsTable(batch, typed, send, record) {
  // The fields stay in view while a wide table scrolls.
  const after = (k) => (k == batch.fields.length ? 0 : 2.4 + 6.7 * (batch.fields.length - 1 - k))
  const pinned = (k) => (batch.fields.length > 3 ? {} : {class: "pinned", style: `right: ${after(k)}em`})
  const line = (experiment, i) => {
    const field = (name, k) => h("td", pinned(k), h("input", {
      "aria-label": `${name} of experiment ${i + 1}`, value: typed[experiment.key]?.[name] ?? "", placeholder: experiment.entered[k],
      oninput: ({target}) => { (typed[experiment.key] ??= Object.create(null))[name] = target.value },
      onkeydown: ({key}) => key == "Enter" && record(),
    }))
    return h("tr", {},
      h("td", {class: "muted"}, `${i + 1} `, h("span", {class: `state ${experiment.state}`}, experiment.state)),
      experiment.settings.map(valueCell), experiment.predicted.map((text) => h("td", {class: "muted"}, text)), batch.fields.map(field),
      h("td", pinned(batch.fields.length), iconButton(`Withdraw experiment ${i + 1}`, "M6 6l8 8M14 6l-8 8", () => send("withdraw", experiment.key))))
  }
  const header = ["", ...batch.settings, ...batch.predicted.map((name) => `expected ${name}`)].map((name) => heading(name))
  header.push(...[...batch.fields, ""].map((name, k) => heading(name, pinned(k))))
  return plainTable("Next experiments", header, batch.experiments.map(line))
}

function reasons(batch) {
  const whys = batch.experiments.map(({why}) => why)
  const alike = new Set(whys).size == 1
  return [
    alike ? h("p", {}, whys[0]) : h("ol", {}, whys.map((why) => h("li", {}, why))),
    h("p", {class: "muted"}, "Each is chosen with the earlier ones taken as under way. An expected result is the model's mean ± 2σ."),
    ...batch.notes.map((note) => h("p", {class: "muted"}, note)),
  ]
}

function bestPart({title, why, header, rows}) {
  return [
    h("h2", {}, title, h("span", {class: "muted"}, why)),
    plainTable(title, header.map((name) => heading(name)), rows.map((row) => h("tr", {}, row.map(valueCell)))),
  ]
}

function importanceBars(shares) {
  return shares.flatMap(([name, share]) => [
    h("span", {class: "name", title: name}, name),
    h("span", {class: "bar"}, h("i", {style: `width: ${100 * share / shares[0][1]}%`})),
    h("span", {class: "muted"}, `${Math.round(100 * share)}%`),
  ])
}
