"""Text on figures: in the one font that matplotlib ships, measured, and never read as markup."""

from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font, LoadFlags

from isoabacus.report.text import printable, shorten

FAMILY = "DejaVu Sans"
_MEASURING_SIZE = 100


@cache
def _font() -> FT2Font:
    font = FT2Font(str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    font.set_size(_MEASURING_SIZE, 72)
    return font


@cache
def _advance(character: str) -> float:
    glyph = _font().load_char(ord(character), flags=LoadFlags.NO_HINTING)
    return glyph.linearHoriAdvance / 65536 / _MEASURING_SIZE


def drawable(text: str) -> str:
    """Text with each character that the font lacks spelt as its code, such as <U+6A4B>."""
    return "".join(
        character if _font().get_char_index(ord(character)) else f"<U+{ord(character):04X}>"
        for character in printable(text)
    )


def width(text: str, points: float) -> float:
    """The length in inches of a line of drawable text."""
    return sum(map(_advance, text)) * points / 72


def wrap(text: str, points: float, inches: float, most: int) -> list[str]:
    """Drawable lines no wider than `inches`. What `most` lines cannot hold is cut short."""
    lines: list[str] = []
    for word in drawable(text).split(" ") if text else ():
        if lines and (len(lines) == most or width(f"{lines[-1]} {word}", points) <= inches):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [_cut(line, points, inches) for line in lines]


def _cut(line: str, points: float, inches: float) -> str:
    length = len(line)
    while length > 4 and width(shorten(line, length), points) > inches:
        length -= 1 + length // 50
    return shorten(line, length)
