"""`isoabacus records`: show what the readers see."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isoabacus.cli.assignments import option_value
from isoabacus.constants import G
from isoabacus.errors import InputError, suggest

if TYPE_CHECKING:
    from isoabacus.records.reading.channel import Channel, Hints
    from isoabacus.records.record import Record


def command(
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="FILE...", help="Record files, folders or archives."),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print a list with one object per channel.")
    ] = False,
    unit: Annotated[
        str | None,
        typer.Option(metavar="U", help="Unit of files that state none: g, m/s2, cm/s2..."),
    ] = None,
    dt: Annotated[
        str | None, typer.Option(metavar="S", help="Time step in s of files that state none.")
    ] = None,
    columns: Annotated[
        str | None,
        typer.Option(metavar="NAMES", help="Columns of a plain file, as time,NS,skip, or wrapped."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw traces and spectra: PNG, PDF or SVG.")
    ] = None,
    table: Annotated[
        Path | None,
        typer.Option("--list", metavar="FILE", help="A table of record files, in place of FILE."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The one sheet of a workbook to read.")
    ] = None,
) -> None:
    """Show the channels that record files hold, verticals included."""
    from isoabacus.records.checks import remark_notices
    from isoabacus.records.duplicates import duplicate_notices, find_duplicates
    from isoabacus.records.files import SourceFiles, find_files, listed_files
    from isoabacus.records.reading.collection import read_files
    from isoabacus.records.scaling import factor_notices
    from isoabacus.records.selection import as_record

    if bool(files) == (table is not None):
        raise InputError("give either record files or --list with a table of them")
    hints = _hints(unit, option_value("dt", dt, "s"), columns, sheet if files else None)
    if table is None:
        found = SourceFiles(find_files(files or [], Path()))
    else:
        found = listed_files(table, Path(), sheet)
    channels, notices = read_files(found.files, Path(), hints, found.entries)
    notices += found.notices + factor_notices(channels)
    records = [as_record(channel) for channel in channels]
    notices += remark_notices(channels) + duplicate_notices(records, find_duplicates(records))
    if plot is not None:
        from isoabacus.records.plot import plot_records

        plot_records(records, plot)
    if as_json:
        print(json.dumps(list(map(_described, channels, records)), indent=2))
    else:
        _print_table(channels, records)
    for notice in notices:
        print(f"{'Warning' if notice.warning else 'Note'}: {notice.message}", file=sys.stderr)


def _hints(unit: str | None, dt: float | None, columns: str | None, sheet: str | None) -> Hints:
    from isoabacus.acceleration_units import UNITS, canonical_unit
    from isoabacus.records.reading.channel import Hints
    from isoabacus.study.sections.records import MAX_DT, MIN_DT

    if unit is not None and canonical_unit(unit) is None:
        raise InputError(
            f"--unit: '{unit}' is not a unit of acceleration", hint=suggest(unit, UNITS)
        )
    if dt is not None and not MIN_DT <= dt <= MAX_DT:
        raise InputError(f"--dt: {dt:g} is outside {MIN_DT:g} to {MAX_DT:g} s")
    names = tuple(name.strip() for name in columns.split(",")) if columns else None
    return Hints(canonical_unit(unit or ""), dt, names, prefix="--", sheet=sheet)


def _described(channel: Channel, record: Record) -> dict[str, object]:
    return {
        "name": channel.name,
        "channel": channel.label,
        "samples": len(channel.acceleration),
        "dt": channel.dt,
        "pga": channel.pga * record.scale,
        "vertical": channel.vertical,
        "recording": channel.recording,
        "format": channel.format,
        "unit_in_file": channel.unit,
        "file": channel.source,
        "scale": record.scale,
        "usable_period": record.usable_period,
    }


def _print_table(channels: list[Channel], records: list[Record]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title in ("Name", "Channel", "Recording", "Format", "Unit"):
        table.add_column(title, overflow="fold")
    for title in ("Samples", "dt (s)", "PGA (m/s²)", "PGA (g)"):
        table.add_column(title, justify="right", no_wrap=True)
    for channel, record in zip(channels, records, strict=True):
        pga = channel.pga * record.scale
        table.add_row(
            channel.name,
            f"{channel.label} (vertical)".strip() if channel.vertical else channel.label,
            record.recording,
            channel.format,
            channel.unit,
            str(len(channel.acceleration)),
            f"{channel.dt:g}",
            f"{pga:.4g}",
            f"{pga / G:.3g}",
        )
    # A pipe has no width, and a name that is folded cannot be copied into `only:`.
    width = None if sys.stdout.isatty() else 1000
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)
