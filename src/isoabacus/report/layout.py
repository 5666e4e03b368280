"""Lays a chart out at the width of a journal's page.

Panels are drawn on the figure itself: a matplotlib Axes with its ticks costs several times
more than the curves in it, and a study has hundreds of panels.
"""

from collections import defaultdict
from itertools import groupby

import numpy as np
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike

from isoabacus.report import lettering
from isoabacus.report.chart import ALERT, Band, Chart, Key, Line, Mark, Panel, Rule, Scale, Shade
from isoabacus.report.scales import Ruler, fit
from isoabacus.report.sheet import EDGE, FRAME, GRID, LEADING, PAPER, Sheet
from isoabacus.report.text import capital

_PAGE, _SINGLE = 7.2, 5.4
_SMALL, _NORMAL, _TITLE = 6.5, 7.3, 9.5
_GAP, _TICK, _SAMPLE = 0.17, 0.035, 0.26
_TALLEST_GRID = 6.6
_GRID, _FRAME = "#e4e4e4", "#555555"
_BAND_ALPHA, _SHADE_ALPHA = 0.14, 0.08  # any paler, and a PNG's palette takes them for white


def draw(chart: Chart, label: str = "") -> Sheet:
    """The drawing of a chart, marked with its data label."""
    sheet = Sheet(_PAGE if sum(map(len, chart.panels)) > 1 else _SINGLE)
    top = sheet.paragraph(chart.title, EDGE, _TITLE, 2, bold=True)
    top = sheet.paragraph(capital(label), top, _NORMAL, 1, colour=ALERT)
    top = _legend(sheet, chart.legend, top + 0.03)
    for _, rows in groupby(chart.panels, key=lambda row: row[0].strip):
        top = _grid(sheet, list(rows), top + 0.05)
    top = sheet.paragraph(chart.footnote, top, _SMALL, 10, colour=_FRAME)
    sheet.height = round(top + EDGE, 2)
    return sheet


def _legend(sheet: Sheet, keys: list[Key], top: float) -> float:
    left = sheet.width
    for entry in keys:
        label = "".join(lettering.wrap(entry.label, _NORMAL, 0.6 * sheet.width, 1))
        length = _SAMPLE + 0.05 + lettering.width(label, _NORMAL)
        if left + length > sheet.width - EDGE:
            left, top = EDGE, top + 1.1 * _NORMAL * LEADING
        middle, right, mark = top - 0.065, left + _SAMPLE, entry.mark
        if isinstance(mark, Line | Rule):
            look = _look(mark)
            x = [left, right] if look.dash else [(left + right) / 2]
            sheet.line(x, [middle] * len(x), look)
        else:
            corners = _corners(Bbox.from_extents(left, middle + 0.045, right, middle - 0.045))
            sheet.fill([corners], *_tint(mark))
        sheet.text(right + 0.05, top - 0.03, label, _NORMAL)
        left += length + 0.16
    return top + 0.03 * bool(keys)


