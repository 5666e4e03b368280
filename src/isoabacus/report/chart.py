"""A figure described as plain data, so that saying what to draw needs no plotting library."""

from dataclasses import dataclass, field
from typing import Literal

from numpy.typing import ArrayLike

INK = "#1a1a1a"
GREY = "#808080"
ALERT = "#b2182b"

# Okabe and Ito's colours, which readers with colour-blindness can tell apart.
_DISTINCT = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_RAMP = (
    "#30123b", "#4145ab", "#3d7de0", "#1fa9c4", "#17ab7c",
    "#6db52b", "#c2ab1e", "#ee8420", "#d6440b", "#8f0d02",
)  # fmt: skip
MOST_COLOURS = len(_RAMP)

Dash = Literal["-", "--", ":", "-.", ""]


def colours(count: int) -> list[str]:
    """Colours for a series of curves: distinct hues for a few, an ordered ramp for more."""
    if count <= len(_DISTINCT):
        return list(_DISTINCT[:count])
    return [_RAMP[round(k * (len(_RAMP) - 1) / (count - 1))] for k in range(count)]


@dataclass(frozen=True)
class Line:
    """A curve, or points alone when `dash` is empty. NaN leaves a gap."""

    x: ArrayLike
    y: ArrayLike
    colour: str = INK
    dash: Dash = "-"
    marker: str = ""
    width: float = 1.1
    hollow: bool = False
    size: float = 2.8


@dataclass(frozen=True)
class Band:
    """The area between two curves. If `sideways`, `x` runs up and the edges are left and right."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    colour: str = GREY
    sideways: bool = False


@dataclass(frozen=True)
class Rule:
    """A line across the panel at a value of the x or the y axis."""

    axis: Literal["x", "y"]
    value: float
    colour: str = INK
    dash: Dash = "--"


@dataclass(frozen=True)
class Shade:
    """A grey strip across the panel, between two values of x. They may be 0 or infinite."""

    start: float
    end: float


Mark = Line | Band | Rule | Shade


@dataclass(frozen=True)
class Scale:
    """An axis. Panels with equal scales share their limits.

    A limit of None is taken from the lines and rules, and from the bands on a linear axis.
    `floor` keeps such a lower limit from following a curve to nothing.
    """

    label: str
    log: bool = False
    low: float | None = None
    high: float | None = None
    floor: float | None = None


@dataclass(frozen=True)
class Key:
    """A legend entry: the look of a mark, whose data are ignored, and its meaning."""

    label: str
    mark: Mark


@dataclass(frozen=True)
class Panel:
    """One pair of axes. `note` says in a few words what could not be drawn, and why.

    A `strip` is low and has a row to itself, with a `legend` of its own.
    """

    x: Scale
    y: Scale
    marks: list[Mark]
    title: str = ""
    note: str = ""
    strip: bool = False
    legend: list[Key] = field(default_factory=list)


@dataclass(frozen=True)
class Chart:
    """A figure: rows of panels. All its text is drawn as it is, never read as markup.

    `name` becomes the file's name. `footnote` is printed on the figure and says what it
    leaves out; `caption` goes with it in the report.
    """

    name: str
    title: str
    panels: list[list[Panel]]
    legend: list[Key] = field(default_factory=list)
    caption: str = ""
    footnote: str = ""


def key(label: str, colour: str = INK, dash: Dash = "-", marker: str = "") -> Key:
    """The legend entry of a line."""
    return Key(label, Line((), (), colour, dash, marker))


def band_key(label: str) -> Key:
    """The legend entry of the bands."""
    return Key(label, Band((), (), ()))


def in_rows(panels: list[Panel], columns: int = 4) -> list[list[Panel]]:
    """Panels wrapped into rows of nearly equal length."""
    rows = -(-len(panels) // columns)
    length = -(-len(panels) // max(rows, 1))
    return [panels[start : start + length] for start in range(0, len(panels), max(length, 1))]
