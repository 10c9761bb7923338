"""One browser tab on the app, with the means to wait for it and to read what it has plotted."""

import json

import numpy as np

# The document's own list of models also holds those that were replaced a moment ago.
_MODELS = "[...Bokeh.documents[0].roots()[0].references()]"
_STEPPER = "Bokeh.documents[0].roots()[0].data.body.children[0].data"
_FIGURE = f"{_MODELS}.find((model) => model.name == name && model.renderers)"
# As one text in Python's JSON, which has NaN: Playwright takes seconds over a map's numbers one by one.
_COLUMNS = f"""([name, glyph]) => {{
  const number = (v) => (typeof v == "number" && !isFinite(v) ? `number:${{v}}` : v)
  const plain = (v) => (v?.length !== undefined && typeof v != "string" ? Array.from(v, plain) : number(v))
  const all = {_FIGURE}.renderers.filter((r) => r.glyph?.type == glyph)
    .map((r) => Object.fromEntries(Object.entries(r.data_source.data).map(([key, v]) => [key, plain(v)])))
  return JSON.stringify(all).replace(/"number:(.*?)"/g, "$1")
}}"""
_ON_SCREEN = f"""([name, x, y]) => {{
  const view = Bokeh.index.find_one({_FIGURE}), box = view.canvas_view.el.getBoundingClientRect()
  return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
}}"""


class Tab:
    def __init__(self, context, url, width=1440, height=900):
        """`context` is a browser, or one of its contexts."""
        self.url, self.faults = url, []
        self.page = context.new_page()
        self.context = self.page.context
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.set_default_timeout(90_000)
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(error.stack or str(error)))
        self.page.on("request", self._requested)

    def _requested(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.faults.append(f"A request to {request.url}")

    def open(self, query="", ready=".sentence:not(:empty)"):
        self.page.goto(f"{self.url}/app?{query}")
        self.page.wait_for_selector(ready)
        return self

    def wait(self, condition, argument=None):
        self.page.wait_for_function(condition, arg=argument, polling=50)

    def until(self, condition):
        for _ in range(2000):
            if condition():
                return
            self.page.wait_for_timeout(30)
        raise TimeoutError

    def stepper(self, expression):
        return self.page.evaluate(f"{_STEPPER}.{expression}")

    def at(self, step):
        """Wait until this step is on show."""
        self.wait(
            f"(step) => {_STEPPER}?.position?.step == step && {_STEPPER}.position.drawn && !{_STEPPER}.busy", step
        )
        return self.painted()

    def painted(self):
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return self

    def do(self, action, *arguments, **keywords):
        """Act, and wait for the picture that answers it."""
        before = self.stepper("position.drawn")
        action(*arguments, **keywords)
        self.wait(f"(before) => {_STEPPER}.position.drawn != before && !{_STEPPER}.busy", before)
        return self.painted()

    def key(self, key):
        return self.do(self.page.keyboard.press, key)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        return self.do(self.button(name).click)

    def tool(self, name):
        return self.do(self.page.locator(f'[data-name="{name}"]').click)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def choose(self, label, value):
        return self.do(self.field(label).select_option, value)

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).blur()

    def sees(self, text):
        self.page.get_by_text(text).first.wait_for()

    def columns(self, figure, glyph):
        """The data of each glyph of this kind in the named figure."""
        return json.loads(self.page.evaluate(_COLUMNS, [figure, glyph]))

    def grid(self, figure):
        """A map's values, flat, or a curve's."""
        images = self.columns(figure, "Image")
        return np.array(images[0]["image"][0] if images else self.columns(figure, "VArea")[0]["value"], dtype=float)

    def refined(self, figure):
        """Wait until the view has rested, and this map is on its fine grid."""
        self.wait(f"(name) => {_FIGURE}.renderers[0].data_source.data.image[0].length >= 200 * 200", figure)
        return self

    def markers(self, figure, marker):
        dots = self.columns(figure, "Scatter")[-1]
        rows = zip(dots["x"], dots["y"], dots["shape"], dots["fill"], dots["edge"], strict=True)
        wanted = [marker.shape, marker.fill, marker.edge]
        return np.array([(x, y) for x, y, *look in rows if look == wanted]).reshape(-1, 2)

    def marks_a_dot(self, figure):
        """Wait until a dot of this figure is marked as pointed at."""
        layer = f"{_FIGURE}.renderers.find((one) => one.hover_glyph)"
        self.wait(f"(name) => {layer}.data_source.inspected.indices.length > 0", figure)

    def window(self, figure):
        """The figure's ranges, as (left, right), (bottom, top)."""
        ends = f"(name) => [{_FIGURE}.x_range, {_FIGURE}.y_range].map((range) => [range.start, range.end])"
        return np.array(self.page.evaluate(ends, figure))

    def spot(self, figure, x, y):
        """Where a point of a figure is on the screen."""
        self.wait(f"(name) => Bokeh.index.find_one({_FIGURE})?.has_finished()", figure)
        self.painted()
        return self.page.evaluate(_ON_SCREEN, [figure, float(x), float(y)])

    def click(self, figure, x, y):
        return self.do(self.page.mouse.click, *self.spot(figure, x, y))

    def download(self, button):
        with self.page.expect_download() as download:
            self.button(button).click()
        return download.value.path()

    @property
    def query(self):
        """The address bar's query, once it has caught up."""
        self.wait("() => location.search == '?' + Bokeh.documents[0].roots()[0].data.query")
        return self.page.url.partition("?")[2]

    @property
    def sentence(self):
        return self.stepper("sentence")

    @property
    def notice(self):
        return self.page.locator(".notice p").text_content()
