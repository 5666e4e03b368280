"""Text on figures: as outlines in the font that matplotlib ships, and never read as markup.

Laying out text and embedding a font would take two thirds of the time of drawing.
"""

from functools import cache, lru_cache
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.path import Path as Outline
from matplotlib.textpath import TextToPath

from isoabacus.report.text import shorten
from isoabacus.textfile import printable

_OUTLINER = TextToPath()
_EM = TextToPath.FONT_SCALE


def _file(bold: bool) -> Path:
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return Path(matplotlib.get_data_path(), "fonts", "ttf", name)


@cache
def _font(bold: bool) -> FT2Font:
    font = FT2Font(str(_file(bold)))
    font.set_size(_EM, 72)
    return font


@cache
def _advance(character: str) -> float:
    glyph = _font(False).load_char(ord(character), flags=LoadFlags.NO_HINTING)
    return glyph.linearHoriAdvance / 65536 / _EM


@cache
def _drawable(character: str) -> str:
    known = all(_font(bold).get_char_index(ord(character)) for bold in (False, True))
    return character if known else f"<U+{ord(character):04X}>"


@lru_cache(maxsize=4096)
def outline(text: str, bold: bool) -> Outline:
    """The shape of a line of drawable text, in inches for a size of one point."""
    vertices, codes = _OUTLINER.get_text_path(FontProperties(fname=_file(bold)), text, ismath=False)
    return Outline(np.reshape(vertices, (-1, 2)) / _EM / 72, codes)


def width(text: str, points: float) -> float:
    """The length in inches of a line of drawable text."""
    return sum(map(_advance, text)) * points / 72


def wrap(text: str, points: float, inches: float, most: int) -> list[str]:
    """Drawable lines no wider than `inches`. What `most` lines cannot hold is cut short.

    A character that the font lacks is spelt as its code, such as <U+6A4B>.
    """
    lines: list[str] = []
    for word in "".join(map(_drawable, printable(text))).split(" ") if text else ():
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
