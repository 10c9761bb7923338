"""A stop's Markdown as HTML. HTML in it stays text, formulas are typeset, and nothing is ever fetched."""

import base64
import html
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from ..ui.typeset import typeset

_PLACEHOLDER = re.compile(r"\{([a-z_0-9]+)\}")
_IMAGES = {".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".gif": "gif", ".webp": "webp", ".svg": "svg+xml"}
_LARGEST_IMAGE = 5_000_000  # bytes
# As in Pandoc, "$5 or $10" is no formula.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).use(
    dollarmath_plugin, allow_labels=False, allow_space=False, allow_digits=False, double_inline=True
)


def placeholders(text: str) -> list[str]:
    """The names of the facts that it quotes. Braces in a formula are TeX's."""
    return [name for token in _worded(_MARKDOWN.parse(text)) for name in _PLACEHOLDER.findall(token.content)]


def render(text: str, facts: Mapping[str, str], folder: Path | None) -> tuple[str, list[str]]:
    """The HTML, and what could not be shown. Images come from `folder`."""
    tokens, faults = _MARKDOWN.parse(text), list[str]()
    for token in _worded(tokens):
        token.content = _PLACEHOLDER.sub(lambda found: facts[found[1]], token.content)
    return _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {"folder": folder, "faults": faults}), faults


def _worded(tokens: list[Token]) -> Iterator[Token]:
    for token in tokens:
        if token.type in ("text", "code_inline", "code_block", "fence"):
            yield token
        yield from _worded(token.children or [])


def _formula(renderer: Any, tokens: list[Token], index: int, options: Any, env: dict[str, Any]) -> str:
    tex, inline = tokens[index].content.strip(), tokens[index].type == "math_inline"
    if not (drawn := typeset(tex, inline)):
        env["faults"].append(f"This formula could not be typeset: {tex[:200]}")
        return f"<code>{html.escape(tex)}</code>"
    return drawn if inline else f'<span class="formula">{drawn}</span>'


def _image(renderer: Any, tokens: list[Token], index: int, options: Any, env: dict[str, Any]) -> str:
    name, words = unquote(str(tokens[index].attrs["src"])), html.escape(tokens[index].content)
    try:
        return f'<img alt="{words}" src="{_embedded(name, env["folder"])}">'
    except (ValueError, OSError) as error:
        env["faults"].append(f"The image {name[:200]} is not shown: {getattr(error, 'strerror', None) or error}.")
        return words


def _embedded(name: str, folder: Path | None) -> str:
    path = folder and ":" not in name and (folder / name.replace("\\", "/")).resolve()
    if not (folder and isinstance(path, Path) and path.is_relative_to(folder.resolve())):
        raise ValueError("only files in the lessons' own folder are")
    if path.suffix.lower() not in _IMAGES:
        raise ValueError(f"its name must end in one of {', '.join(_IMAGES)}")
    if not path.is_file():
        raise ValueError("there is no such file")
    if path.stat().st_size > _LARGEST_IMAGE:
        raise ValueError(f"it is larger than {_LARGEST_IMAGE // 10**6} MB")
    return f"data:image/{_IMAGES[path.suffix.lower()]};base64,{base64.b64encode(path.read_bytes()).decode()}"


_MARKDOWN.add_render_rule("image", _image)
for _kind in ("math_inline", "math_inline_double", "math_block"):
    _MARKDOWN.add_render_rule(_kind, _formula)
