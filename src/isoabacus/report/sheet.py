"""A matplotlib figure on which places are given in inches from the top left corner."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox
from numpy.typing import ArrayLike

from isoabacus.report import lettering
from isoabacus.report.chart import Line

DPI = 200
EDGE = 0.08
LEADING = 1.3 / 72
"""Inches from one line of text to the next, for each point of its size."""


class Sheet:
    """Things are drawn from the top down, and the height is known only at the end."""

    def __init__(self, width: float) -> None:
        self.width = width
        self._figure = Figure(dpi=DPI)
        self._upright = Affine2D()
        self._transform = self._upright + self._figure.dpi_scale_trans

    def finish(self, height: float) -> Figure:
        """The figure, cut to its height."""
        height = round(height, 2)
        self._figure.set_size_inches(self.width, height)
        self._upright.scale(1, -1).translate(0, height)
        return self._figure

    def text(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        """Write one line of drawable text."""
        self._figure.text(x, y, text, size=size, transform=self._transform, zorder=6, **style)

    def paragraph(self, text: str, top: float, size: float, most: int, **style: Any) -> float:
        """Write across the sheet, and return where the next thing may start."""
        # Bold letters are up to a sixth wider than those that are measured.
        room = (self.width - 2 * EDGE) / (1.16 if "weight" in style else 1.02)
        for line in lettering.wrap(text, size, room, most):
            top += size * LEADING
            self.text(EDGE, top - 0.03, line, size, **style)
        return top

    def line(self, x: ArrayLike, y: ArrayLike, look: Line, clip: Bbox | None = None) -> None:
        """Draw a curve or points that look like `look`."""
        artist = Line2D(
            x,
            y,
            color=look.colour,
            linestyle=look.dash or "none",
            linewidth=look.width,
            marker=look.marker or "none",
            markersize=look.size,
            markeredgewidth=0.6,
            markerfacecolor="white" if look.hollow else look.colour,
            zorder=4 if look.dash else 5,
        )
        self._add(artist, clip)

    def strokes(self, paths: Sequence[ArrayLike], colour: str, width: float, layer: int) -> None:
        """Draw many plain lines at once."""
        self._add(LineCollection(paths, colors=colour, linewidths=width, zorder=layer))

    def fill(
        self, shapes: Sequence[ArrayLike], colour: str, alpha: float, clip: Bbox | None = None
    ) -> None:
        """Fill polygons, under all lines."""
        artist = PolyCollection(shapes, facecolors=colour, alpha=alpha, linewidths=0, zorder=1)
        self._add(artist, clip)

    def _add(self, artist: Artist, clip: Bbox | None = None) -> None:
        artist.set_transform(self._transform)
        if clip is not None:
            artist.set_clip_box(TransformedBbox(clip, self._transform))
        self._figure.add_artist(artist)
