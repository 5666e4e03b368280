"""Writes a chart to image files, which depend on nothing but the chart."""

import io
from collections.abc import Sequence
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from isoabacus.files import atomic_path
from isoabacus.report import lettering
from isoabacus.report.chart import INK, Chart
from isoabacus.report.layout import draw
from isoabacus.report.sheet import DPI

FORMATS = ("png", "pdf")
_STYLE = {
    "font.family": lettering.FAMILY,
    "text.parse_math": False,
    "text.color": INK,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "isoabacus",
    "agg.path.chunksize": 10_000,
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def save(chart: Chart, paths: Sequence[Path], label: str = "") -> None:
    """Draw a chart, marked with its data label, to PNG, PDF or SVG files."""
    with matplotlib.style.context(["default", _STYLE]):
        figure = draw(chart, label)
        for path in paths:
            content = _encode(figure, path.suffix.lower().removeprefix("."))
            with atomic_path(path) as temporary:
                temporary.write_bytes(content)


def _encode(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    if kind == "png":
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        _indexed(image).save(buffer, "png", dpi=(DPI, DPI))
    else:
        figure.savefig(buffer, format=kind, metadata=_UNDATED[kind])
    return buffer.getvalue()


def _indexed(image: Image.Image) -> Image.Image:
    """256 colours make a file a third of the size, and are quicker to compress."""
    indexed = image.quantize(256, Image.Quantize.FASTOCTREE)
    palette = np.reshape(indexed.getpalette() or [], (-1, 3))
    # The octree averages the paper with the palest edges of the text.
    palette[indexed.getpixel((0, 0))] = 255
    indexed.putpalette(palette.ravel().tolist())
    return indexed
