// A button that opens a sheet of cards, as gallery.py makes them.

const TILES = "M3 3h5.5v5.5H3zM11.5 3H17v5.5h-5.5zM3 11.5h5.5V17H3zM11.5 11.5H17V17h-5.5z"
const CROSS = "M5 5l10 10M15 5L5 15"
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}
const SIDEWAYS_PENALTY = 3  // an arrow prefers a card straight ahead to a nearer one off to the side

const picture = (text) => h("img", {alt: "", loading: "lazy", src: `data:image/svg+xml,${encodeURIComponent(text)}`})

function cardElement(card, pick) {
  const {name, title, facts, text, example} = card
  const own = h("button", {class: "own", "data-card": name, onclick: () => pick(name, "")},
    card.picture && picture(card.picture),
    h("span", {class: "words"}, h("b", {}, title), h("small", {}, facts), h("span", {}, text)))
  const shown = example && h("button", {class: "example", "aria-label": `See ${title} on ${example.title}`, onclick: () => pick(name, example.name)},
    picture(example.picture), h("span", {}, "See it on ", h("b", {}, example.title)))
  return h("li", {}, own, shown)
}

// The button that lies nearest to `from` in a direction on the screen.
function neighbour(from, buttons, [right, down]) {
  const middle = (button) => {
    const {left, top, width, height} = button.getBoundingClientRect()
    return [left + width / 2, top + height / 2]
  }
  const [x, y] = middle(from)
  const distance = (button) => {
    const [otherX, otherY] = middle(button)
    const ahead = (otherX - x) * right + (otherY - y) * down
    const aside = Math.abs((otherX - x) * down + (otherY - y) * right)
    return ahead > 1 ? ahead + SIDEWAYS_PENALTY * aside : Infinity
  }
  return buttons.reduce((best, button) => distance(button) < distance(best) ? button : best, from)
}

export function render({model}) {
  const groups = h("div", {class: "groups"}, h("p", {class: "empty"}, "Drawing the pictures…"))
  const nothing = h("p", {class: "empty", hidden: true, role: "status"}, "Nothing here has all of those words.")
  const search = h("input", {type: "search", placeholder: "Search", "aria-label": `Search the ${model.label}`, oninput: filter})
  const close = iconButton("Close the gallery", CROSS, () => sheet.close())
  const title = `Gallery of ${model.label}`
  const sheet = h("dialog", {"aria-label": title}, h("header", {}, h("h2", {}, title), search, close), h("main", {}, groups, nothing))
  const usable = () => [...groups.querySelectorAll("button:enabled")].filter((button) => button.checkVisibility())

  function pick(value, example) {
    if (!sheet.open) return  // the second click of a double one
    sheet.close()
    model.send_msg({name: "pick", value, example})
  }

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/)
    for (const group of groups.querySelectorAll("section")) {
      const cards = [...group.querySelectorAll("li")]
      for (const card of cards) {
        const text = `${group.firstChild.textContent} ${card.textContent}`.toLowerCase()
        card.hidden = !words.every((word) => text.includes(word))
      }
      group.hidden = cards.every((card) => card.hidden)
    }
    nothing.hidden = !model.content || usable().length > 0
  }

  function markCards() {
    for (const card of groups.querySelectorAll(".own")) {
      card.ariaCurrent = String(card.dataset.card == model.current)
      card.disabled = model.unfit.includes(card.dataset.card)
      card.title = card.disabled ? "This method cannot run the present problem." : ""
    }
    groups.querySelector('[aria-current="true"]')?.scrollIntoView({block: "nearest"})
  }

  function open() {
    if (!model.content) model.send_msg({name: "open"})
    search.value = ""
    sheet.showModal()
    if (matchMedia("(pointer: coarse)").matches) close.focus()  // or the keyboard would cover the cards
    filter()
    markCards()
  }

  watch(model, "content", (content) => {
    if (!content) return
    const {groups: all, pictures} = JSON.parse(content)
    groups.classList.add(pictures ? "pictures" : "papers")
    groups.replaceChildren(...all.map(({heading, cards}) =>
      h("section", {}, h("h3", {}, heading), h("ul", {}, cards.map((card) => cardElement(card, pick))))))
    filter()
    markCards()
  })

  sheet.addEventListener("click", (event) => event.target == sheet && sheet.close())  // on the backdrop
  sheet.addEventListener("keydown", (event) => {
    event.stopPropagation()  // no key steps the run behind the sheet
    const {key, target} = event
    if (target == search && key == "Enter") usable()[0]?.click()
    else if (target == search && key == "ArrowDown") usable()[0]?.focus()
    else if (target != search && key in ARROWS) neighbour(target, usable(), ARROWS[key]).focus()
    else return
    event.preventDefault()
  })
  const button = iconButton(title, TILES, open)
  button.ariaHasPopup = "dialog"
  return h("div", {}, button, sheet)
}
