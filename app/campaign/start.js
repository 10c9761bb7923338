// The ways to start a campaign, and those that are stored.

function welcomePart(send, sendFiles, listed) {
  const area = (label, rows, value, placeholder) => {
    const field = h("textarea", {rows, spellcheck: "false", placeholder}, value)
    return [field, h("label", {class: "field"}, h("span", {}, label), field)]
  }
  const [variables, variablesField] = area("What you can set, one a line", 4, "temperature: 60 to 120 step 5\ntime: 0.5 to 8\nsolvent: one of water, ethanol")
  const [goals, goalsField] = area("What you want, one a line", 3, "max yield", "max yield\nmin cost\nph = 7.4")
  const [constraints, constraintsField] = area("Limits, rules and mixtures, if any", 3, "", "purity >= 95\nresin + filler = 100")
  const start = () => send("start", {variables: variables.value, goals: goals.value, constraints: constraints.value})
  return h("div", {class: "welcome"},
    h("h2", {}, "Which experiment next? Your spreadsheet is enough"),
    h("p", {class: "muted"}, "One row for each experiment, with a column for each setting and for the result."),
    listed,
    h("div", {class: "ways"},
      h("section", {class: "drop"},
        h("h3", {}, "Drop a table here"), h("p", {class: "muted"}, "XLSX, CSV or TSV, with its settings file if it has one"),
        filePicker("Choose a table", "primary", (files) => sendFiles("open", files)),
        h("button", {class: "quiet", onclick: () => send("example")}, "Try a made-up example")),
      h("section", {},
        h("h3", {}, "Or start from nothing"), variablesField, formsHint(),
        h("div", {class: "halves"}, goalsField, constraintsField),
        h("div", {class: "actions"}, h("button", {onclick: start}, "Get the first sheet")))))
}

function storedPart({campaigns, where, quota, fault}, send) {
  const line = ({key, page, title, changed}) => {
    const onclick = (event) => {
      if (page != "campaign" || event.ctrlKey || event.metaKey) return
      event.preventDefault()
      send("load", key)
    }
    const remove = () => confirm(`Delete “${title}” and its results for good?`) && send("delete", key)
    return h("li", {},
      h("a", {class: "name", href: `?page=${page}&id=${key}`, onclick}, title),
      page != "campaign" && h("span", {class: "state"}, "in Explore"), h("span", {class: "gap"}),
      h("span", {class: "muted"}, new Date(1000 * changed).toLocaleString([], {dateStyle: "medium", timeStyle: "short"})),
      iconButton(`Delete ${title}`, CROSS, remove))
  }
  if (fault) return [h("p", {class: "fault", role: "alert"}, fault)]
  if (!campaigns.length) return quota ? [h("p", {class: "muted"}, where)] : []
  return [h("h3", {}, "Your campaigns"), h("ul", {"aria-label": "Your campaigns"}, campaigns.map(line)), h("p", {class: "muted"}, where)]
}
