"""The browser components that all pages share. Their scripts and styles are in assets/web."""

import base64
import json
from collections.abc import Callable, Sequence
from importlib.resources import files
from typing import Any, ClassVar

import param
from panel.custom import Child

from ...core.explain.symbols import SYMBOLS
from ...core.support import limits
from ...core.support.wording import figure
from .internals import QuickComponent
from .login import own_account_options
from .typeset import typeset

_PRESENTER_ZOOM = 1.3  # so that the back row can read the axes
_LONGEST_NOTICE = 2000  # characters


def asset(path: str) -> str:
    """The text of a file under assets/."""
    return files("egoscope.assets").joinpath(path).read_text(encoding="utf-8")


def beside(package: str | None, *names: str) -> str:
    """The text of scripts or style sheets that lie in a page's own folder. `package` is that folder's `__package__`."""
    return "".join(files(str(package)).joinpath(name).read_text(encoding="utf-8") for name in names)


def packed(**content: Any) -> str:
    """As JSON. Panel and Bokeh would each walk through every entry of a dict, which takes many times as long."""
    return json.dumps(content, ensure_ascii=False, separators=(",", ":"))


def shared_script(*names: str) -> str:
    """These scripts of assets/web as one, after the helpers of dom.js."""
    return "".join(asset(f"web/{name}.js") for name in ("dom", *names))


def styles(*names: str) -> list[str]:
    """These style sheets of assets/web, after base.css."""
    return [asset(f"web/{name}.css") for name in ("base", *names)]


def explaining_script(*names: str) -> str:
    """As `shared_script`, for an `ExplainingComponent`: with the symbols, and the popovers that explain them."""
    symbols = json.dumps({name: symbol._asdict() for name, symbol in SYMBOLS.items()})
    return f"const SYMBOLS = {symbols}\n" + shared_script("mend", "explain", *names)


class ExplainingComponent(QuickComponent):
    """A component with formulas. It passes on the commands that it gets, but for requests to typeset."""

    def __init__(self, on_command: Callable[[str, Any], None] | None = None, **params: Any) -> None:
        super().__init__(**params)
        self._on_command = on_command

    def _handle_msg(self, data: Any) -> None:
        name = str(data["name"])
        value = data["value"]
        if name == "typeset":
            self._send_msg({"tex": value, "outline": typeset(str(value))})
        elif self._on_command:
            self._on_command(name, value)


class SiteLayout(QuickComponent):
    """The header, the theme, the address bar and messages."""

    body = Child()
    pages = param.Dict({})
    page = param.String("explore")
    theme = param.String("light")
    present = param.Boolean(False)
    scale = param.Number(1.0, bounds=(1, 2), doc="How much larger than usual the screen's type is.")
    embedded = param.Boolean(False)
    query = param.String()
    address = param.String(doc="A query that the browser asks to go to, as after Back. It is emptied once followed.")
    unlinked = param.Boolean(False, doc="Whether a reload would lose the run, as the address cannot hold it.")
    browser = param.String(doc="A secret that this browser keeps, under which its campaigns are listed.")
    resume = param.String(doc="Further parameters of the address, for a tab that reloads as it has lost its server.")
    notice = param.String()
    activity = param.String(doc="What the server has been doing for a while.")
    logo = param.String("data:image/svg+xml;base64," + base64.b64encode(asset("logo.svg").encode()).decode())

    _esm = shared_script("mend", "site")
    _stylesheets: ClassVar[list[str]] = styles("site")

    @property
    def zoom(self) -> float:
        """How much larger than usual the plots' type and markers are."""
        return self.scale * (_PRESENTER_ZOOM if self.present else 1.0)

    def show(
        self, title: str | None = None, port: int = 0, address: str | None = None, *args: Any, **kwargs: Any
    ) -> Any:
        """Serve the page to its owner alone, unless an `address` is given. Panel would listen on every interface."""
        if address is None and not kwargs.keys() & {"websocket_origin", "basic_auth", "oauth_provider"}:
            kwargs = own_account_options() | kwargs
        return super().show(title, port, address or "localhost", *args, **kwargs)

    def tell(self, message: str) -> None:
        """Show a message, until the visitor dismisses it or does something else."""
        self.notice = message[:_LONGEST_NOTICE]

    def download(self, name: str, content: bytes) -> None:
        """Have the browser save a file."""
        self._send_msg({"name": name, "content": base64.b64encode(content).decode()})


