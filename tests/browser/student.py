"""A student with a touch screen, who goes through the lessons, served or exported, and does what they say."""

import json
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import numpy as np

from egoscope.app.lessons.deeds import sandbox_link_after
from egoscope.app.sandbox import SETTINGS
from egoscope.core.drawing.style import MARKERS

LEAST_DATA = 200  # pixels each way
LEAST_CONTRAST = 4.5
_HERE = Path(__file__).parent
_LAYOUT_FAULTS = (_HERE / "layout_faults.js").read_text("utf-8")
_CONTRAST_FAULTS = (_HERE / "contrast_faults.js").read_text("utf-8")
_OF_THE_DESIGN_SPACE = "section:not([data-plot=objectives]):visible .plot"  # while a stop asks, all others are
_SETTLING_TRIES = 60
_FINGER_MISSES = 9  # pixels each way, when it points at a dot
_THUMB = 16  # pixels, of a slider's knob
_ON_CANVAS = """(canvas, at) => {
  const {left, top} = canvas.getBoundingClientRect()
  const [x, y] = canvas.plot.toPixels(...at)
  return [left + x, top + y]
}"""
_TYPE_SCALE = "Bokeh.documents[0]?.roots()[0].data.scale"  # an exported page has no document
_DIGEST = "(canvases) => canvases.filter((one) => one.checkVisibility()).map((one) => one.toDataURL()).join()"


class Screen(NamedTuple):
    device: str
    width: int
    height: int
    dark: bool

    def __str__(self):
        return f"{self.device}-{self.width}x{self.height}{'-dark' if self.dark else ''}"


_SIZES = [
    ("phone", 390, 844),
    ("phone", 844, 390),
    ("tablet", 768, 1024),
    ("tablet", 1024, 768),
    ("tablet", 820, 1180),
    ("tablet", 1180, 820),
    ("laptop", 1440, 900),
    ("projector", 1024, 768),
    ("projector", 1280, 720),
    ("projector", 1920, 1080),
    ("projector", 1080, 1920),
]
SCREENS = [Screen(*size, dark) for dark in (False, True) for size in _SIZES]


