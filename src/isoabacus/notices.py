"""Warnings and notes in plain words, which travel inside the result files."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr

DATA_LABELS = {
    "synthetic_records": "synthetic records",
    "illustrative_hazard": "illustrative hazard",
}
"""Notice codes that mark every output of a study, with the words that mark it."""


@dataclass(frozen=True)
class Notice:
    """Something that a reader of the results must know. Programs match on `code`."""

    code: str
    message: str
    warning: bool = True


def notices_of(dataset: xr.Dataset) -> list[Notice]:
    """The notices that a dataset carries."""
    return [Notice(**entry) for entry in json.loads(dataset.attrs.get("notices", "[]"))]


def attach_notices(dataset: xr.Dataset, notices: Iterable[Notice]) -> xr.Dataset:
    """Add notices to a dataset's attributes, in place, and return the dataset."""
    merged = dict.fromkeys([*notices_of(dataset), *notices])
    dataset.attrs["notices"] = json.dumps([asdict(notice) for notice in merged])
    return dataset


def data_label(notices: Iterable[Notice]) -> str:
    """Words such as "synthetic records", or nothing when all inputs are real."""
    codes = {notice.code for notice in notices}
    return ", ".join(label for code, label in DATA_LABELS.items() if code in codes)
