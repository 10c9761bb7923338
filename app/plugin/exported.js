// Plugin control as a page of the exported course. Its screens were computed beforehand, by app/course/demonstration.py.

// Every setting, as the link gives it or else as usual. A number goes to the nearest that was computed.
function pluginSettings(link) {
  const {controls} = CONTENT.plugin
  const settings = Object.fromEntries(Object.entries(controls).map(([name, {usual}]) => [name, usual]))
  for (const [key, text] of link) {
    const name = key == "stop" ? "act" : key  // as in a lesson's link
    if (!Object.hasOwn(controls, name)) throw new Error(`This course was computed beforehand, and has no setting “${name}”.`)
    const {least, most, step} = controls[name]
    const value = Number(text || NaN)
    if (!(value >= least && value <= most)) throw new Error(`${name} must be a number from ${least} to ${most}.`)
    settings[name] = step < 1 ? value : least + step * Math.round((value - least) / step)
  }
  return settings
}

function pluginPage(site, link) {
  let settings = pluginSettings([])
  try {
    settings = pluginSettings(String(link) ? link : new URLSearchParams(site.plugin))
  } catch (error) {
    site.model.notice = `This link could not be followed. ${error.message}`
  }

  async function showScreens() {
    try {
      const [steps, runs] = await Promise.all([load("plugin-step"), load("plugin-runs")])
      model.real_step = JSON.stringify(steps[settings.evaluations])
      model.whole_runs = JSON.stringify(runs[settings.length])
    } catch (error) {
      site.model.notice = error.message
    }
  }

  function follow({value}) {
    settings = pluginSettings(new URLSearchParams(value))
    site.plugin = value
    site.setAddress(value)
    showScreens()
  }

  const {model, element} = mount("PluginView", {outline: JSON.stringify(CONTENT.plugin), settings}, follow)
  const unusual = Object.entries(settings).filter(([name, value]) => name == "act" || value !== CONTENT.plugin.controls[name].usual)
  follow({value: String(new URLSearchParams(unusual))})
  return {element, restyle: () => model.emit("theme"), close: () => model.emit("remove")}
}
