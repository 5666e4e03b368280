"""Puts plots side by side at the width of a journal's page, and saves them as PNG and PDF."""

import io
import math
import textwrap
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import matplotlib.style
import numpy as np
import pypdfium2
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.patches import Rectangle
from matplotlib.ticker import FixedLocator, MaxNLocator
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from isoabacus.describe.text import capital, shorten
from isoabacus.files import atomic_path
from isoabacus.plot.canvas import ALERT, INK, legend_entries, literal
from isoabacus.textfile import printable

FORMATS = ("png", "pdf")
DPI = 200

_PAGE, _SINGLE, _STRIP = 7.2, 5.4, 0.95
_EDGE, _LINE, _LETTER = 0.08, 0.135, 0.056
"""Inches: the paper's margin, a line of text, and the mean width of a character."""
_FRAME = "#555555"
_STYLE: dict[Any, Any] = {
    "font.size": 7.3,
    "text.color": INK,
    "text.hinting": "none",  # so that the layout measures the text that a PDF has
    "lines.linewidth": 1.1,
    "lines.markersize": 2.3,
    "lines.markeredgewidth": 0.7,
    **{f"axes.spines.{side}": False for side in ("left", "right", "top", "bottom")},
    "axes.labelpad": 3,
    "axes.titlesize": 6.5,
    "axes.titlepad": 3,
    "axes.titley": 1.0,
    "axes.xmargin": 0.04,
    "axes.ymargin": 0.04,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.4,
    **{f"{axis}tick.labelsize": 6.5 for axis in "xy"},
    **{f"{axis}tick.major.size": 0 for axis in "xy"},
    "xtick.bottom": False,
    "ytick.left": False,
    "legend.frameon": False,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    "legend.labelspacing": 0.3,
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.5,
}
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Panel:
    """A function of `isoabacus.plot` with all its arguments but `ax` and `legend`.

    A `strip` is low, and has a row and a legend to itself.
    """

    draw: Callable[..., object]
    title: str = ""
    strip: bool = False


@dataclass(frozen=True)
class Chart:
    """A figure: rows of panels under one legend.

    `name` becomes the file's name. `footnote` is printed on the figure and says what it
    leaves out; `caption` goes with it in the report.
    """

    name: str
    title: str
    panels: list[list[Panel]]
    caption: str = ""
    footnote: str = ""


def in_rows(panels: list[_Item], columns: int = 4) -> list[list[_Item]]:
    """Panels wrapped into rows of nearly equal length."""
    rows = math.ceil(len(panels) / columns)
    length = max(math.ceil(len(panels) / max(rows, 1)), 1)
    return [panels[start : start + length] for start in range(0, len(panels), length)]


def save(chart: Chart, paths: Sequence[Path], label: str = "") -> None:
    """Draw a chart, marked with its data label, to files that depend on nothing else."""
    title = printable(f"{chart.title} ({label})" if label else chart.title)
    pdf = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]):
        facts = {"Title": title, "CreationDate": None}
        FigureCanvasPdf(draw(chart, label)).print_figure(pdf, format="pdf", metadata=facts)
    for path in paths:
        with atomic_path(path) as temporary:
            if path.suffix == ".png":
                _save_png(pdf.getvalue(), temporary, title)
            else:
                temporary.write_bytes(pdf.getvalue())


def draw(chart: Chart, label: str = "") -> Figure:
    """The figure of a chart, marked with its data label."""
    columns, strips = max(map(len, chart.panels)), [row[0].strip for row in chart.panels]
    width = _PAGE if sum(map(len, chart.panels)) > 1 else _SINGLE
    tall = max(_STRIP, min(0.72 * width / columns, 2.9, 6.6 / max(strips.count(False), 1)))
    heights = [_STRIP if strip else tall for strip in strips]
    figure = Figure((width, sum(heights)), DPI)
    # Near their final size, so that ticks and labels can be chosen before the one layout pass.
    figure.subplots_adjust(0.1, 0, 0.99, 1, wspace=0.35 if any(strips) else 0.1, hspace=0)
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    rows = [
        [_panel(figure, grid[r, :] if p.strip else grid[r, c], p) for c, p in enumerate(row)]
        for r, row in enumerate(chart.panels)
    ]
    _share_limits(figure.axes)
    for row, below, strip in zip(rows, [*rows[1:], []], strips, strict=True):
        for c, ax in enumerate(row):
            _show_axis(ax, "x", below[c] if c < len(below) else None)
            _show_axis(ax, "y", row[c - 1] if c else None)
        if strip:
            _legend(row[0], row, width - 1, loc="lower left", bbox_to_anchor=(0, 1.03))

    heading = _wrapped(shorten(chart.title, 120), width * 0.65)
    footnote = _wrapped(chart.footnote, width * 1.15)
    label_at = _EDGE + 1.35 * _LINE * len(heading.splitlines())
    legend_at = label_at + _LINE * bool(label) + 0.03
    keyed = [ax for ax in figure.axes if not ax.get_legend()]
    head = legend_at + _legend(figure, keyed, width, loc="upper left")
    foot = 0.9 * _LINE * len(footnote.splitlines()) + _EDGE * bool(footnote)
    figure.set_figheight(height := round(head + sum(heights) + 0.36 * len(rows) + 0.2 + foot, 2))
    # One pass, and no engine left on the figure to lay it out again for each file.
    TightLayoutEngine(pad=0.8, rect=(0, foot / height, 1, 1 - head / height)).execute(figure)
    write: dict[str, Any] = {"transform": figure.dpi_scale_trans, "verticalalignment": "top"}
    figure.text(_EDGE, height - _EDGE, heading, fontsize=9.5, fontweight="bold", **write)
    figure.text(_EDGE, height - label_at, capital(label), color=ALERT, **write)
    figure.text(_EDGE, foot, footnote, fontsize=6.5, color=_FRAME, **write)
    for legend in figure.legends:
        legend.set_bbox_to_anchor((_EDGE, height - legend_at), figure.dpi_scale_trans)
    return figure