class Student:
    """`tab` has a touch screen, and no page yet."""

    def __init__(self, tab, served):
        self.tab = tab
        self.page = tab.page
        self.served = served
        self.screen = None
        self._touch = tab.context.new_cdp_session(tab.page)
        self.page.add_init_script(path=_HERE / "label_spy.js")

    def open(self, query):
        self.page.goto(f"{self.tab.url}/{'app' if self.served else 'index.html'}?{query}")
        self.page.locator("article h2").wait_for()
        return self

    @property
    def link(self):
        return dict(parse_qsl(urlsplit(self.page.url).query, keep_blank_values=True))

    def is_at(self, lesson, number):
        self.tab.until(lambda: (self.link.get("lesson"), self.link.get("stop")) == (lesson, str(number)))
        self.page.locator(f".progress [aria-current=step][title^='Stop {number} of']").wait_for()

    def answered(self, action, *arguments):
        """Act, and wait for the screen that answers."""
        before = self.page.locator(".stepper").get_attribute("data-drawn")
        action(*arguments)
        self._wait_for_other_than(before)

    def _wait_for_other_than(self, drawn):
        self.page.locator(f".stepper:not([data-drawn='{drawn}'], [aria-busy='true'])").wait_for()

    def use(self, screen):
        """Change to this screen. A projector is in presenter mode."""
        self.screen = screen
        self._resize(screen)
        for label, wanted in (("Presenter mode", screen.device == "projector"), ("Dark theme", screen.dark)):
            toggle = self.page.locator(f"header [aria-label='{label}']")
            if (toggle.get_attribute("aria-pressed") == "true") == wanted:
                continue
            if self.served:
                self.answered(toggle.tap)
            else:
                toggle.tap()

    def _resize(self, screen):
        """A served page is drawn again if its type changes size. That must not pass for the answer to a later tap."""
        drawn = self.page.locator(".stepper").get_attribute("data-drawn")
        scale = self.page.evaluate(_TYPE_SCALE)
        self.page.set_viewport_size({"width": screen.width, "height": screen.height})
        self.tab.wait("(width) => innerWidth == width", screen.width)
        if self.tab.painted().page.evaluate(_TYPE_SCALE) != scale:
            self._wait_for_other_than(drawn)

    def faults(self):
        """What is wrong with the layout and the colours, once they have had time to settle."""
        wanted = {"least": LEAST_DATA, "mayScroll": self.screen.device == "phone"}
        for _ in range(_SETTLING_TRIES):
            self.tab.painted()
            found = self.page.evaluate(_LAYOUT_FAULTS, wanted)
            found += self.page.evaluate(_CONTRAST_FAULTS, LEAST_CONTRAST)
            if not found:
                break
            self.page.wait_for_timeout(60)
        return found

    # The hand

    def drag(self, *spots, pause=lambda: None):
        """Put a finger down on the first spot, move it through the others, and lift it."""
        for i, (x, y) in enumerate(spots):
            kind = "touchMove" if i else "touchStart"
            self._touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
            self.tab.painted()
            pause()
        self._touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def slide(self, slider, value):
        """Drag a slider's knob to this value, slowly enough for the page to answer on the way."""
        slider.evaluate("(input) => input.scrollIntoView({block: 'center'})")
        box = slider.bounding_box()
        low, high, now = slider.evaluate("(input) => [input.min, input.max, input.value].map(Number)")
        shares = (np.array([now, value]) - low) / (high - low)
        start, end = box["x"] + _THUMB / 2 + shares * (box["width"] - _THUMB)
        # A browser takes a finger to be at rest until it has gone some way, so it first goes to the farther end.
        far = box["x"] + box["width"] * (shares[0] < 0.5)
        y = box["y"] + box["height"] / 2
        self.drag((start, y), ((start + far) / 2, y), (end, y), pause=self._rest)

    def _rest(self):
        self.page.locator(".stepper:not([aria-busy='true'])").wait_for()

    def spot(self, plot, at):
        """Where a point of a plot is on the screen, once that plot has been scrolled into view."""
        area = self.page.locator(f"[data-plot='{plot}'] .plot")
        area.evaluate("(area) => area.scrollIntoView({block: 'center'})")
        if self.served and plot != "main":
            return self.tab.spot(plot, *at)
        self.tab.painted()
        return area.locator("canvas").evaluate(_ON_CANVAS, list(at))

    # A stop

    def begin(self, lesson, number):
        """Go to a stop by the menu and the row of stops, or begin it again."""
        if self.link["lesson"] != lesson:
            self.answered(self.tab.field("Lesson").select_option, lesson)
        self.answered(self.page.locator(f".progress [title^='Stop {number} of']").tap)
        self.is_at(lesson, number)

    def predict(self, stop):
        """Answer the stop's question, if it has one."""
        if not stop.ask:
            return
        assert self.page.locator(".story .sentence").text_content() == stop.ask
        target = "button.choice" if stop.choices else _OF_THE_DESIGN_SPACE
        self.answered(self.page.locator(target).first.tap)
        self.page.locator(".remark").wait_for()

    def carry_out(self, stop, deed):
        """Do a deed with a finger. Returns what did not happen as it should."""
        if stop.in_sandbox:
            return self._in_sandbox(stop, deed)
        picture = self._picture()
        getattr(self, f"_{deed.verb}")(deed)
        self._rest()
        if not self._soon(lambda: self._picture() != picture):
            return ["the picture did not change"]
        numbers = "(all) => Object.fromEntries(all.map((one) => [one.dataset.fact, one.value]))"
        facts = {name: float(text) for name, text in self.page.locator("data").evaluate_all(numbers).items()}
        on_page = [watch for watch in deed.watches if set(watch.formula.variables) <= set(facts)]
        return [f"the page's numbers deny {watch.text}" for watch in on_page if not watch.holds(facts)]

    def _picture(self):
        return self.page.locator("canvas").evaluate_all(_DIGEST)

    def _soon(self, condition):
        for _ in range(_SETTLING_TRIES):
            if condition():
                return True
            self.page.wait_for_timeout(60)
        return False

    def _step(self, deed):
        counter = self.page.locator(".counter b")
        presses = int(deed.value)
        goal = int(counter.text_content().split()[1]) + presses
        for _ in range(abs(presses)):
            self.answered(self.tab.button("Next" if presses > 0 else "Back").tap)
        assert counter.text_content() == f"Step {goal}"

    def _zoom(self, deed):
        self.answered(self.tab.button(f"Zoom to {deed.name}").tap)

    def _set(self, deed):
        control = self.page.locator(f"[data-name='set {deed.name}'], [data-name='{deed.name}']")
        kind = control.evaluate("(control) => control.type")
        if kind == "range":
            place = json.loads(control.get_attribute("data-values")).index(deed.value)
            self.answered(self.slide, control, place)
            assert self._soon(lambda: control.input_value() == str(place)), deed.text
        elif kind == "select-one":
            self.answered(control.select_option, deed.value)
        else:
            self.answered(control.tap)

    def _drag(self, deed):
        """On a run, only the reference point can be dragged."""
        if self.served:
            dots = self.tab.columns("objectives", "Scatter")[-1]
            row = dots["shape"].index(MARKERS["reference"].shape)
            start = (dots["x"][row], dots["y"][row])
        else:
            start = self.page.locator("[data-plot=objectives] canvas").evaluate(
                "(one) => [...one.plot.drawing.handle.points]"
            )
        way = np.linspace(self.spot("objectives", start), self.spot("objectives", deed.at), 4)
        self.answered(self.drag, *way.tolist())

    def _point(self, deed):
        x, y = self.spot(deed.name, deed.at)
        self.page.touchscreen.tap(x + _FINGER_MISSES, y - _FINGER_MISSES)
        if self.served:
            self.tab.marks_a_dot(deed.name)

    def _in_sandbox(self, stop, deed):
        """The state that was reached is read from the Sandbox page, which goes on from it. Back returns to the stop."""
        if deed.verb == "set":
            self._set_in_sandbox(deed)
        elif deed.verb == "drag":
            self.drag(*np.linspace(self.spot("main", deed.start), self.spot("main", deed.at), 4).tolist())
        else:
            self.page.touchscreen.tap(*self.spot("main", deed.at))
        if deed.verb in ("drag", "tap"):
            self.tab.button("Undo").wait_for()
        here = self.link
        wanted = {name: setting["usual"] for name, setting in SETTINGS.items()} | sandbox_link_after(deed, stop.link)
        self.tab.painted()
        for event in ("pointerdown", "click"):  # sent directly, as a presenter's screen hides the button
            self.page.locator("[data-name=leave]").dispatch_event(event)
        self.tab.until(lambda: self.link.get("page") == "sandbox")
        reached = {name: self.link.get(name, setting["usual"]) for name, setting in SETTINGS.items()}
        self.page.go_back()
        self.is_at(here["lesson"], here["stop"])
        return [f"{name} is {reached[name]}" for name in SETTINGS if not _is_near(name, reached[name], wanted[name])]

    def _set_in_sandbox(self, deed):
        control = self.page.locator(f"[data-control='{deed.name}'] :is(input, select)")
        if control.evaluate("(control) => control.type") != "range":
            control.select_option(deed.value)
        elif deed.name == "theta":
            self.slide(control, np.log10(float(deed.value)))
        else:
            self.slide(control, float(deed.value))


def _is_near(name, reached, wanted):
    """Whether a setting of the sandbox is as wanted, but for the pixel or two by which a finger may miss."""
    if name == "points":
        dots = [sorted(_numbers(dot) for dot in text.split(",") if dot) for text in (reached, wanted)]
        if len(dots[0]) != len(dots[1]):
            return False
        return all(
            np.allclose(ours, theirs, atol=[0.01, 0.07][: len(ours)]) for ours, theirs in zip(*dots, strict=True)
        )
    if "range" in SETTINGS[name] and "fit" not in (reached, wanted):
        return np.isclose(float(reached), float(wanted), rtol=0.1 * (name == "theta"), atol=0.02)
    return reached == wanted


def _numbers(dot):
    return [float(part) for part in dot.split(":")]
