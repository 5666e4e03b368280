"""Reading one record file: recognise its format, settle its unit and step, and check it."""

import importlib
import math
import pkgutil
from functools import cache
from types import ModuleType

import numpy as np

from isoabacus.acceleration_units import UNITS
from isoabacus.constants import G
from isoabacus.errors import InputError
from isoabacus.records import formats
from isoabacus.records.plain import reader as plain
from isoabacus.records.reading.channel import PLAIN, Channel, Hints, NotAccelerationError, Series
from isoabacus.records.reading.document import Document
from isoabacus.records.reading.limits import MAX_CHANNELS, MAX_SAMPLES
from isoabacus.records.reading.orientation import direction_in_name, file_stem, is_vertical
from isoabacus.records.reading.unread_formats import refuse_unread_format
from isoabacus.records.suite.describing import ListError, describe
from isoabacus.study.sections.records import MAX_DT, MIN_DT
from isoabacus.textfile import decode, printable

PLAUSIBLE_PGA = (0.001 * G, 2 * G)
"""Few records lie outside this range, and a wrong unit moves one by a factor of 10 to 1000."""


class PlainTextError(InputError):
    """A fault in a file that no provider's reader recognised, which may not be a record."""


@cache
def readers() -> list[ModuleType]:
    """The modules of `records.formats`."""
    return [
        importlib.import_module(f"{formats.__name__}.{module.name}")
        for module in pkgutil.iter_modules(formats.__path__)
    ]


def read_channels(data: bytes, file: str, hints: Hints) -> list[Channel]:
    """Every acceleration channel in a file's content, in the file's order."""
    refuse_unread_format(data, file)
    try:
        text = decode(data, file)
    except InputError as error:
        raise PlainTextError(error.cause, file=file, line=error.line, hint=error.hint) from None
    document = Document(text, file)
    del text
    reader = next((module for module in readers() if module.recognises(document)), None)
    # Absurd values overflow on the way to the check that refuses them.
    with np.errstate(all="ignore"):
        if reader is not None:
            return _channels(document, reader.read(document), reader.NAME, hints)
        try:
            return _channels(document, plain.read(document, hints), PLAIN, hints)
        except (NotAccelerationError, ListError):
            raise
        except InputError as error:
            raise PlainTextError(error.cause, file=file, line=error.line, hint=error.hint) from None


def _channels(document: Document, series: list[Series], name: str, hints: Hints) -> list[Channel]:
    document.check_last_number()
    if len(series) > MAX_CHANNELS:
        raise document.error(f"has more than the limit of {MAX_CHANNELS} channels")
    if hints.columns and name != PLAIN:
        raise document.error(
            f"is a {name} file, and {hints.option('columns')} is only for plain text",
            hint="List it apart from the plain files.",
        )
    entry = describe(document, series, hints)
    _require_statements(document, series, hints)
    stem = file_stem(document.name)
    labels = [printable(one.label)[:60] for one in series]
    channels = []
    for position, (one, label) in enumerate(zip(series, labels, strict=True), 1):
        unit, dt = _unit(document, one, hints), _step(document, one, hints)
        vertical, recording = one.vertical, one.recording
        if len(series) > 1 and (not label or labels.count(label) > 1):
            label = f"{label} {position}".strip()
        if len(series) == 1 and not label:
            label = direction_in_name(stem)
            vertical = vertical or is_vertical(label)
        aliases = one.aliases
        if len(series) == 1 and entry and entry.direction:
            aliases, label = (*aliases, entry.direction), label or entry.direction
            # What a file says of itself outweighs a list that the user has not named.
            if entry.chosen or vertical is None:
                vertical = is_vertical(entry.direction)
        channels.append(
            Channel(
                name=stem if len(series) == 1 else f"{stem}/{label}",
                label=label,
                acceleration=one.values * UNITS[unit],
                dt=dt,
                vertical=vertical,
                recording=printable(recording) if recording else None,
                source=document.file,
                format=name,
                unit=unit,
                aliases=aliases,
                number=one.number or position,
                siblings=len(series),
                remarks=one.remarks + _check(document, one, UNITS[unit]),
                stem=stem,
                entry=entry,
            )
        )
    if all("constant" in channel.remarks for channel in channels):
        raise document.error(constant_cause(channels[0]))
    return channels


def constant_cause(channel: Channel) -> str:
    """Why a channel that never moves is refused."""
    return f"has no motion: its samples are all {'equal' if channel.pga else 'zero'}"


def _require_statements(document: Document, series: list[Series], hints: Hints) -> None:
    missing = {}
    if hints.unit is None and any(one.unit is None for one in series):
        missing["unit"] = f"{hints.option('unit')} (g, m/s2, cm/s2, ...)"
    if hints.dt is None and any(one.dt is None for one in series):
        missing["time step"] = f"{hints.option('dt')} in seconds"
    if missing:
        raise document.error(
            f"does not state its {' or '.join(missing)}",
            hint=f"Give {' and '.join(missing.values())}."
            + (
                f" If files differ, list them with {hints.option('list')}."
                * ("time step" in missing)
            ),
        )


def _unit(document: Document, series: Series, hints: Hints) -> str:
    if series.unit and hints.unit and series.unit != hints.unit:
        raise document.error(
            f"states its unit as {series.unit}, against {hints.option('unit', hints.unit)}",
            hint="Give a unit only for files that state none.",
        )
    return series.unit or hints.unit or ""


def _step(document: Document, series: Series, hints: Hints) -> float:
    dt = series.dt if series.dt is not None else hints.dt or 0.0
    if not MIN_DT <= dt <= MAX_DT:
        raise document.error(f"has a time step of {dt:g} s, outside {MIN_DT:g} to {MAX_DT:g} s")
    if hints.dt and not math.isclose(dt, hints.dt, rel_tol=1e-3):
        raise document.error(
            f"has a time step of {dt:g} s, against {hints.option('dt', f'{hints.dt:g}')}",
            hint="Give a time step only for files that state none.",
        )
    return dt


def _check(document: Document, series: Series, scale: float) -> list[str]:
    """Refuse what cannot be a record, and remark on what is doubtful."""
    values = series.values
    if len(values) > MAX_SAMPLES:
        raise document.error(f"has more than the limit of {MAX_SAMPLES:,} samples")
    if len(values) < 2:
        raise document.error("has only one sample")
    peak = float(np.abs(values).max())
    if not peak * scale < 1e12:
        raise document.error(f"has a sample of {peak:g}, which is no acceleration")
    if np.ptp(values) == 0:
        return ["constant"]
    remarks = []
    if not PLAUSIBLE_PGA[0] <= peak * scale <= PLAUSIBLE_PGA[1]:
        remarks.append("implausible_pga")
    # Headers round the peak, and some take it before the record is resampled.
    if series.peak and not math.isclose(abs(series.peak), peak, rel_tol=0.1, abs_tol=1e-4 / scale):
        remarks.append("peak_mismatch")
    if len(values) >= 200 and abs(values.mean()) > 0.2 * values.std():
        remarks.append("unprocessed")
    return remarks
