"""Finds installed fonts for the signs in a figure that its own font lacks, such as Chinese ones."""

from contextlib import suppress
from functools import cache
from typing import Any

_PLACEHOLDERS = "lastresort"  # a font that has a box for every sign
_REGULAR = 400


def fit_fonts(drawing: Any) -> set[str]:
    """Gives each text in a figure or axes the fonts that it needs. Returns the signs none has."""
    from matplotlib.font_manager import findfont
    from matplotlib.text import Text

    missing: set[str] = set()
    for text in drawing.findobj(Text):
        if text.get_text().isascii():
            continue
        own = findfont(text.get_fontproperties())
        families = {
            sign: _family_with(sign)
            for sign in text.get_text()
            if sign != "\n" and not _has(own, sign)
        }
        missing |= {sign for sign, family in families.items() if family is None}
        if others := [family for family in dict.fromkeys(families.values()) if family]:
            text.set_fontfamily([*text.get_fontfamily(), *others])
            text.set_fontweight(_REGULAR)  # matplotlib complains of a font that has no bold
    return missing


def _has(path: str, sign: str) -> bool:
    from matplotlib.font_manager import get_font

    try:
        return bool(get_font(path).get_char_index(ord(sign)))
    except (OSError, RuntimeError):  # matplotlib's list of fonts can be older than the files
        return False


@cache
def _family_with(sign: str) -> str | None:
    return next((name for name, path in _installed() if _has(path, sign)), None)


@cache
def _installed() -> list[tuple[str, str]]:
    """Returns the name and the file of each upright, regular font; those without serifs first."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    # matplotlib lists the fonts once, and does not see those that are installed afterwards.
    for path in set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # such as a font of bitmaps
            fontManager.addfont(path)
    fonts = {
        (font.name, font.fname)
        for font in fontManager.ttflist
        if (font.style, font.weight) == ("normal", _REGULAR)
        and _PLACEHOLDERS not in font.name.lower().replace(" ", "")
    }
    return sorted(fonts, key=lambda font: ("Sans" not in font[0], font))