def _grid(sheet: Sheet, rows: list[list[Panel]], top: float) -> float:
    """Draw the panels. A neighbour with the same scale speaks for a panel's own axis."""
    columns = max(map(len, rows))
    own_y = [[c == 0 or row[c - 1].y != p.y for c, p in enumerate(row)] for row in rows]
    rough_width = sheet.width / columns - (0.7 if columns == 1 else 0.3)
    height = max(0.95, min(0.85 * rough_width, 2.9, _TALLEST_GRID / len(rows)))
    if rows[0][0].strip:
        height = 0.95
    x_rulers, y_rulers = _rulers(rows, "x", rough_width), _rulers(rows, "y", height)
    y_labels = {scale: lettering.wrap(scale.label, _NORMAL, height + 0.12, 3) for scale in y_rulers}
    numbers = max(
        lettering.width(label, _SMALL) for ruler in y_rulers.values() for label in ruler.labels
    )
    y_room = numbers + 0.1 + _NORMAL * LEADING * max(map(len, y_labels.values()))
    margins = [
        y_room * any(flags[c] for flags in own_y if c < len(flags)) + _GAP * (c > 0)
        for c in range(columns)
    ]
    width = (sheet.width - 2 * EDGE - 0.08 - sum(margins)) / columns
    for r, row in enumerate(rows):
        top = _legend(sheet, row[0].legend, top)
        titles = [_title(panel.title, width + 0.1) for panel in row]
        top += _SMALL * LEADING * max(map(len, titles))
        below = rows[r + 1] if r + 1 < len(rows) else []
        end = top + height + 0.09
        for c, panel in enumerate(row):
            left = EDGE + sum(margins[: c + 1]) + c * width
            box = Bbox.from_extents(left, top + height, left + width, top)
            x, y = x_rulers[panel.x], y_rulers[panel.y]
            _panel(sheet, panel, box, x, y)
            for k, line in enumerate(reversed(titles[c])):
                rise = 0.04 + k * _SMALL * LEADING
                sheet.text(left + width / 2, top - rise, line, _SMALL, anchor=0.5)
            if own_y[r][c]:
                _y_axis(sheet, box, y, y_labels[panel.y], numbers)
            if c >= len(below) or below[c].x != panel.x:
                end = max(end, _x_axis(sheet, box, x, panel.x.label))
        top = end
    return top


def _title(text: str, inches: float) -> list[str]:
    """A panel's title, in which each clause that ends in a semicolon starts a line."""
    return [
        line for part in text.split("; ")[:3] for line in lettering.wrap(part, _SMALL, inches, 2)
    ]


def _rulers(rows: list[list[Panel]], axis: str, inches: float) -> dict[Scale, Ruler]:
    marks: dict[Scale, list[Mark]] = defaultdict(list)
    for row in rows:
        for panel in row:
            marks[getattr(panel, axis)] += panel.marks
    return {scale: fit(scale, shared, axis, inches) for scale, shared in marks.items()}


def _x_axis(sheet: Sheet, box: Bbox, ruler: Ruler, label: str) -> float:
    top = box.y0 + _TICK + _SMALL * LEADING
    for place, text in zip(ruler.place(ruler.ticks), ruler.labels, strict=True):
        sheet.text(box.x0 + place * box.width, top - 0.015, text, _SMALL, anchor=0.5)
    for line in lettering.wrap(label, _NORMAL, box.width + 0.1, 3):
        top += _NORMAL * LEADING
        sheet.text(box.x0 + box.width / 2, top, line, _NORMAL, anchor=0.5)
    return top + 0.1


def _y_axis(sheet: Sheet, box: Bbox, ruler: Ruler, label: list[str], numbers: float) -> None:
    for place, text in zip(ruler.place(ruler.ticks), ruler.labels, strict=True):
        sheet.text(box.x0 - 0.055, box.y0 + place * box.height + 0.033, text, _SMALL, anchor=1)
    for k, line in enumerate(reversed(label)):
        left = box.x0 - numbers - 0.12 - k * _NORMAL * LEADING
        middle = box.y0 + box.height / 2
        sheet.text(left, middle, line, _NORMAL, anchor=0.5, upright=True)


def _panel(sheet: Sheet, panel: Panel, box: Bbox, x: Ruler, y: Ruler) -> None:
    across, up = box.x0 + x.place(x.ticks) * box.width, box.y0 + y.place(y.ticks) * box.height
    rule, frame = Line((), (), _GRID, width=0.4), Line((), (), _FRAME, width=0.55)
    sheet.line(*_strokes(across, box.y0, box.y1), rule, layer=GRID)
    sheet.line(*_strokes(up, box.x0, box.x1)[::-1], rule, layer=GRID)
    sheet.line(*_strokes(across, box.y0, box.y0 + _TICK), frame, layer=FRAME)
    sheet.line(*_strokes(up, box.x0, box.x0 - _TICK)[::-1], frame, layer=FRAME)
    sheet.line(*_strokes(box.intervalx, box.y0, box.y1), frame, layer=FRAME)
    sheet.line(*_strokes(box.intervaly, box.x0, box.x1)[::-1], frame, layer=FRAME)
    for mark in panel.marks:
        _mark(sheet, mark, box, x, y)
    if panel.note:
        _note(sheet, panel, box, y)


