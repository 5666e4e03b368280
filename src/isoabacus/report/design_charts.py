"""Figures along a swept parameter: design curves, and uniform-rate spectra with their ratios."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from isoabacus.report.chart import (
    GREY,
    Band,
    Chart,
    Key,
    Line,
    Mark,
    Panel,
    Rule,
    Scale,
    band_key,
)
from isoabacus.report.facets import Sweep, Where, arrange
from isoabacus.report.text import listed, words
from isoabacus.report.view import (
    Quantity,
    Systems,
    at,
    bounds,
    interval_name,
    quantities,
    status_note,
    target_text,
    wants_log,
)


@dataclass(frozen=True)
class _Curves:
    panels: list[list[Panel]]
    legend: list[Key]
    footnote: str


def _along(
    dataset: xr.Dataset,
    variable: str,
    status: str,
    which: Quantity,
    axis: Sweep,
    others: Sequence[Sweep],
    y: Scale,
    rules: Sequence[Rule] = (),
) -> _Curves:
    """One variable and its interval along `axis`, spread over the other parameters."""
    facets, order = arrange(others), np.argsort(axis.values)
    positions = np.array(axis.values)[order]
    x = Scale(axis.heading, wants_log(positions) and positions[0] > 0)

    def panel(where: Where, title: str) -> Panel:
        marks: list[Mark] = [*rules]
        statuses = []
        for system, colour in facets.series(where | {"demand": quantities(dataset).index(which)}):
            low, high = (edge[order] for edge in bounds(dataset, variable, system))
            values = at(dataset, variable, system)[order]
            marks += [
                Band(positions, low, high, colour),
                Line(positions, values, colour, marker="o", size=2),
            ]
            statuses += at(dataset, status, system).tolist()
        return Panel(x, y, marks, title, status_note("value", statuses))

    legend = [*facets.legend(), band_key(interval_name(dataset))]
    return _Curves(facets.grid(panel), legend, facets.footnote(len(order), "values"))


def design_chart(abacus: xr.Dataset, systems: Systems, which: Quantity) -> Chart | None:
    """The design value along the most influential parameter, if there is a target and a sweep."""
    demand = quantities(abacus).index(which)
    target, ranked = float(abacus["target_probability"][demand]), systems.ranked(which.name)
    # Two values make a poor axis and good colours.
    axes = [s for s in ranked if len(s.values) > 2] or [s for s in ranked if len(s.values) > 1]
    axes.sort(key=lambda sweep: sweep.name in systems.compared)
    if np.isnan(target) or not axes:
        return None
    others = [sweep for sweep in ranked if sweep is not axes[0]]
    log = wants_log(abacus["design_value"].values[demand])
    y = Scale(which.label, log, None if log else 0.0)
    curves = _along(abacus, "design_value", "design_status", which, axes[0], others, y)
    return Chart(
        f"design_{which.name}",
        f"Design curves: {which.long_name}",
        curves.panels,
        curves.legend,
        f"The value that is exceeded with a probability of {target_text(target, abacus)}.",
        f"For a probability of {target_text(target, abacus)}. {curves.footnote}".strip(),
    )


def spectra_charts(spectra: xr.Dataset, systems: Systems, which: Quantity) -> list[Chart]:
    """One demand's uniform-rate spectra, and their ratio to the reference system if asked for."""
    ranked = systems.ranked(which.name)
    axis = next(sweep for sweep in ranked if sweep.name == spectra.attrs["along"])
    rates = Sweep("rate", "per year", tuple(spectra["rate"].values.tolist()))
    others = [sweep for sweep in ranked if sweep is not axis]
    # The rate always has a place, and takes the colours unless the figure compares systems.
    others.insert(1 if "ratio" in spectra else 0, rates)
    often = f"exceeded {listed(f'{rate:g}' for rate in rates.values)} times a year"
    curves = _along(spectra, "spectrum", "status", which, axis, others, Scale(which.label, low=0.0))
    charts = [
        Chart(
            f"spectra_{which.name}",
            f"Uniform-rate spectra: {which.long_name}",
            curves.panels,
            curves.legend,
            f"The value that is {often}.",
            curves.footnote,
        )
    ]
    if "ratio" in spectra:
        reference = words(spectra.attrs["ratio_to"])
        y, unity = Scale(f"Ratio to {reference}"), [Rule("y", 1.0, GREY)]
        curves = _along(spectra, "ratio", "status", which, axis, others, y, unity)
        caption = f"The value that is {often}, over that of the system with {reference}."
        title = f"Ratio of uniform-rate spectra: {which.long_name}"
        charts.append(
            Chart(
                f"ratio_{which.name}", title, curves.panels, curves.legend, caption, curves.footnote
            )
        )
    return charts