def _panel(figure: Figure, place: Any, panel: Panel) -> Axes:
    ax = figure.add_subplot(place)
    ax.patch.set_visible(False)
    frame = Rectangle((0, 0), 1, 1, transform=ax.transAxes, fill=False, color=_FRAME, linewidth=0.7)
    ax.add_artist(frame).set(clip_on=False, in_layout=False)  # quicker than four spines
    panel.draw(ax=ax, legend=False)
    room = ax.bbox.width / DPI * 1.4
    parts = panel.title.split("; ")
    if max(map(len, parts)) * _LETTER > 0.9 * room:  # a bracket goes whole to the next line
        parts = panel.title.replace(" (", "; (").split("; ")
    ax.title.set_text("\n".join(_wrapped(part, room) for part in parts))
    return ax


def _wrapped(text: str, inches: float) -> str:
    return textwrap.fill(literal(text), int(inches / _LETTER))


def _share_limits(axes: list[Axes]) -> None:
    """Panels with the same label on an axis get the same limits.

    Sharing through matplotlib would have every panel consult all the others at each step.
    """
    groups = defaultdict(list)
    for ax in (ax for ax in axes if ax.get_aspect() == "auto"):
        groups["x", ax.get_xlabel(), ax.get_xscale()].append(ax)
        groups["y", ax.get_ylabel(), ax.get_yscale()].append(ax)
    for (which, *_), group in groups.items():
        filled = [ax for ax in group if np.isfinite(ax.dataLim.get_points()).all()]
        ends = [end for ax in filled or group for end in getattr(ax, f"get_{which}lim")()]
        for ax in group:
            getattr(ax, f"set_{which}lim")(min(ends), max(ends))


def _show_axis(ax: Axes, which: str, neighbour: Axes | None) -> None:
    """Give an axis a few ticks. If its neighbour's is the same, keep only the grid.

    Hiding the labels alone would leave the ticks, which cost more to draw than the curves do.
    """
    axis, along_x = getattr(ax, f"{which}axis"), which == "x"
    inches = (ax.bbox.width if along_x else ax.bbox.height) / DPI
    ticks = axis.get_majorticklocs()
    if axis.get_scale() == "linear" and not isinstance(axis.get_major_locator(), FixedLocator):
        room = 0.08 + _LETTER * max(len(f"{tick:g}") for tick in ticks) if along_x else 0.19
        locator = MaxNLocator(int(np.clip(inches / room, 2, 9)), steps=[1, 2, 5, 10])
        ticks = locator.tick_values(*axis.get_view_interval())
    axis.set_major_locator(FixedLocator(ticks))
    words, other = axis.get_label_text().split(), getattr(neighbour, f"{which}axis", None)
    same = other and np.array_equal(other.get_view_interval(), axis.get_view_interval())
    if other and same and words == other.get_label_text().split():
        lines = [np.array([(at, 0), (at, 1)])[:, :: 1 if along_x else -1] for at in ticks]
        look = {"color": _STYLE["grid.color"], "linewidth": _STYLE["grid.linewidth"], "zorder": 0.5}
        transform = getattr(ax, f"get_{which}axis_transform")()
        ax.add_collection(LineCollection(lines, transform=transform, **look), autolim=False)
        axis.set_visible(False)
    else:
        axis.set_label_text(textwrap.fill(" ".join(words), int(inches / _LETTER) + 3))


def _legend(owner: Figure | Axes, axes: list[Axes], inches: float, **place: Any) -> float:
    """Give the panels one legend, in as many columns as fit, and return its height in inches."""
    if not (entries := legend_entries(axes)):
        return 0.0
    widths = [0.4 + _LETTER * len(label) for label in entries]
    columns = max(
        count
        for count in range(1, len(widths) + 1)
        if count == 1 or sum(map(max, np.array_split(widths, count))) < inches
    )
    rows = math.ceil(len(widths) / columns)
    owner.legend(entries.values(), entries, ncols=math.ceil(len(widths) / rows), **place)
    return _LINE * rows + 0.03


def _save_png(pdf: bytes, path: Path, title: str) -> None:
    """A picture of the PDF, which takes a tenth of the time of drawing the figure again."""
    properties = PngInfo()
    properties.add_text("Title", title)
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        # The size is rounded up, and round-off must not add a pixel.
        image = document[0].render(DPI / 72 * (1 - 1e-6)).to_pil().convert("RGB")
    # 256 colours make a file a third of the size, and are quicker to compress.
    indexed = image.quantize(256, Image.Quantize.FASTOCTREE)
    palette = np.reshape(indexed.getpalette() or [], (-1, 3))
    # The octree averages the paper with the palest edges of the text.
    palette[np.asarray(indexed)[0, 0]] = 255
    indexed.putpalette(palette.ravel().tolist())
    indexed.save(path, dpi=(DPI, DPI), pnginfo=properties)
