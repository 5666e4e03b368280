"""Deciding what each column of a plain file holds."""

import math
import re

import numpy as np

from isoabacus.acceleration_units import canonical_unit
from isoabacus.errors import InputError
from isoabacus.records.plain import evidence
from isoabacus.records.plain.evidence import MIN_ROWS, Array
from isoabacus.records.plain.grid import read_grid
from isoabacus.records.plain.preamble import Column, header
from isoabacus.records.plain.shape import check_length, filled_part, table_of, without_size_rows
from isoabacus.records.plain.statements import statements
from isoabacus.records.reading.channel import Hints, Series
from isoabacus.records.reading.document import Document, kind_of_unit
from isoabacus.records.reading.limits import MAX_CHANNELS
from isoabacus.records.reading.orientation import direction_in_title, is_scaled_up, is_vertical
from isoabacus.study.sections.records import MAX_DT

_NAMED_KINDS = {
    r"vel|velocity|vt2": "velocity",
    r"disp?|displacement|dt2": "displacement",
    r"spectrum|spectra|psa": "a spectrum",
}
_MAX_COMPARED = 12


def read(document: Document, hints: Hints) -> list[Series]:
    """The acceleration series of a plain file."""
    reader = _Reader(document, hints)
    series = reader.read()
    if len(series) == 1 and not (hints.columns and series[0].label):
        reader.orient(series[0])
    return series


