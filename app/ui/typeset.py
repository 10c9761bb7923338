"""Formulas as outlines, for wherever the page's MathJax is not: lessons, the exported course and notebooks."""

import html
import threading
from copy import copy
from functools import lru_cache
from xml.etree.ElementTree import Element

_LOCK = threading.Lock()  # the font is read through one open file
_SIZE = 100
_EM = 88  # the typesetter's letters are small beside the page's, so its size is a little over one em
_LONGEST = 2000  # characters
# All that is taken over from the typesetter, so that no formula can bring a link or a script.
_GEOMETRY = {"path": ("d",), "rect": ("x", "y", "width", "height"), "ellipse": ("cx", "cy", "rx", "ry")}


@lru_cache(maxsize=512)
def typeset(tex: str, inline: bool = False) -> str:
    """An SVG element in the colour and size of the text round it; "" for TeX that cannot be read."""
    import ziamath

    if len(tex) > _LONGEST:
        return ""
    with _LOCK:
        config = ziamath.config  # it is global, so the user's own settings are put back
        before = copy(config)
        config.svg2 = False  # every letter as a path of its own
        config.precision = 1
        try:
            drawn = ziamath.Latex(tex, size=_SIZE, inline=inline).svgxml()
        except Exception:  # it has a dozen kinds of its own, and no common one
            return ""
        finally:
            config.svg2 = before.svg2
            config.precision = before.precision
    left, top, width, height = map(float, drawn.attrib["viewBox"].split())
    place = f"width:{width / _EM:.2f}em;vertical-align:{-(top + height) / _EM:.2f}em"
    return (
        f'<svg class="tex" role="img" aria-label="{html.escape(tex)}" viewBox="{left} {top} {width} {height}" '
        f'style="{place}">{"".join(map(_shape, drawn.iter()))}</svg>'
    )


def _shape(part: Element) -> str:
    """One of the typesetter's elements, with nothing but its geometry; "" if it is no shape."""
    if part.tag not in _GEOMETRY:
        return ""
    geometry = " ".join(f'{name}="{html.escape(part.get(name, "0"))}"' for name in _GEOMETRY[part.tag])
    style = " class=rule" if part.get("stroke") else ""
    return f"<{part.tag} {geometry}{style} />"