def _note(sheet: Sheet, panel: Panel, box: Bbox, y: Ruler) -> None:
    """Write the note at the top or at the bottom, whichever hides fewer points."""
    size, left = _SMALL - 0.5, box.x0 + 0.05
    lines = lettering.wrap(panel.note, size, box.width - 0.1, 4)
    depth = len(lines) * size * LEADING + 0.05
    heights = [y.place(m.y)[np.isfinite(m.x)] for m in panel.marks if isinstance(m, Line)]
    places, share = np.concatenate([[], *heights]), depth / -box.height
    low, high = (((start <= places) & (places <= start + share)).sum() for start in (0, 1 - share))
    for k, line in enumerate(lines):
        top = (box.y0 - depth if low < high else box.y1) + (k + 1) * size * LEADING
        right = left + lettering.width(line, size)
        paper = Bbox.from_extents(left, top + 0.025, right, top - 0.075)
        sheet.fill([_corners(paper)], "white", 0.8, layer=PAPER)
        sheet.text(left, top, line, size, colour=ALERT)


def _strokes(places: np.ndarray, start: float, end: float) -> tuple[np.ndarray, np.ndarray]:
    """Parallel strokes, as one line with gaps."""
    return np.repeat(places, 3), np.tile([start, end, np.nan], len(places))


def _mark(sheet: Sheet, mark: Mark, box: Bbox, x: Ruler, y: Ruler) -> None:
    def across(values: ArrayLike) -> np.ndarray:
        return box.x0 + x.place(values) * box.width

    def up(values: ArrayLike) -> np.ndarray:
        return box.y0 + y.place(values) * box.height

    match mark:
        case Line():
            sheet.line(across(mark.x), up(mark.y), mark, box)
        case Rule(axis="x"):
            sheet.line(across([mark.value] * 2), [box.y0, box.y1], _look(mark), box)
        case Rule():
            sheet.line([box.x0, box.x1], up([mark.value] * 2), _look(mark), box)
        case Shade():
            start, end = np.clip(across([mark.start, mark.end]), box.x0, box.x1)
            sheet.fill([_corners(Bbox.from_extents(start, box.y0, end, box.y1))], *_tint(mark))
        case Band():
            along, edge = (up, across) if mark.sideways else (across, up)
            shapes = _outlines(np.column_stack([along(mark.x), edge(mark.low), edge(mark.high)]))
            sheet.fill([s[:, ::-1] if mark.sideways else s for s in shapes], *_tint(mark), box)


def _outlines(edges: np.ndarray) -> list[np.ndarray]:
    """Polygons between the second and third columns, broken at NaN. Infinity is off the page."""
    edges = np.clip(edges, -1e3, 1e3)
    pieces = np.split(edges, np.flatnonzero(np.diff(np.isnan(edges).any(axis=1))) + 1)
    return [np.vstack([p[:, :2], p[::-1, ::2]]) for p in pieces if p.size and np.isfinite(p).all()]


def _look(mark: Line | Rule) -> Line:
    return mark if isinstance(mark, Line) else Line((), (), mark.colour, mark.dash, width=0.7)


def _tint(mark: Band | Shade) -> tuple[str, float]:
    return (mark.colour, _BAND_ALPHA) if isinstance(mark, Band) else ("black", _SHADE_ALPHA)


def _corners(box: Bbox) -> list[tuple[float, float]]:
    return [(box.x0, box.y0), (box.x1, box.y0), (box.x1, box.y1), (box.x0, box.y1)]
