"""Splitting a plain file into the text above its numbers and the numbers themselves."""

import math
import re
from array import array
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isoabacus.delimited import Dialect, is_non_finite, is_number, is_spreadsheet_error, sniff
from isoabacus.records.channel import NotAccelerationError
from isoabacus.records.document import Document, loose_cells
from isoabacus.records.limits import MAX_FILE_VALUES, MAX_SAMPLES
from isoabacus.textfile import quote

_MAX_PREAMBLE = 1000
_NAMES = re.compile(r"(?:t|time|acc|accel|acceleration)\s*(?:[(\[].*)?", re.IGNORECASE)
_NO_VALUE = ("NA", "N/A", "NULL", "NONE")


@dataclass
class Grid:
    """Rows of numbers, stored end to end. An empty cell is NaN."""

    dialect: Dialect
    preamble: list[str]
    values: NDArray[np.float64]
    widths: NDArray[np.int64]
    indices: NDArray[np.int64]
    """Each row's line."""

    def row(self, position: int) -> list[float]:
        """One of the first rows, without its empty cells."""
        start = int(self.widths[:position].sum())
        cells = self.values[start : start + self.widths[position]]
        return cells[~np.isnan(cells)][:16].tolist()

    def without(self, rows: int) -> "Grid":
        """The grid after its first rows."""
        start = int(self.widths[:rows].sum())
        return Grid(
            self.dialect,
            self.preamble,
            self.values[start:],
            self.widths[rows:],
            self.indices[rows:],
        )


def read_grid(document: Document) -> Grid:
    """The numbers of a file. Text may stand above and below them, never among them."""
    dialect = sniff(document.lines, document.file)
    first = _first_row(document, dialect)
    last = len(document.lines)
    while last > first + 1 and _is_footer(document.text(last - 1)):
        last -= 1
    if sum(1 for line in document.lines[first:last] if line) > MAX_SAMPLES + 2:
        raise document.error(f"has more than the limit of {MAX_SAMPLES:,} samples")
    values, widths, indices = array("d"), array("q"), array("q")
    for index in range(first, last):
        if row := _row(document, dialect, index):
            values.extend(row)
            widths.append(len(row))
            indices.append(index)
            if len(values) > MAX_FILE_VALUES:
                raise document.error(f"has more than the limit of {MAX_FILE_VALUES:,} values")
    preamble = [document.text(index) for index in range(document.start, first)]
    preamble = [line for line in preamble if re.search(r"[^\W_]", line)]
    return Grid(dialect, preamble, np.array(values), np.array(widths), np.array(indices))


def _cells(dialect: Dialect, line: str) -> list[str]:
    if dialect.delimiter is None and '"' not in line:
        return loose_cells(line)
    return dialect.cells(line)


def _first_row(document: Document, dialect: Dialect) -> int:
    above: list[str] = []
    above_index, after_names = 0, False
    for index in range(document.start, min(len(document.lines), document.start + _MAX_PREAMBLE)):
        line = document.lines[index]
        cells = [cell for cell in _cells(dialect, line) if cell]
        if cells and all(is_number(cell) or _is_gap(cell) for cell in cells):
            if not any(map(is_number, cells)) and line.lstrip().startswith("###"):
                continue
            # A row of the same width that starts with a decimal number is data, not a title.
            if len(above) == len(cells) and re.match(r"[+-]?\d*[.,]\d|0\Z", above[0]):
                return above_index
            # So is one that holds a decimal number and comes after the names of the columns.
            if (
                after_names
                and re.search(r"\d\.\d", " ".join(above))
                and len(above) <= len(cells) + 1
            ):
                return above_index
            return index
        if cells:
            after_names = bool(
                above and _NAMES.fullmatch(above[0]) and not re.search("[:=#]|dt", line, re.I)
            )
            above, above_index = cells, index
    words = [cell for cell in above if not is_number(cell)]
    hint = None
    if words and len(words) < len(above):
        hint = f"Remove any column of text, such as {quote(words[0])} on line {above_index + 1}."
    raise NotAccelerationError(
        "is in no known record format, and has no rows of numbers", file=document.file, hint=hint
    )


def _is_gap(cell: str) -> bool:
    return is_non_finite(cell) or is_spreadsheet_error(cell) or cell.upper() in _NO_VALUE


def _is_footer(line: str) -> bool:
    words = re.findall(r"[^\s;,]+", line)
    return not re.search(r"\d|^\s*\*+\s*$", line) and not any(map(_is_gap, words))


def _row(document: Document, dialect: Dialect, index: int) -> list[float]:
    line = document.lines[index]
    if not ("_" in line or (dialect.decimal_comma and "." in line)):
        try:
            text = line.replace(",", ".") if dialect.decimal_comma else line
            row = list(map(float, text.split(dialect.delimiter)))
            if math.isfinite(sum(row)) and not (dialect.decimal_comma and dialect.delimiter == ","):
                return row
        except ValueError:
            pass
    cells = _cells(dialect, line)
    if not cells or (cells[0].startswith(("#", "%")) and not _is_gap(cells[0])):
        return []
    row = [dialect.number(cell, document.file, index + 1) if cell else math.nan for cell in cells]
    if dialect.delimiter and '"' not in line:
        row += [math.nan] * (line.count(dialect.delimiter) + 1 - len(row))
    return row