class _Reader:
    def __init__(self, document: Document, hints: Hints) -> None:
        self.document, self.hints = document, hints
        grid = read_grid(document)
        self.stated = statements(grid.preamble)
        self.grid = without_size_rows(document, grid, self.stated)
        table, self.short_end = table_of(document, self.grid)
        used = np.isfinite(table).sum(axis=0) > 0
        self.table = table[:, used]
        width = self.table.shape[1]
        self.header = header(grid.preamble, grid.dialect, width)
        if self.header is None and (wide := header(grid.preamble, grid.dialect, len(used))):
            self.header = [column for column, keep in zip(wide, used, strict=True) if keep]
        if width == 1 and self.header and self.header[0].role in ("time", "skip"):
            # Above a lone column stands any title, such as "Sample motion".
            self.header[0].role = "time" if evidence.rises(self.filled()) else "channel"
        self.names_time = any(column.role == "time" for column in self.header or ())
        self.remarks = ["text_left_out"] if grid.has_text else []

    def read(self) -> list[Series]:
        given = [name.lower() for name in self.hints.columns or ()]
        if given == ["wrapped"]:
            return self.wrapped()
        if given:
            return self.channels(self.given_columns())
        self.refuse_other_kinds()
        rows, width = self.table.shape
        if rows == 1 or self.pairs_step() or self.stated.count == self.filled().size != rows > 0:
            return self.wrapped()
        if width > MAX_CHANNELS:
            raise self.unclear(f"has {rows} rows of {width:,} values")
        columns = self.header or [Column("channel") for _ in range(width)]
        self.find_time(columns)
        data = [index for index, column in enumerate(columns) if column.role == "channel"]
        if len(data) > 1 and not any(is_vertical(columns[i].label) is not None for i in data):
            timed = len(data) < width
            layout = evidence.layout(self.complete_rows()[:, data])
            if layout is None and not timed and self.short_end and width > 3:
                layout = "wrapped"
            if layout == "wrapped" and not timed and not self.header:
                return self.wrapped()
            known = timed or self.header or self.stated.count == rows
            if layout == "wrapped" or not (known or (layout == "channels" and width <= 3)):
                raise self.unclear(f"may be one series along its rows, or {len(data)} channels")
        series = self.channels(columns)
        for one in series:
            self.refuse_one_sign(one.values)
        return series

    def orient(self, series: Series) -> None:
        """A lone series' direction. Its label may be a title, in which few words are one."""
        if series.label and self.names_time:
            return
        titles = self.grid.preamble
        keyed = [line for line in titles if re.match(r"\W*(?:comp|dir|orient|chan)", line, re.I)]
        found = [direction_in_title(line) for line in (series.label, *titles[-1:], *keyed)]
        doubtful = any(re.search(r"\bvertical|\b(?-i:UP|V|Z)\W*$", t, re.I) for t in titles)
        doubtful |= is_scaled_up(self.document.name) and not any(map(is_scaled_up, titles))
        series.label = next(filter(None, found), "")
        series.vertical = is_vertical(series.label)
        if doubtful and series.vertical is None:
            series.remarks.append("maybe_vertical")

    def unclear(self, cause: str) -> InputError:
        names = ["x", "y", "z"] if self.table.shape[1] != 2 else ["x", "y"]
        if evidence.rises(self.complete_rows()[:, 0]):
            names = ["time", *["skip"] * min(self.table.shape[1] - 2, 6)]
            names.insert(1, "x")
        hint = (
            f"Say which: {self.hints.option('columns', 'wrapped')}, or a name for each column, "
            f"such as {self.hints.option('columns', '[' + ', '.join(names) + ']')}."
        )
        return self.document.error(cause, hint=hint)

    def filled(self) -> Array:
        return self.table[~np.isnan(self.table)]

    def complete_rows(self) -> Array:
        return self.table[~np.isnan(self.table).any(axis=1)]

    def refuse_other_kinds(self) -> None:
        """Go by the column names, else by the title, else by the file's name."""
        roles = [column.role for column in self.header or ()]
        kind = self.stated.kind
        if "a spectrum" in roles:
            kind = "a spectrum"
        elif others := [role for role in roles if role in ("velocity", "displacement")]:
            kind = None if "channel" in roles else others[0]
        elif kind is None and not self.stated.unit and "acc" not in self.document.name.lower():
            words = re.split(r"[\W_\d]+(?<!t2)", self.document.name.lower())
            for pattern, named in _NAMED_KINDS.items():
                if any(re.fullmatch(pattern, word) for word in words):
                    kind = f"{named}, by its name"
        if kind:
            option = self.hints.option("columns")
            raise self.document.other(
                kind, f"If it is acceleration, name its columns with {option}."
            )

    def refuse_one_sign(self, values: Array) -> None:
        """A few values may be a pulse, but that starts from rest."""
        varied = len(values) >= MIN_ROWS and values.min() >= 0 and np.ptp(values) > 0
        if varied or (0 < len(values) < MIN_ROWS and values.min() > 0):
            raise self.document.other(
                "values that are never negative, like a spectrum or a list",
                f"If it is acceleration, name its columns with {self.hints.option('columns')}.",
            )

    def given_columns(self) -> list[Column]:
        names, width = self.hints.columns or (), self.table.shape[1]
        if len(names) != width:
            raise self.document.error(
                f"has {width} columns, and {self.hints.option('columns')} names {len(names)}"
            )
        columns = []
        for index, name in enumerate(names):
            unit = self.header[index].unit if self.header else None
            role = name.lower() if name.lower() in ("time", "skip") else "channel"
            values = self.complete_rows()[:, index]
            if role == "channel" and len(values) >= MIN_ROWS and evidence.even_step(values):
                raise self.document.error(
                    f"column {index + 1} rises evenly, so it is not the acceleration '{name}'",
                    hint="Name it 'time' or 'skip'.",
                )
            columns.append(Column(role, name, unit))
        return columns

    def find_time(self, columns: list[Column]) -> None:
        """Mark the columns that only rise. Whole numbers count rows, and give no step."""
        for index, column in enumerate(columns):
            values = self.table[:, index][~np.isnan(self.table[:, index])]
            if column.role == "time" and column.label.upper() == "T" and index > 0:
                column.role = "time" if evidence.rises(values) else "channel"
            if column.role != "channel" or len(columns) == 1 or not evidence.rises(values):
                continue
            if index == 0 or len(values) >= MIN_ROWS:
                counter = (evidence.even_step(values) or 0) > MAX_DT and not column.unit
                column.role = "skip" if counter else "time"

    def pairs_step(self) -> float | None:
        """The step, if time and acceleration alternate along rows of several pairs."""
        values, width = self.filled(), self.table.shape[1]
        if width < 4 or width % 2 or len(values) % 2 or len(values) < MIN_ROWS:
            return None
        return evidence.even_step(values[::2]) if (np.diff(values[::2]) > 0).all() else None

    def wrapped(self) -> list[Series]:
        table, dt = self.table, self.pairs_step()
        if dt:
            table = table[:, 1::2]
        elif len(table) >= MIN_ROWS and table.shape[1] > 1 and evidence.rises(table[:, 0]):
            step = self.step(table[:, 0], None)
            table = table[:, 1:]
            dt = step / table.shape[1] if step < 1 else None
        values = filled_part(self.document, self.grid, table.ravel(), table.shape[1])
        check_length(self.document, self.stated.count, len(values), table.shape[1])
        if not self.hints.columns:
            self.refuse_one_sign(values)
        values = values[: self.stated.count]
        return [Series(values, self.stated.unit, self.agreed(dt), remarks=self.remarks)]

    def channels(self, columns: list[Column]) -> list[Series]:
        if self.short_end or (self.document.open_ended and self.ends_first_in_last_row()):
            last = int(self.grid.indices[-1])
            raise self.document.error("is truncated: its last row is short", last)
        parts = {
            index: filled_part(self.document, self.grid, self.table[:, index])
            for index, column in enumerate(columns)
            if column.role in ("time", "channel")
        }
        data = [index for index in parts if columns[index].role == "channel"]
        if not data:
            raise self.document.other("only times or row numbers")
        if (longest := max(len(parts[index]) for index in data)) < len(self.table):
            line = int(self.grid.indices[longest])
            raise self.document.error("a cell is empty where a number should be", line)
        check_length(self.document, self.stated.count, longest)
        times = [index for index in parts if index not in data]
        if times and not self.hints.columns and evidence.even_step(parts[times[0]]) is None:
            self.refuse_one_sign(parts[data[0]])
        steps = {
            index: self.agreed(self.step(parts[index], columns[index].unit)) for index in times
        }
        # Each channel goes with the nearest time column to its left.
        dts = {
            index: steps[max((t for t in times if t < index), default=times[0])]
            if times
            else self.agreed(None)
            for index in data
        }
        dt = dts[data[0]] or self.hints.dt or (self.hints.entry and self.hints.entry.dt)
        if dt and not self.hints.columns and len(data) <= _MAX_COMPARED:
            data = self.without_integrals(data, parts, columns, dt)
        if not times and self.table.shape[1] == 1 and len(set(np.diff(self.grid.indices))) > 1:
            self.remarks.append("rows_skipped")
        explicit = bool(self.hints.columns) and len(data) <= 2
        series = []
        for index in data:
            column = columns[index]
            # Headers such as 1, 2, 3 count the channels. Other numbers are azimuths.
            vertical = None if column.label in ("1", "2", "3") else is_vertical(column.label)
            named = len(data) > 1 or vertical is not None
            series.append(
                Series(
                    values=parts[index],
                    unit=self.unit(column),
                    dt=dts[index],
                    label=column.label if named else "",
                    vertical=bool(vertical) if explicit and named else vertical,
                    remarks=list(self.remarks),
                )
            )
        return series

    def ends_first_in_last_row(self) -> bool:
        return bool(np.isnan(self.table[-1, -1]) and not np.isnan(self.table[-2:, -1]).all())

    def without_integrals(
        self, data: list[int], parts: dict[int, Array], columns: list[Column], dt: float
    ) -> list[int]:
        found = evidence.integrals([parts[index] for index in data], dt)
        if found is None or len(found) == len(data):
            raise self.unclear("has a column that may be velocity or displacement")
        if found:
            self.remarks.append("integrals_left_out")
        return [index for position, index in enumerate(data) if position not in found]

    def unit(self, column: Column) -> str | None:
        if kind := kind_of_unit(column.unit or ""):
            raise self.document.other(kind, f"Its header gives the unit as '{column.unit}'.")
        unit = canonical_unit(column.unit or "")
        if unit is None and re.search(r"[/\d].*[sg]|[sg].*[/\d]", column.unit or "", re.I):
            raise self.document.error(
                f"'{column.unit}' is not a known unit of acceleration",
                hint="Correct or remove it in the header.",
            )
        return unit or self.stated.unit

    def step(self, times: Array, unit: str | None) -> float:
        step = evidence.even_step(times)
        if step is not None:
            return step / 1000 if (unit or "").lower() in ("ms", "msec") else step
        if len(times) < 2:
            raise self.document.error("has only one sample")
        steps = np.diff(times)
        usual = float(np.median(steps))
        row = int(np.abs(steps - usual).argmax())
        raise self.document.error(
            f"is unevenly sampled: time goes from {times[row]:g} to {times[row + 1]:g}, and the "
            f"usual step is {usual:.4g}",
            int(self.grid.indices[row + 1]),
            "Resample it. If the times are only rounded, name their column 'skip' with "
            f"{self.hints.option('columns')} and give {self.hints.option('dt')}.",
        )

    def agreed(self, dt: float | None) -> float | None:
        stated, steps = self.stated.dt, self.stated.steps
        if steps and not stated:
            chosen = dt or self.hints.dt or 0
            if not any(math.isclose(chosen, step, rel_tol=0.01) for step in steps):
                shown = " and ".join(f"{step:g} s" for step in sorted(set(steps))[:5])
                raise self.document.error(
                    f"states several time steps: {shown}",
                    hint=f"Say which is that of its samples with {self.hints.option('dt')}.",
                )
            self.remarks += [] if dt else ["several_steps"]
        in_name = re.search(r"(?<![a-z])dt[_=]?(0[.p]\d+)", self.document.name.lower())
        if in_name and self.hints.dt and not (dt or stated):
            named = float(in_name[1].replace("p", "."))
            self.remarks += [] if math.isclose(named, self.hints.dt) else ["several_steps"]
        if dt and stated and not math.isclose(dt, stated, rel_tol=0.01):
            raise self.document.error(f"states a step of {stated:g} s, and its times have {dt:g} s")
        return dt or stated
