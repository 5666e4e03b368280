"""OpenQuake's CSV exports: hazard curves, uniform-hazard spectra and hazard maps.

A `#` line holds key=value pairs, and each row is a site. The columns after the site's are named
`poe-LEVEL` in a curve, `POE~IMT` in spectra and `IMT-POE` in a map. Accelerations are in g.
"""

import re
from collections import defaultdict

from isoabacus.delimited import Dialect, Row, Table, is_number
from isoabacus.errors import InputError
from isoabacus.hazard.formats.base import (
    RawCurve,
    Reading,
    Request,
    data_columns,
    settle,
    site_header,
    site_row,
)
from isoabacus.hazard.measures import Imt, parse_imt
from isoabacus.notices import Notice
from isoabacus.textfile import quote

_LEVEL = re.compile(r"poe-(.*)", re.IGNORECASE)
_SPECTRUM = re.compile(r"(?P<poe>[^~]+)~(?P<imt>[^~]+)")
_MAP = re.compile(r"(?P<imt>[a-z][^-~]*)-(?P<poe>[\d.,][^~]*)", re.IGNORECASE)
_IMT = re.compile(r"""\bimt\s*=\s*["']*([a-z]\w*(?:\([^)]{0,40}\))?)""", re.IGNORECASE)
_YEARS = re.compile(
    r"\binvestigation_time\s*=\s*(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)(?![\w.])", re.IGNORECASE
)
_NOT_MEAN = re.compile(r"\b(quantile-[\d.]+|rlz-\d+|gsim_tree_path|kind=\W*(?:max|std))")
_IMT_IN_NAME = re.compile(r"(?:hazard|quantile)_curve-.*[-_](PGA|SA\([\d.]+\))(?:_\d+)?")


def recognises(table: Table) -> bool:
    """Whether the table has sites, and columns named as OpenQuake names them."""
    index = site_header(table)
    return index is not None and any(map(_is_data, table.rows[index].cells))


def read(table: Table, request: Request) -> Reading:
    """The curves of the chosen site."""
    header, row, site = site_row(table, request)
    # A spreadsheet or an editor may have turned the comment into a title.
    titles = [" ".join(above.cells) for above in table.rows[:100] if above.line < header.line]
    metadata = "\n".join([*table.comments, *titles])
    settle("values", "probability", request.values)
    stated = {_number(text, None) for text in _YEARS.findall(metadata)}
    if len(stated) > 1:
        raise InputError("states more than one investigation time")
    years = settle("years", min(stated, default=None), request.years)

    columns = {index: header.cells[index] for index in data_columns(header, row, _is_data)}
    values = [table.number(row, index) for index in columns]
    is_curve = any(map(_LEVEL.fullmatch, columns.values()))
    if is_curve:
        levels = [
            _number(_column(cell, header, _LEVEL)[1], header.line) for cell in columns.values()
        ]
        imt = _curve_imt(table, metadata, request)
        points = {imt: (levels, values)} if imt else {}
    else:
        points = _spectra(list(columns.values()), values, header)
    curves = [
        RawCurve(imt, settle("unit", "g", request.unit), *pair, "probability", years, row.line)
        for imt, pair in points.items()
        if imt.measure != "sd"
    ]
    notices = []
    if _NOT_MEAN.search(metadata):
        message = (
            "An OpenQuake file holds a quantile, an extreme or one branch of the logic tree. "
            "A mean failure rate needs the mean hazard."
        )
        notices.append(Notice("hazard_not_mean", message))
    name = "OpenQuake hazard curves" if is_curve else "OpenQuake uniform-hazard spectra"
    return Reading(name, curves, site, not is_curve, notices)


def _is_data(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in (_LEVEL, _SPECTRUM, _MAP))


def _column(cell: str, header: Row, *patterns: re.Pattern[str]) -> re.Match[str]:
    for pattern in patterns:
        if match := pattern.fullmatch(cell):
            return match
    raise InputError(f"the column {quote(cell)} is not like the others", line=header.line)


def _number(text: str, line: int | None) -> float:
    """A number inside a name, whose decimal mark a spreadsheet may or may not have changed."""
    return Dialect(decimal_comma="," in text and is_number(text)).number(text, line=line)


def _curve_imt(table: Table, metadata: str, request: Request) -> Imt | None:
    if match := _IMT.search(metadata):
        return parse_imt(match[1])
    stem = re.split(r"[\\/]", str(table.file))[-1].removesuffix(".csv")
    match = _IMT_IN_NAME.fullmatch(stem)
    return settle("imt", parse_imt(match[1]) if match else None, request.imt)


def _spectra(
    names: list[str], levels: list[float], header: Row
) -> dict[Imt, tuple[list[float], list[float]]]:
    points: dict[Imt, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
    for name, level in zip(names, levels, strict=True):
        match = _column(name, header, _SPECTRUM, _MAP)
        probability = _number(match["poe"], header.line)
        if imt := parse_imt(match["imt"]):
            points[imt][0].append(level)
            points[imt][1].append(probability)
    return points