class TextTable(ExplainingComponent):
    """A table whose cells are always shown as text."""

    content = param.String("{}")
    label = param.String()

    _esm = explaining_script("table")
    _stylesheets: ClassVar[list[str]] = styles()

    def __init__(self, label: str) -> None:
        super().__init__(label=label, sizing_mode="stretch_width", margin=0)

    def fill(
        self,
        rows: Sequence[Sequence[Any]],
        title: str = "",
        marked: Sequence[int] = (),
        digits: int = 4,
        wrap: bool = False,
    ) -> None:
        """Show `rows`, of which the first is the header.

        A cell may also be {"text": ...}, whose symbols explain themselves, or {"text": ..., "href": ...} for a link.
        `marked` are the rows to highlight, counted from 0 under the header. A float gets `digits` significant figures.
        With `wrap`, long cells break, so that all columns stay in view.
        """

        def cell(value: Any) -> Any:
            if isinstance(value, dict):
                return value
            if isinstance(value, float):
                return figure(value, digits)
            return str(value)

        header, *body = [list(map(cell, row)) for row in rows] or [[]]
        self.content = packed(title=title, header=header, rows=body, marked=list(marked), wrap=wrap)


class Whole(QuickComponent):
    """A field for a whole number."""

    label = param.String()
    least = param.Integer(0)
    value = param.Integer(0)

    _esm = shared_script("number")
    _stylesheets: ClassVar[list[str]] = styles()

    def __init__(self, label: str, value: int = 0, least: int = 0) -> None:
        super().__init__(label=label, value=value, least=least, margin=(3, 0), styles={"width": "6.6em"})


class Upload(QuickComponent):
    """A file field. It refuses in the browser what the server's socket would hang up on."""

    label = param.String()
    accept = param.String()
    limit = param.Integer(limits.UPLOAD_BYTES)

    _esm = shared_script("upload")
    _stylesheets: ClassVar[list[str]] = styles()

    def __init__(self, label: str, accept: str, on_file: Callable[[bytes], Any]) -> None:
        super().__init__(label=label, accept=accept, sizing_mode="stretch_width", margin=(4, 0))
        self._on_file = on_file

    def _handle_msg(self, data: Any) -> None:
        self._on_file(base64.b64decode(data))


def button(name: str, label: str, help: str = "", disabled: bool = False) -> dict[str, Any]:
    """A button in a strip of switches. Like the others below, it sends the command `name` to its page."""
    return {"kind": "button", "name": name, "label": label, "help": help, "disabled": disabled}


def toggle(name: str, label: str, value: bool) -> dict[str, Any]:
    """A button that is on or off."""
    return {"kind": "toggle", "name": name, "label": label, "value": value}


def select(name: str, label: str, value: Any, options: dict[Any, str]) -> dict[str, Any]:
    """A menu of `options`, which are the labels by their values. The chosen value arrives as a text."""
    pairs = [[str(key), text] for key, text in options.items()]
    return {"kind": "select", "name": name, "label": label, "value": str(value), "options": pairs}


def slider(name: str, label: str, place: int, options: dict[Any, str]) -> dict[str, Any]:
    """A slider that stops at each of `options`, and starts at the one in this `place`."""
    return select(name, label, "", options) | {"kind": "slider", "value": place}


def offer(name: str, label: str, help: str) -> dict[str, Any]:
    """A button that looks like a link."""
    return button(name, label, help) | {"kind": "offer"}
