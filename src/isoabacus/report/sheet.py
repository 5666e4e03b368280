"""A drawing on which places are given in inches from the top left corner."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox
from numpy.typing import ArrayLike

from isoabacus.report import lettering
from isoabacus.report.chart import INK, Line

DPI = 200
EDGE = 0.08
LEADING = 1.3 / 72
"""Inches from one line of text to the next, for each point of its size."""

GRID, TINTS, FRAME, CURVES, POINTS, PAPER, TEXT = range(7)
"""The layers, from the bottom up."""


@dataclass(frozen=True)
class Lettering:
    """A line of text, and its shape in its place."""

    text: str
    colour: str
    shape: Outline


class Sheet:
    """Things are drawn from the top down, and the height is known only at the end.

    Things that look alike and need no clipping become one artist, which draws much faster.
    """

    def __init__(self, width: float) -> None:
        self.width = width
        self.height = 0.0
        self.texts: list[Lettering] = []
        self._lines: dict[tuple[Line, int, Bbox | None], list[np.ndarray]] = defaultdict(list)
        self._fills: dict[tuple[str, float, int, Bbox | None], list[np.ndarray]] = defaultdict(list)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        *,
        colour: str = INK,
        anchor: float = 0.0,
        bold: bool = False,
        upright: bool = False,
    ) -> None:
        """Write drawable text with a share `anchor` of its baseline before (x, y)."""
        if text.strip():
            shape = lettering.outline(text, bold)
            along, up = (np.asarray(shape.vertices) * size).T
            along = along - anchor * lettering.width(text, size)
            placed = np.column_stack([x - up, y - along] if upright else [x + along, y - up])
            self.texts.append(Lettering(text, colour, Outline(placed, shape.codes)))

    def paragraph(
        self, text: str, top: float, size: float, most: int, colour: str = INK, bold: bool = False
    ) -> float:
        """Write across the sheet, and return where the next thing may start."""
        # Bold letters are up to a sixth wider than those that are measured.
        for line in lettering.wrap(text, size, (self.width - 2 * EDGE) / (1 + bold / 6), most):
            top += size * LEADING
            self.text(EDGE, top - 0.03, line, size, colour=colour, bold=bold)
        return top

    def line(
        self, x: ArrayLike, y: ArrayLike, look: Line, clip: Bbox | None = None, layer: int = CURVES
    ) -> None:
        """Draw a curve or points that look like `look`."""
        points = np.column_stack([np.append(x, np.nan), np.append(y, np.nan)])
        layer = layer if look.dash else POINTS
        self._lines[replace(look, x=(), y=()), layer, _needed(clip, points)].append(points)

    def fill(
        self,
        shapes: Sequence[ArrayLike],
        colour: str,
        alpha: float,
        clip: Bbox | None = None,
        layer: int = TINTS,
    ) -> None:
        """Fill polygons."""
        for shape in map(np.asarray, shapes):
            self._fills[colour, alpha, layer, _needed(clip, shape)].append(shape)

    def figure(self) -> Figure:
        """The drawing as a matplotlib figure."""
        figure = Figure((self.width, self.height), dpi=DPI)
        transform = Affine2D().scale(1, -1).translate(0, self.height) + figure.dpi_scale_trans
        for artist, layer, clip in self._artists():
            artist.set_transform(transform)
            artist.set_zorder(layer)
            if clip is not None:
                artist.set_clip_box(TransformedBbox(clip, transform))
            figure.add_artist(artist)
        return figure

    def _artists(self) -> Iterator[tuple[Artist, int, Bbox | None]]:
        for (colour, alpha, layer, clip), shapes in self._fills.items():
            yield PolyCollection(shapes, facecolors=colour, alpha=alpha, linewidths=0), layer, clip
        for (look, layer, clip), pieces in self._lines.items():
            x, y = np.vstack(pieces).T
            line = Line2D(
                x,
                y,
                color=look.colour,
                linestyle=look.dash or "none",
                linewidth=look.width,
                marker=look.marker or "none",
                markersize=look.size,
                markeredgewidth=0.6,
                markerfacecolor="white" if look.hollow else look.colour,
                snap=layer < CURVES,
            )
            yield line, layer, clip
        for colour in dict.fromkeys(text.colour for text in self.texts):
            letters = [text.shape for text in self.texts if text.colour == colour]
            shape = Outline.make_compound_path(*letters)
            yield PathPatch(shape, facecolor=colour, linewidth=0, snap=False), TEXT, None


def _needed(clip: Bbox | None, points: np.ndarray) -> Bbox | None:
    """The clip, unless every point is inside it."""
    if clip is None:
        return None
    corners = clip.get_points()
    outside = (points < corners.min(axis=0) - 1e-9) | (points > corners.max(axis=0) + 1e-9)
    return clip if outside.any() else None
