"""What every reader of hazard files gives, and how it settles what a file leaves unsaid."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

from isoabacus.delimited import MAX_TABLE_CELLS, Row, Table, is_number, parse_table
from isoabacus.errors import InputError
from isoabacus.hazard.measures import Imt
from isoabacus.notices import Notice
from isoabacus.textfile import quote

T = TypeVar("T")

# The Italian grid has 10,752 lines, and a header of uniform-hazard spectra a few kB.
MAX_LINES = 100_000
MAX_LINE_LENGTH = 200_000

LONGITUDE_NAMES = ("lon", "longitude")
LATITUDE_NAMES = ("lat", "latitude")
_SITE_NAMES = ("name", "custom_site_id", "site_id", "id")
_SITE_COLUMNS = (*_SITE_NAMES, *LONGITUDE_NAMES, *LATITUDE_NAMES, "depth", "sids", "vs30")


class Site(NamedTuple):
    """A site of a file. The name may be empty."""

    name: str
    longitude: float
    latitude: float


@dataclass(frozen=True)
class Request:
    """What the config says of a file, and the function that picks the study's site in it."""

    choose: Callable[[Sequence[Site]], int]
    imt: Imt | None = None
    unit: str | None = None
    values: str | None = None
    years: float | None = None
    damping: float = 0.05


@dataclass(frozen=True)
class RawCurve:
    """A curve as a file has it. `kind` is annual_rate, return_period or probability."""

    imt: Imt
    unit: str
    levels: Sequence[float]
    values: Sequence[float]
    kind: str
    years: float | None = None
    line: int | None = None


@dataclass(frozen=True)
class Reading:
    """A file's curves of PGA, Sa and Sd at one site. Those of other measures are left out."""

    format: str
    curves: list[RawCurve]
    site: Site | None = None
    from_spectra: bool = False
    """The points come from uniform-hazard spectra, so a full curve is preferred to them."""
    notices: list[Notice] = field(default_factory=list)


_QUESTIONS = {
    "imt": ("its intensity measure and period", "`imt: SA(1.0)` or `imt: PGA`"),
    "unit": ("the unit of its intensities", "`unit: g`"),
    "values": (
        "whether its values are annual rates, return periods or probabilities",
        "`values: annual_rate`",
    ),
    "years": ("the time that its probabilities refer to", "`years: 50`"),
}


def settle(key: str, in_file: T | None, in_config: T | None) -> T:
    """The fact that a file or the config states. It is an error if neither does, or they differ."""
    if in_file is None:
        if in_config is None:
            what, example = _QUESTIONS[key]
            raise InputError(
                f"does not state {what}",
                hint=f"Give `{key}` in the config's `hazard` section, such as {example}.",
            )
        return in_config
    if isinstance(in_file, float) and isinstance(in_config, float):
        agree = math.isclose(in_file, in_config)
    else:
        agree = in_config is None or in_file == in_config
    if not agree:
        raise InputError(
            f"states {in_file} where the config has `{key}: {in_config}`",
            hint=f"Remove `{key}`, or give it only for the files that need it.",
        )
    return in_file


def hazard_table(text: str, path: Path) -> Table:
    """Split a hazard file into cells, once it is seen to be within the limits."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"has more than the limit of {MAX_LINES:,} lines", file=path)
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        raise InputError(f"has a line of more than {MAX_LINE_LENGTH:,} characters", file=path)
    if sum(len(line.split()) for line in lines) > MAX_TABLE_CELLS:
        raise InputError(f"has more than the limit of {MAX_TABLE_CELLS:,} cells", file=path)
    return parse_table(text, path)


def site_header(table: Table) -> int | None:
    """The index of the row that names a longitude and a latitude column, if there is one."""
    for index, row in enumerate(table.rows[:100]):
        if column_named(row, LONGITUDE_NAMES) is not None and (
            column_named(row, LATITUDE_NAMES) is not None
        ):
            return index
    return None


def column_named(header: Row, names: Sequence[str]) -> int | None:
    """The column with the first of `names` that the header has, in any letter case."""
    cells = [cell.lower() for cell in header.cells]
    return next((cells.index(name) for name in names if name in cells), None)


def site_row(table: Table, request: Request) -> tuple[Row, Row, Site]:
    """In a table with a row per site: the header, the study's row, and its site."""
    index = site_header(table) or 0
    header, *rows = table.rows[index:]
    name, longitude, latitude = (
        column_named(header, names) for names in (_SITE_NAMES, LONGITUDE_NAMES, LATITUDE_NAMES)
    )
    if not rows or longitude is None or latitude is None:
        raise InputError("has a header but no site", line=header.line)
    check_widths(rows, len(header.cells))
    sites = [
        Site(
            "" if name is None else row.cells[name],
            table.number(row, longitude),
            table.number(row, latitude),
        )
        for row in rows
    ]
    chosen = request.choose(sites)
    return header, rows[chosen], sites[chosen]


def data_columns(header: Row, row: Row, is_data: Callable[[str], bool]) -> list[int]:
    """The columns that `is_data` accepts by name, with no misnamed one among or beside them."""
    columns = [index for index, name in enumerate(header.cells) if is_data(name)]
    for index in range(max(columns[0] - 1, 0), min(columns[-1] + 2, len(header.cells))):
        name = header.cells[index]
        suspect = columns[0] < index < columns[-1] or is_number(row.cells[index])
        if suspect and not is_data(name) and name.lower() not in _SITE_COLUMNS:
            raise InputError(
                f"the column {quote(name)} is not named like the hazard's columns beside it",
                line=header.line,
                hint="Correct its name, or remove it.",
            )
    return columns


def check_widths(rows: Sequence[Row], width: int) -> None:
    """Refuse a row with more or fewer cells than the table has columns."""
    for row in rows:
        if len(row.cells) != width:
            raise InputError(
                f"the row has {len(row.cells)} cells, and the table has {width} columns",
                line=row.line,
                hint="The file may be cut short, or a number may hold the column separator.",
            )
