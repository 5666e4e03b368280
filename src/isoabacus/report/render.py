"""Writes a chart to image files, which depend on nothing but the chart."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from isoabacus.files import atomic_path
from isoabacus.report.chart import Chart
from isoabacus.report.layout import draw
from isoabacus.report.sheet import DPI
from isoabacus.textfile import printable

FORMATS = ("png", "pdf")


def save(chart: Chart, paths: Sequence[Path], label: str = "") -> None:
    """Draw a chart, marked with its data label, to PNG or PDF files."""
    # The text is drawn as shapes, so a file's properties give its words to programs.
    title = printable(f"{chart.title} ({label})" if label else chart.title)
    with matplotlib.style.context(["default", {"agg.path.chunksize": 10_000}]):
        figure = draw(chart, label).figure()
        for path in paths:
            with atomic_path(path) as temporary:
                if path.suffix == ".png":
                    _save_png(figure, temporary, title)
                else:
                    figure.savefig(temporary, metadata={"Title": title, "CreationDate": None})


def _save_png(figure: Figure, path: Path, title: str) -> None:
    canvas, properties = FigureCanvasAgg(figure), PngInfo()
    canvas.draw()
    properties.add_text("Title", title)
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    _indexed(image).save(path, dpi=(DPI, DPI), pnginfo=properties)


def _indexed(image: Image.Image) -> Image.Image:
    """256 colours make a file a third of the size, and are quicker to compress."""
    indexed = image.quantize(256, Image.Quantize.FASTOCTREE)
    palette = np.reshape(indexed.getpalette() or [], (-1, 3))
    # The octree averages the paper with the palest edges of the text.
    palette[np.asarray(indexed)[0, 0]] = 255
    indexed.putpalette(palette.ravel().tolist())
    return indexed
