"""Figures of what goes into a study: its records and its hazard."""

import math

import numpy as np
import xarray as xr

from isoabacus.hazard.curve import available_tails, hazard_curve
from isoabacus.report.chart import (
    GREY,
    INK,
    Chart,
    Key,
    Line,
    Mark,
    Panel,
    Rule,
    Scale,
    Shade,
    colours,
    in_rows,
    key,
)
from isoabacus.report.facets import WRAPPED, Sweep
from isoabacus.report.text import counted, listed, words
from isoabacus.report.view import intensity_label

_MOST_RECORDS = 200
_CROWDED = 40


def records_chart(records: xr.Dataset) -> Chart:
    """The records' response spectra, before scaling."""
    periods, count = records["spectral_period"].values, records.sizes["record"]
    shown = np.unique(np.linspace(0, count - 1, min(count, _MOST_RECORDS)).round().astype(int))
    accent, pale = colours(1)[0], "#bdbdbd"

    def panel(measure: str, x: Scale, y: Scale) -> Panel:
        spectra = records[measure].values
        # One line with gaps draws much faster than a line for each record.
        gapped = np.pad(spectra[shown], ((0, 0), (0, 1)), constant_values=np.nan).ravel()
        marks: list[Mark] = [Line(np.tile([*periods, np.nan], len(shown)), gapped, pale, width=0.4)]
        low, median, high = np.percentile(spectra, [16, 50, 84], axis=0)
        marks += [Line(periods, edge, accent, "--", width=0.9) for edge in (low, high)]
        return Panel(x, y, [*marks, Line(periods, median, accent, width=1.6)])

    first, last = float(periods[0]), float(periods[-1])
    panels = [
        panel("sa", Scale("Period (s)", True, first, last), Scale(intensity_label("sa"), True)),
        panel("sd", Scale("Period (s)", False, 0, last), Scale(intensity_label("sd"), low=0)),
    ]
    left_out = f"Draws {len(shown)} of the {count:,} records; the percentiles are of them all."
    return Chart(
        "records",
        f"Response spectra of {counted(count, 'record')}",
        [panels],
        [
            key("Each record", pale),
            key("Median", accent),
            key("16th and 84th percentiles", accent, "--"),
        ],
        "Pseudo-acceleration and displacement at 5% damping, before scaling. "
        "A pair of components is drawn as its quadratic mean.",
        left_out if len(shown) < count else "",
    )


def hazard_chart(hazard: xr.Dataset, levels: np.ndarray | None) -> Chart:
    """The source's points and the curve through them, continued by each tail."""
    periods = Sweep("period", "s", tuple(hazard["period"].values.tolist())).thinned(WRAPPED)
    in_use, measure = hazard.attrs["tail"], hazard.attrs["measure"]
    tails = max((available_tails(hazard, period) for period in periods.values), key=len)
    shades = dict(zip(tails, colours(len(tails)), strict=True))
    averaged = not np.allclose(
        hazard["source_rate"], hazard["source_mean_rate"], atol=0, equal_nan=True
    )
    curves = [hazard_curve(hazard, periods.values[k]) for k in periods.shown]
    ends = [end for curve in curves for end in (*curve.intensity([0.1, 1e-6]), *curve.data_range)]
    x = Scale(intensity_label(measure), True, min(ends) / 1.3, max(ends) * 1.3)
    rates = hazard["source_rate"]
    bottom, top = np.clip([rates.min() / 3, rates.max() * 3], [1e-10, 1], [1e-7, 100])
    y = Scale("Annual rate of exceedance", True, float(bottom), float(top))

    def panel(row: int) -> Panel:
        period = periods.values[row]
        low, high = hazard_curve(hazard, period).data_range
        im = np.unique([*np.geomspace(min(ends) / 1.3, max(ends) * 1.3, 80), high, high * 1.0001])
        marks: list[Mark] = [Shade(0, low), Shade(high, math.inf)]
        if levels is not None:
            marks += [Rule("x", level, GREY, ":") for level in (levels[0], levels[-1])]
        for tail in available_tails(hazard, period):
            beyond = im if tail == in_use else im[im >= high]
            rate = hazard_curve(hazard, period, tail).rate(beyond)
            marks.append(Line(beyond, rate, shades[tail], "-" if tail == in_use else "--"))
        points = hazard["source_im"].values[row]
        size = 3.4 if np.isfinite(points).sum() < _CROWDED else 1.2
        marks.append(Line(points, rates.values[row], INK, "", "o", hollow=True, size=size))
        if averaged:
            marks.append(
                Line(points, hazard["source_mean_rate"].values[row], INK, "", "o", size=1.3)
            )
        return Panel(x, y, marks, periods.label(row) if measure != "pga" else "")

    legend = [Key("The source's points", Line((), (), INK, "", "o", hollow=True))]
    legend += [key("Their mean over its uncertainty", INK, "", "o")] if averaged else []
    legend += [
        key(
            f"Tail: {words(tail)}{' (in use)' * (tail == in_use)}",
            shade,
            "-" if tail == in_use else "--",
        )
        for tail, shade in shades.items()
    ]
    legend.append(Key("Outside the source's points", Shade(0, 0)))
    legend += [key("Lowest and highest level simulated", GREY, ":")] if levels is not None else []
    left_out = (
        f"Shows {len(periods.shown)} of {len(periods.values)} periods. The tables hold them all."
    )
    return Chart(
        "hazard",
        "Seismic hazard",
        in_rows([panel(row) for row in periods.shown], 4),
        legend,
        "In the grey strips the curve is an extrapolation. Beyond the last point the data do "
        f"not say which of the tails ({listed(map(words, tails))}) is right.",
        left_out if len(periods.shown) < len(periods.values) else "",
    )
