"""Figures of demand against intensity, and of the fragility curves that follow from it."""

import math
from collections.abc import Callable

import numpy as np
import xarray as xr

from isoabacus.report.chart import (
    GREY,
    MOST_COLOURS,
    Band,
    Chart,
    Key,
    Line,
    Mark,
    Panel,
    Scale,
    band_key,
    colours,
    in_rows,
    key,
)
from isoabacus.report.facets import Where, arrange, by_influence
from isoabacus.report.view import (
    Quantity,
    Systems,
    at,
    bounds,
    interval_name,
    limit_states,
    status_note,
)

_normal_cdf = np.vectorize(lambda u: 0.5 * math.erfc(-u / math.sqrt(2)), otypes=[float])
_METHODS = {
    "probit_regression": "Lognormal curves from a probit regression on the points",
    "mle": "Lognormal curves of greatest likelihood for the counted exceedances",
    "direct": "No curve is fitted: the lines join the probabilities at the levels",
}


def ida_chart(demand: xr.Dataset, systems: Systems, which: Quantity) -> Chart:
    """The median and the 16th and 84th percentiles of one demand, level by level."""
    facets, im = arrange(systems.ranked(which.name)), systems.levels
    log = systems.intensity.log
    y = Scale(which.label, log, None if log else 0.0)

    def panel(where: Where, title: str) -> Panel:
        marks: list[Mark] = []
        faults = set()
        for system, colour in facets.series(where | {"demand": systems.demands.index(which)}):
            low, median, high = (at(demand, name, system) for name in ("p16", "p50", "p84"))
            marks += [Band(im, low, high, colour), Line(im, median, colour, marker="o", size=1.8)]
            if np.isinf(median).any():
                faults.add("A line ends where half of the runs collapse.")
            if at(demand, "non_finite", system).any():
                faults.add("Non-finite runs are left out.")
            if not (median > 0).any():
                faults.add("A median is zero or missing at every level.")
        return Panel(systems.intensity, y, marks, title, " ".join(sorted(faults)))

    caption = "Percentiles over all records and samples at each level."
    if (demand["collapse_share"] > 0).any():
        caption += " A band runs off the top where more than 16% of the runs collapse."
    return Chart(
        f"ida_{which.name}",
        f"Incremental dynamic analysis: {which.long_name}",
        facets.grid(panel),
        [*facets.legend(), key("Median", GREY, marker="o"), band_key("16th to 84th percentile")],
        caption,
        facets.footnote(),
    )


def rows_of_demands(
    systems: Systems, panel: Callable[[Quantity, list[tuple[Where, str]], str], Panel]
) -> tuple[list[list[Panel]], list[Key], str]:
    """A row for each demand, with the legend and the footnote of its systems."""
    facets = arrange(systems.ranked(), panels=1)

    def row(position: int, which: Quantity) -> list[Panel]:
        def made(where: Where, title: str) -> Panel:
            series = facets.series(where | {"demand": position})
            return panel(which, series, "" if position else title)

        return facets.grid(made, wrap=False)[0]

    rows = [row(*pair) for pair in enumerate(systems.demands)]
    if len(rows[0]) == 1:
        rows = in_rows([only for (only,) in rows], 2 if len(rows) == 4 else 3)
    return rows, facets.legend(), facets.footnote()


def dispersion_chart(demand: xr.Dataset, systems: Systems) -> Chart:
    """The dispersion of every demand, level by level."""

    def panel(which: Quantity, series: list[tuple[Where, str]], title: str) -> Panel:
        values = [(at(demand, "dispersion", system), colour) for system, colour in series]
        marks: list[Mark] = [Line(systems.levels, v, c, marker="o", size=1.8) for v, c in values]
        empty = sum(bool(np.isnan(v).all()) for v, _ in values)
        note = f"Too few runs respond and stand ({empty} of {len(values)})" if empty else ""
        return Panel(
            systems.intensity, Scale(f"Dispersion of {which.long_name}", low=0), marks, title, note
        )

    rows, legend, footnote = rows_of_demands(systems, panel)
    caption = "Standard deviation of ln(demand), over the runs that respond and do not collapse."
    return Chart(
        "dispersion",
        "Dispersion of the demands",
        rows,
        legend,
        caption,
        footnote,
    )


def collapse_chart(demand: xr.Dataset, systems: Systems) -> Chart:
    """The share of runs that collapse, among the systems that it depends on most."""
    spread = {sweep.name: systems.collapse_range(sweep) for sweep in systems.sweeps}
    facets = arrange(by_influence(systems.sweeps, spread))
    y = Scale("Share of runs that collapse", low=-0.03, high=1.03)

    def panel(where: Where, title: str) -> Panel:
        marks: list[Mark] = [
            Line(systems.levels, at(demand, "collapse_share", system), colour, marker="o", size=1.8)
            for system, colour in facets.series(where)
        ]
        return Panel(systems.intensity, y, marks, title)

    caption = "A collapse counts as exceeding every limit state."
    return Chart(
        "collapse", "Collapses", facets.grid(panel), facets.legend(), caption, facets.footnote()
    )


def fragility_chart(fragility: xr.Dataset, systems: Systems, which: Quantity) -> Chart:
    """The points, curves and intervals of one demand's limit states."""
    facets, im = arrange(systems.ranked(which.name), colour=False), systems.levels
    every = limit_states(fragility, which.name)
    picks = np.linspace(0, len(every) - 1, min(len(every), MOST_COLOURS)).round().astype(int)
    shades = dict(zip([every[k] for k in picks], colours(len(picks)), strict=True))
    method = fragility.attrs["method"]
    log = systems.intensity.log
    fine = np.geomspace(im[0], im[-1], 60) if log else np.linspace(im[-1] / 100, im[-1], 50)
    y = Scale("Probability of exceedance", low=-0.03, high=1.03)

    def panel(where: Where, title: str) -> Panel:
        marks: list[Mark] = []
        for state, colour in shades.items():
            here = where | {"limit_state": state}
            median, dispersion = at(fragility, "median", here), at(fragility, "dispersion", here)
            marks.append(Band(im, *bounds(fragility, "curve", here), colour))
            if np.isfinite(median):
                marks.append(
                    Line(fine, _normal_cdf(np.log(fine / median) / dispersion), colour, width=0.9)
                )
            else:
                marks.append(Line(im, at(fragility, "curve", here), colour, width=0.9))
            marks.append(Line(im, at(fragility, "probability", here), colour, "", "o", size=1.6))
        note = status_note("curve", at(fragility, "fit_status", where)[list(shades)])
        return Panel(systems.intensity, y, marks, title, note)

    names = fragility["limit_name"].values
    left_out = f" Shows {len(shades)} of {len(every)} limit states." * (len(shades) < len(every))
    return Chart(
        f"fragility_{which.name}",
        f"Fragility: {which.long_name}",
        facets.grid(panel),
        [*(key(str(names[k]), c) for k, c in shades.items()), band_key(interval_name(fragility))],
        f"{_METHODS[method]}. The bands come from resampling the records.",
        (facets.footnote() + left_out).strip(),
    )
