"""Formulas as outlines, for a notebook, where the page's own MathJax would clash with Jupyter's."""

import threading
from functools import lru_cache
from typing import Any

MATPLOTLIB_LOCK = threading.Lock()  # its font cache is not safe across threads
_SIZE = 100
_LONGEST = 500  # characters
_COMMANDS = {1: "M", 2: "L", 3: "Q", 4: "C", 79: "Z"}  # Matplotlib's codes, and SVG's
_SPELLINGS = {r"\lVert": r"\|", r"\rVert": r"\|", r"\frac": r"\dfrac"}


@lru_cache(maxsize=128)
def outline(tex: str) -> dict[str, Any] | None:
    """An SVG path and its box, in hundredths of the type's size; None for TeX that Matplotlib cannot read."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextPath

    for theirs, ours in _SPELLINGS.items():
        tex = tex.replace(theirs, ours)
    try:
        with MATPLOTLIB_LOCK:
            path = TextPath((0, 0), f"${tex[:_LONGEST]}$", _SIZE, FontProperties(math_fontfamily="cm"))
    except ValueError:
        return None
    pieces = [
        _COMMANDS[int(code)] + ("" if code == path.CLOSEPOLY else " ".join(f"{value:.1f}" for value in points))
        for points, code in path.iter_segments(simplify=False)
    ]
    return {"path": "".join(pieces), "box": [float(value) for value in path.get_extents().bounds]}
