"""The fonts of a printed figure. Matplotlib's own lacks many scripts, such as Chinese, which users' names may be in."""

from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_USUAL = "DejaVu Sans"  # it comes with Matplotlib


def families_for(texts: Iterable[str]) -> list[str]:
    """The usual font, and after it those on this computer that supply the letters which it lacks."""
    usual = font_manager.get_font(font_manager.findfont(_USUAL))
    families = [_USUAL]
    for letter in sorted(set("".join(texts))):
        if letter.isprintable() and not usual.get_char_index(ord(letter)):
            families += _families_with(letter)[:1]
    return list(dict.fromkeys(families))


@cache
def _families_with(letter: str) -> list[str]:
    return [family for family, font in _installed().items() if font.get_char_index(ord(letter))]


@cache
def _installed() -> dict[str, FT2Font]:
    """One font of each family on this computer, those without serifs first.

    Matplotlib lists the fonts once and for all, so any that were installed since are added to its list.
    """
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
        try:
            manager.addfont(path)
        except (OSError, RuntimeError, NotImplementedError):  # it is damaged, or has only bitmaps
            continue
    families = {entry.name for entry in manager.ttflist if "Last" not in entry.name}  # Last Resort has only boxes
    in_order = sorted(families, key=lambda family: ("Sans" not in family, "Mono" in family, family))
    return {family: font_manager.get_font(_file_of(family)) for family in in_order}


def _file_of(family: str) -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[family]))
