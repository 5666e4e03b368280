"""Tables as people and spreadsheets save them: any separator, either decimal mark."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from isoabacus.errors import InputError
from isoabacus.textfile import quote

MAX_TABLE_BYTES = 16 * 2**20
MAX_TABLE_CELLS = 2_000_000

_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)
_NON_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity|1\.#\w+)", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(?:N/[AD]|NV|[A-Z/0¡¿]+[!?]|#{2,})", re.IGNORECASE)
_SPELLING = str.maketrans({"d": "e", "D": "e", ",": "."})
_SAMPLED_LINES = 300
_SAMPLED_WIDTH = 2000


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark and an E or D exponent."""
    return _NUMBER.fullmatch(cell.replace("−", "-")) is not None


def is_non_finite(cell: str) -> bool:
    """Whether a cell is one of the spellings of NaN or infinity."""
    return _NON_FINITE.fullmatch(cell) is not None


def is_spreadsheet_error(cell: str) -> bool:
    """Whether a cell is what a spreadsheet shows for a lost value, such as #N/A or ####."""
    return _SPREADSHEET_ERROR.fullmatch(cell) is not None


@dataclass(frozen=True)
class Dialect:
    """How a table is written. `delimiter` is None for runs of white space."""

    delimiter: str | None = None
    decimal_comma: bool = False

    def cells(self, line: str) -> list[str]:
        """A line's cells, unquoted and trimmed, without the empty ones at its end."""
        if '"' in line:
            text = line if self.delimiter else " ".join(line.split())
            reader = csv.reader([text], delimiter=self.delimiter or " ", skipinitialspace=True)
            try:
                parts = next(reader)
            except csv.Error:
                parts = [line]
        elif self.delimiter is None:
            return line.split()
        else:
            parts = line.split(self.delimiter)
        cells = [part.strip() for part in parts]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def is_comment(self, line: str) -> bool:
        """Whether a line starts with a # that is not a spreadsheet's error in a row of data."""
        if not line.lstrip(' \t"').startswith("#"):
            return False
        first, *rest = [cell for cell in self.cells(line) if cell]
        if not is_spreadsheet_error(first):
            return True
        # A run of # is a cell too narrow for its number only if other numbers stand beside it.
        return not first.strip("#") and not (rest and _mostly_numbers(rest))

    def number(self, cell: str, file: Path | str | None = None, line: int | None = None) -> float:
        """A cell's finite value, or an error that says why it has none."""
        hint = None
        if not cell:
            cause = "a cell is empty where a number should be"
        elif is_number(cell) and ("." if self.decimal_comma else ",") in cell:
            mark = "comma" if self.decimal_comma else "point"
            cause = f"{quote(cell)} is ambiguous, as other numbers here have a decimal {mark}"
            hint = "Use one decimal mark throughout, and no thousands separator."
        elif is_number(cell):
            value = float(cell.replace("−", "-").translate(_SPELLING))
            if math.isfinite(value):
                return value
            cause = f"{quote(cell)} is not a finite number"
        elif is_non_finite(cell):
            cause = f"{quote(cell)} is not a finite number"
        else:
            cause = f"{quote(cell)} is not a number"
            if is_number(re.sub(r"[.,'’\s]", "", cell)):
                hint = "Write numbers with no thousands separator, and use one column separator."
        raise InputError(cause, file=file, line=line, hint=hint)


def sniff(lines: Sequence[str], file: Path | str | None = None) -> Dialect:
    """The dialect under which most of the digits of a table's rows are in numbers."""
    stride = max(1, len(lines) // _SAMPLED_LINES)
    sample = [line[:_SAMPLED_WIDTH] for line in (*lines[:_SAMPLED_LINES], *lines[::stride])]
    sample = [line for line in sample if not line.lstrip().startswith("#")]
    body = [line for line in sample if _mostly_numbers(re.findall(r'[^\s;,|"]+', line))] or sample
    numbers = {
        delimiter: [c for line in body for c in Dialect(delimiter).cells(line) if is_number(c)]
        for delimiter in (";", "\t", "|", ",", None)
        if delimiter is None or any(delimiter in line for line in body)
    }
    digits = {key: sum(map(str.isdigit, "".join(cells))) for key, cells in numbers.items()}
    delimiter = max(digits, key=digits.__getitem__)
    if delimiter == "," and digits[","] == digits[None]:
        # No integer is written as 012 or as -0, so those prove a decimal comma.
        pairs = [cell for cell in numbers[None] if re.search(r"\d,\d", cell)]
        if any(re.search(r",0\d|^-0,", cell) for cell in pairs):
            delimiter = None
        elif pairs:
            raise InputError(
                f"{quote(pairs[0])} is ambiguous: one number with a decimal comma, or two columns",
                file=file,
                hint="Use decimal points, or separate the columns with semicolons.",
            )
    cells = numbers[delimiter]
    return Dialect(delimiter, sum("," in c for c in cells) > sum("." in c for c in cells))


def _mostly_numbers(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


class Row(NamedTuple):
    """A row that is not empty, with its line number in the file."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Every row of a table, titles and header included, and apart from them its `#` lines."""

    file: Path | str
    dialect: Dialect
    rows: list[Row]
    comments: list[str]

    def number(self, row: Row, column: int) -> float:
        """The finite number in a cell, or an error that names the line."""
        cell = row.cells[column] if column < len(row.cells) else ""
        return self.dialect.number(cell, self.file, row.line)

    def header_and_body(self) -> tuple[Row | None, list[Row]]:
        """The rows from the first that is mostly numbers, and the row above. Titles are dropped."""
        for index, row in enumerate(self.rows):
            filled = [cell for cell in row.cells if cell]
            starts = is_number(filled[0]) or is_spreadsheet_error(filled[0])
            if starts or is_non_finite(filled[0]) or 2 * sum(map(is_number, filled)) > len(filled):
                return (self.rows[index - 1] if index else None), self.rows[index:]
        return (self.rows[-1] if self.rows else None), []


def parse_table(text: str, file: Path | str) -> Table:
    """Split text into rows of cells. A quoted cell cannot span lines."""
    if sum(map(text.count, "\n;,|\t")) > MAX_TABLE_CELLS:
        raise InputError(f"has more than the limit of {MAX_TABLE_CELLS:,} cells", file=file)
    lines = text.split("\n")
    dialect = sniff(lines, file)
    rows, comments = [], []
    for number, line in enumerate(lines, 1):
        if dialect.is_comment(line):
            comments.append(line)
        elif cells := dialect.cells(line):
            rows.append(Row(number, cells))
    return Table(file, dialect, rows, comments)
