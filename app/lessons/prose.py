"""A stop's Markdown as HTML. HTML in it stays text, formulas are typeset, and nothing is ever fetched."""

import base64
import html
import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from ...core.support.wording import SUBSCRIPTED, figure
from ..ui.typeset import typeset
from .facts import NOW

_PLACEHOLDER = re.compile(r"\{([a-z_0-9]+)\}")
_IMAGES = {".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".gif": "gif", ".webp": "webp", ".svg": "svg+xml"}
_LARGEST_IMAGE = 5_000_000  # bytes
_ONLY_OWN_FILES = "only files in the lessons' own folder are"
# As in Pandoc, "$5 or $10" is no formula.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_MARKDOWN.use(dollarmath_plugin, allow_labels=False, allow_space=False, allow_digits=False, double_inline=True)


def placeholders(text: str) -> list[str]:
    """The names of the facts that a text quotes, as in {best_f}. Braces in a formula are TeX's."""
    names = []
    for token in _worded(_MARKDOWN.parse(text)):
        names += _PLACEHOLDER.findall(token.content)
    return names


def render(text: str, facts: Mapping[str, float], folder: Path | None) -> tuple[str, list[str]]:
    """A text as HTML with its `facts` filled in, and what could not be shown. Images come from `folder`."""
    tokens = _MARKDOWN.parse(text)
    for token in _worded(tokens):
        if token.type != "text":
            token.content = _PLACEHOLDER.sub(lambda found: _figure(facts[found[1]]), token.content)
    faults: list[str] = []
    markup = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {"folder": folder, "faults": faults, "facts": facts})
    return markup, faults


def _worded(tokens: list[Token]) -> Iterator[Token]:
    """The tokens, at any depth, that hold words and not formulas."""
    for token in tokens:
        if token.type in ("text", "code_inline", "code_block", "fence"):
            yield token
        yield from _worded(token.children or [])


def _figure(value: float) -> str:
    return "unknown" if math.isnan(value) else figure(value, 3)


def _words(renderer: Any, tokens: list[Token], index: int, options: Any, env: dict[str, Any]) -> str:
    """markdown-it's rule for plain words, with facts and symbols among them."""
    words = html.escape(tokens[index].content, quote=False).replace(" = ", "\xa0=\xa0")  # "x = 2" stays on one line
    parts = _PLACEHOLDER.split(words)  # the facts' names are at its odd places
    parts[0::2] = [SUBSCRIPTED.sub(r"\1<sub>\2</sub>", part) for part in parts[0::2]]
    parts[1::2] = [_quoted(name, env["facts"][name]) for name in parts[1::2]]
    return "".join(parts)


def _quoted(name: str, value: float) -> str:
    """A fact as HTML. It is marked, so that the page can show when it is out of date."""
    kind = "live" if name.startswith(NOW) else "fact"
    return f'<data class="{kind}" data-fact="{name}" value="{value:.6g}">{_figure(value)}</data>'


def _formula(renderer: Any, tokens: list[Token], index: int, options: Any, env: dict[str, Any]) -> str:
    """markdown-it's rule for a formula."""
    tex = tokens[index].content.strip()
    inline = tokens[index].type == "math_inline"
    drawn = typeset(tex, inline)
    if not drawn:
        env["faults"].append(f"This formula could not be typeset: {tex[:200]}")
        return f"<code>{html.escape(tex)}</code>"
    return drawn if inline else f'<span class="formula">{drawn}</span>'


def _image(renderer: Any, tokens: list[Token], index: int, options: Any, env: dict[str, Any]) -> str:
    """markdown-it's rule for an image."""
    name = unquote(str(tokens[index].attrs["src"]))
    words = html.escape(tokens[index].content)
    try:
        return f'<img alt="{words}" src="{_embedded(name, env["folder"])}">'
    except (ValueError, OSError) as error:
        env["faults"].append(f"The image {name[:200]} is not shown: {getattr(error, 'strerror', None) or error}.")
        return words


def _embedded(name: str, folder: Path | None) -> str:
    """An image of the lessons' folder as a data address."""
    if folder is None or ":" in name:
        raise ValueError(_ONLY_OWN_FILES)
    path = (folder / name.replace("\\", "/")).resolve()
    if not path.is_relative_to(folder.resolve()):
        raise ValueError(_ONLY_OWN_FILES)
    if path.suffix.lower() not in _IMAGES:
        raise ValueError(f"its name must end in one of {', '.join(_IMAGES)}")
    if not path.is_file():
        raise ValueError("there is no such file")
    if path.stat().st_size > _LARGEST_IMAGE:
        raise ValueError(f"it is larger than {_LARGEST_IMAGE // 10**6} MB")
    return f"data:image/{_IMAGES[path.suffix.lower()]};base64,{base64.b64encode(path.read_bytes()).decode()}"


_MARKDOWN.add_render_rule("text", _words)
_MARKDOWN.add_render_rule("image", _image)
for _kind in ("math_inline", "math_inline_double", "math_block"):
    _MARKDOWN.add_render_rule(_kind, _formula)
