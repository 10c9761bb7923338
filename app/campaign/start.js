// The ways to start a campaign, and those that are stored.

function welcomePart(send, sendFiles, listed) {
  const area = (label, rows, value, placeholder) => {
    return h("label", {class: "field"}, h("span", {}, label), h("textarea", {rows, spellcheck: "false", placeholder}, value))
  }
  const variables = area("What you can set, one a line", 4, "temperature: 60 to 120 step 5\ntime: 0.5 to 8\nsolvent: one of water, ethanol")
  const goals = area("What you want, one a line", 3, "max yield", "max yield\nmin cost\nph = 7.4")
  const constraints = area("Limits, rules and mixtures, if any", 3, "", "purity >= 95\nresin + filler = 100")
  const start = () => send("start", {variables: variables.control.value, goals: goals.control.value, constraints: constraints.control.value})
  return h("div", {class: "welcome"},
    h("h2", {}, "Which experiment next? Your spreadsheet is enough"),
    muted("One row for each experiment, with a column for each setting and for the result."),
    listed,
    h("div", {class: "ways"},
      h("section", {class: "drop"},
        h("h3", {}, "Drop a table here"), muted("XLSX, CSV or TSV, with its settings file if it has one"),
        filePicker("Choose a table", "primary", (files) => sendFiles("open", files)),
        pressOnce("Try a made-up example", () => send("example"), {class: "quiet"})),
      h("section", {},
        h("h3", {}, "Or start from nothing"), variables, formsHint(),
        h("div", {class: "halves"}, goals, constraints),
        h("div", {class: "actions"}, pressOnce("Get the first sheet", start)))))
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
      page != "campaign" && h("span", {class: "state"}, "in Explore"), gap(),
      h("span", {class: "muted"}, new Date(1000 * changed).toLocaleString([], {dateStyle: "medium", timeStyle: "short"})),
      iconButton(`Delete ${title}`, CROSS, remove))
  }
  if (fault) return [h("p", {class: "fault", role: "alert"}, fault)]
  if (!campaigns.length) return quota ? [muted(where)] : []
  return [h("h3", {}, "Your campaigns"), h("ul", {"aria-label": "Your campaigns"}, campaigns.map(line)), muted(where)]
}
