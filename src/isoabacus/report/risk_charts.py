"""Figures of risk: reliability against the targets, demand hazard curves and abacuses."""

import numpy as np
import xarray as xr

from isoabacus.report.chart import (
    GREY,
    INK,
    Band,
    Chart,
    Key,
    Line,
    Mark,
    Panel,
    Rule,
    Scale,
    band_key,
    key,
)
from isoabacus.report.demand_charts import rows_of_demands
from isoabacus.report.facets import Where, arrange
from isoabacus.report.text import capital
from isoabacus.report.view import (
    Quantity,
    Systems,
    at,
    bounds,
    design_life,
    interval_name,
    limit_states,
    quantities,
    status_note,
    target_text,
)

_LEAST_PROBABILITY = 1e-8
_RATES = (1e-6, 0.3)
_PAST_TARGET = 4
"""An abacus goes on to a probability this many times below its target."""


def reliability_chart(reliability: xr.Dataset, systems: Systems, which: Quantity) -> Chart:
    """The probability of exceeding each of one demand's limit states, beside its target."""
    facets, states = arrange(systems.ranked(which.name)), limit_states(reliability, which.name)
    targets = reliability["target"].values[states]
    floor = np.fmin.reduce(targets / 10, initial=_LEAST_PROBABILITY)
    x = Scale(which.label)
    y = Scale(f"Probability {design_life(reliability)}", True, high=1.0, floor=float(floor))

    def panel(where: Where, title: str) -> Panel:
        marks: list[Mark] = []
        statuses = []
        for system, colour in facets.series(where):
            threshold = at(reliability, "threshold", system)[states]
            probability = at(reliability, "probability", system)[states]
            low, high = (edge[states] for edge in bounds(reliability, "probability", system))
            marks += [
                Band(threshold, low, high, colour)
                if len(states) > 1
                else Line([threshold[0]] * 2, [low[0], high[0]], colour, width=0.6),
                Line(threshold, probability, colour, marker="o", size=2),
                Line(threshold, targets, INK, "", "v", hollow=True, size=4),
            ]
            statuses += at(reliability, "status", system)[states].tolist()
        return Panel(x, y, marks, title, status_note("probability", statuses))

    legend = [*facets.legend(), band_key(interval_name(reliability))]
    caption = "The probability of exceeding each limit state at least once in the design life."
    if np.isfinite(targets).any():
        legend.append(Key("Target", Line((), (), INK, "", "v", hollow=True, size=4)))
        caption += " A system passes where it lies below the target."
    title = f"Reliability: {which.long_name}"
    return Chart(
        f"reliability_{which.name}", title, facets.grid(panel), legend, caption, facets.footnote()
    )


def demand_hazard_chart(reliability: xr.Dataset, systems: Systems) -> Chart:
    """The annual rate of exceeding any value of every demand."""
    y = Scale("Annual rate", True, *_RATES)

    def panel(which: Quantity, series: list[tuple[Where, str]], title: str) -> Panel:
        marks: list[Mark] = []
        for system, colour in series:
            value, rate = (at(reliability, n, system) for n in ("demand_value", "demand_hazard"))
            inside = (rate > _RATES[0]) & (rate < _RATES[1])
            # One more point at each end takes a curve to the frame.
            inside = np.convolve(inside, [1, 1, 1], "same") > 0
            low, high = bounds(reliability, "demand_hazard", system)
            marks += [
                Band(value[inside], low[inside], high[inside], colour),
                Line(value[inside], rate[inside], colour),
            ]
        empty = sum(not np.size(mark.x) for mark in marks if isinstance(mark, Line))
        note = f"No curve in this range ({empty} of {len(series)})" if empty else ""
        return Panel(Scale(which.label, True), y, marks, title, note)

    rows, legend, footnote = rows_of_demands(systems, panel)
    return Chart(
        "demand_hazard",
        "Demand hazard curves",
        rows,
        [*legend, band_key(interval_name(reliability))],
        "How often each value of a demand is exceeded. A curve levels off at the rate of "
        "collapse, where there is one.",
        footnote,
    )


def abacus_chart(
    abacus: xr.Dataset, reliability: xr.Dataset, systems: Systems, which: Quantity
) -> Chart:
    """The size that each probability asks for, with the design value at the target."""
    facets = arrange(systems.ranked(which.name))
    demand, states = quantities(abacus).index(which), limit_states(reliability, which.name)
    target, by_line = (
        float(abacus["target_probability"][demand]),
        abacus.attrs["method"] != "direct",
    )
    grid = abacus["probability"].values
    lowest = 1e-4 if np.isnan(target) else target / _PAST_TARGET
    drawn = slice(max(int(np.searchsorted(grid, lowest, "right")) - 1, 0), None)
    x = Scale(which.label, low=0.0)
    y = Scale(f"Probability {design_life(abacus)}", True, min(max(lowest, float(grid[0])), 0.1))

    def marks_of(system: Where, colour: str) -> list[Mark]:
        here = system | {"demand": demand}
        low, high = (edge[drawn] for edge in bounds(abacus, "design_curve", here))
        curve = at(abacus, "design_curve", here)[drawn]
        marks: list[Mark] = [
            Band(grid[drawn], low, high, colour, sideways=True),
            Line(curve, grid[drawn], colour, ":" if by_line else "-"),
        ]
        if states:
            threshold = at(reliability, "threshold", system)[states]
            probability = at(reliability, "probability", system)[states]
            marks.append(Line(threshold, probability, colour, "", "o", size=2))
            if by_line and (fitted := threshold[probability > 0]).size:
                ends = fitted[[0, -1]]
                line = at(abacus, "intercept", here) + at(abacus, "slope", here) * ends
                marks.append(Line(ends, np.exp(line), colour))
        value = at(abacus, "design_value", here)
        return [*marks, Line([value], [target], colour, "", "D", hollow=True, size=3.6)]

    def panel(where: Where, title: str) -> Panel:
        series = facets.series(where)
        marks = [mark for pair in series for mark in marks_of(*pair)]
        statuses = [at(abacus, "design_status", s | {"demand": demand}) for s, _ in series]
        return Panel(
            x, y, [Rule("y", target), *marks], title, status_note("design value", statuses)
        )

    legend = [*facets.legend(), band_key(interval_name(abacus))]
    legend += [key("Limit states", GREY, "", "o")] if states else []
    legend += [key("Extrapolated", GREY, ":")] if by_line else []
    if np.isfinite(target):
        legend += [
            Key(f"Target, {target_text(target, abacus)}", Rule("y", target)),
            Key("Design value", Line((), (), GREY, "", "D", hollow=True, size=3.6)),
        ]
    curve = "line fitted through the limit states" if by_line else "demand hazard curve"
    return Chart(
        f"abacus_{which.name}",
        f"Design abacus: {which.long_name}",
        facets.grid(panel),
        legend,
        capital(
            f"go across from the accepted probability to the {curve}, and read the size below."
        ),
        facets.footnote(),
    )
