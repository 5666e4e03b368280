"""Writes a dataset as a CSV file in which text stays text, in a spreadsheet too."""

import math
import re
from pathlib import Path

import numpy as np
import xarray as xr

from isoabacus.files import atomic_path

# A spreadsheet set to decimal commas starts a new cell after a semicolon.
_FORMULA = re.compile(r"(^|;)(?=\s*[=+\-@＝＋－＠])|^(?=[\t\r\n])")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$')
_ROWS_AT_ONCE = 50_000


def cell(text: str) -> str:
    """A text cell: quoted where needed, and after an apostrophe if it reads as a formula."""
    text = _FORMULA.sub(lambda found: f"{found.group()}'", text)
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def columns(dataset: xr.Dataset) -> list[str]:
    """The names of the columns: coordinates in the order of the dimensions, then variables."""
    dimensions = _dimensions(dataset)

    def position(name: str) -> tuple[int, bool]:
        return max(
            (dimensions.index(str(d)) for d in dataset[name].dims), default=-1
        ), name not in dimensions

    return [*sorted(map(str, dataset.coords), key=position), *map(str, dataset.data_vars)]


def write_csv(dataset: xr.Dataset, path: Path, label: str = "", digits: int = 6) -> Path:
    """Write a row for each combination of the dimensions. A missing number is an empty cell.

    A data label, such as "synthetic records", fills a last column.
    """
    if label:
        dataset = dataset.assign(data_label=label)
    names = columns(dataset)
    sizes = {name: dataset.sizes[name] for name in _dimensions(dataset)}
    arrays = [
        # The user's own values are the keys of a row, and must stay distinct.
        (dataset[name].variable.set_dims(sizes).values, 12 if name in sizes else digits)
        for name in names
    ]
    with (
        atomic_path(path) as temporary,
        temporary.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        file.write(",".join(map(cell, names)) + "\n")
        for start in range(0, math.prod(sizes.values()), _ROWS_AT_ONCE):
            block = [_cells(array.flat[start : start + _ROWS_AT_ONCE], n) for array, n in arrays]
            file.writelines(",".join(row) + "\n" for row in zip(*block, strict=True))
    return path


def _dimensions(dataset: xr.Dataset) -> list[str]:
    widest_first = sorted(dataset.data_vars.values(), key=lambda array: -array.ndim)
    arrays = [*widest_first, *dataset.coords.values()]
    return list(dict.fromkeys(str(name) for array in arrays for name in array.dims))


def _cells(values: np.ndarray, digits: int) -> list[str]:
    distinct, index = np.unique(
        values.astype(str) if values.dtype == object else values, return_inverse=True
    )
    if values.dtype.kind == "f":
        digits = min(digits, np.finfo(values.dtype).precision)
        texts = ["" if math.isnan(value) else f"{value:.{digits}g}" for value in distinct.tolist()]
    elif values.dtype.kind in "iub":
        texts = [str(value).lower() for value in distinct.tolist()]
    else:
        texts = [cell(str(value)) for value in distinct.tolist()]
    return np.array(texts, dtype=object)[index].tolist()
