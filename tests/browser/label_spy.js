// Run before a page's own scripts. It notes on each canvas, as `texts`, the texts that are painted on it.
(() => {
  const context = CanvasRenderingContext2D.prototype
  const before = (name, note) => {
    const original = context[name]
    context[name] = function (...values) {
      note.apply(this, values)
      return original.apply(this, values)
    }
  }

  function forgetIfCovered(x, y, width, height) {
    const corner = this.getTransform().transformPoint({x: x + width, y: y + height})
    if (x <= 0 && y <= 0 && corner.x >= this.canvas.width - 2 && corner.y >= this.canvas.height - 2) this.canvas.texts = []
  }

  before("clearRect", forgetIfCovered)
  before("fillRect", forgetIfCovered)
  before("strokeText", function (text) {
    this.outlined = {text, colour: this.strokeStyle}
  })
  before("fillText", function (text, x, y) {
    const size = this.measureText(text)
    const corners = [
      {x: x - size.actualBoundingBoxLeft, y: y - size.actualBoundingBoxAscent},
      {x: x + size.actualBoundingBoxRight, y: y + size.actualBoundingBoxDescent},
    ].map((corner) => this.getTransform().transformPoint(corner))
    let halo = this.outlined?.text == text ? this.outlined.colour : null
    this.outlined = null
    this.canvas.texts ??= []
    // Copies of a text that lie just round it are its halo too.
    const isRim = (under) => under?.text == text && Math.hypot(under.corners[0].x - corners[0].x, under.corners[0].y - corners[0].y) < 4
    if (isRim(this.canvas.texts.at(-1))) {
      const under = this.canvas.texts.pop()
      if (under.colour != this.fillStyle) halo = under.colour
    }
    this.canvas.texts.push({text, colour: this.fillStyle, alpha: this.globalAlpha, corners, halo})
  })
})()
