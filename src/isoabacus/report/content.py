"""Tables and answers as plain data, which the terminal, CSV files and the report all show."""

from dataclasses import dataclass, field

import xarray as xr


@dataclass(frozen=True)
class Grid:
    """A small table of formatted text. The first `keys` columns name the row."""

    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    keys: int = 1


@dataclass(frozen=True)
class Answer:
    """What a study found: a few sentences, then tables of the values with their intervals.

    The terminal shows the first table only. In the report, `details` follow the warnings.
    """

    sentences: list[str]
    grids: list[Grid] = field(default_factory=list)
    details: list[Grid] = field(default_factory=list)


Tables = dict[str, xr.Dataset]
"""CSV files by name: a row for each combination of a dataset's dimensions."""
