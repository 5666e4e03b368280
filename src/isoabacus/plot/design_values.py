"""The sizes that a risk asks for: abacuses, design curves and uniform-rate spectra."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from isoabacus.describe.cautions import marked
from isoabacus.describe.datasets import (
    Where,
    at,
    bounds,
    design_life,
    interval_name,
    limit_states,
    status_note,
    target_text,
)
from isoabacus.describe.sweeps import Sweep, design_axis, rates_of
from isoabacus.describe.text import words
from isoabacus.errors import InputError, suggest
from isoabacus.plot.canvas import ALERT, GREY, HOLLOW, POINTS, Canvas, Pen, wants_log
from isoabacus.plot.selection import Selection, Values, dataset_of
from isoabacus.results import Results

_PAST_TARGET = 4
"""An abacus goes on to a probability this many times below its target."""


def abacus(
    results: Results,
    demand: str | None = None,
    *,
    ax: Axes | None = None,
    legend: bool = True,
    **parameters: Values,
) -> Axes:
    """The design abacus: the size, in the demand's units, that each probability asks for.

    The probability is that of exceeding the size in the design life. A diamond is the design
    value at the study's target, and a red cross marks one that must not be used.

    >>> plot.abacus(results, demand="bearing_pier", pier_period=0.1, mass_ratio=0.1)
    """
    chosen, rates = Selection(results, "abacus", demand), dataset_of(results, "reliability")
    data = chosen.data
    canvas, curves = chosen.curves(ax, parameters)
    target, grid = float(at(data, "target_probability", chosen.where)), at(data, "probability", {})
    lowest = 1e-4 if np.isnan(target) else target / _PAST_TARGET
    drawn = slice(max(int(np.searchsorted(grid, lowest, "right")) - 1, 0), None)
    canvas.axis("x", chosen.demand.label, from_zero=True)
    canvas.axis("y", f"Probability {design_life(data)}", True, (np.clip(lowest, grid[0], 0.1), 0.9))
    states, statuses = limit_states(rates, chosen.demand.name), []
    for system, pen in curves:
        low, high = (edge[drawn] for edge in bounds(data, "design_curve", system))
        canvas.band(pen, interval_name(data), grid[drawn], low, high, up=False)
        curve = at(data, "design_curve", system)[drawn]
        threshold, probability = (
            at(rates, n, system)[states] for n in ("threshold", "probability")
        )
        if chosen.study.fragility.reads_a_line:
            fitted = threshold[probability > 0]
            ends = fitted[[0, -1]] if fitted.size else fitted
            line = at(data, "intercept", system) + at(data, "slope", system) * ends
            canvas.curve(pen, ends, np.exp(line))
            canvas.line(pen, "Extrapolated", curve, grid[drawn], linestyle=":")
        else:
            canvas.curve(pen, curve, grid[drawn])
        if states:
            canvas.line(pen, "Limit states", threshold, probability, **POINTS)
        if np.isfinite(target):
            value = at(data, "design_value", system)
            canvas.line(pen, "Design value", value, target, **HOLLOW | {"marker": "D"})
            _cross_out(canvas, value, target, marked(data, system))
        statuses.append(at(data, "design_status", system))
    if np.isfinite(target):
        canvas.rule(Pen(), f"Target, {target_text(target, data)}", "y", target)
    canvas.note(status_note("design value", statuses))
    return chosen.finish(canvas, legend)


def design(
    results: Results,
    demand: str | None = None,
    *,
    along: str | None = None,
    ax: Axes | None = None,
    legend: bool = True,
    **parameters: Values,
) -> Axes:
    """The design value at the study's target, in the demand's units, along a swept parameter.

    `along` names it, and is by default the most influential one that is not given a value.
    A red cross marks a value that must not be used.

    >>> plot.design(results, demand="bearing_pier", along="isolation_period", mass_ratio=0.1)
    """
    chosen = Selection(results, "abacus", demand)
    if np.isnan(at(chosen.data, "target_probability", chosen.where)):
        hint = "Set `design.target`, or draw `plot.abacus`."
        raise InputError(f"the study has no target for '{chosen.demand.name}'", hint=hint)
    swept = {sweep.name: sweep for sweep in chosen.sweeps}
    parameters = chosen.as_parameters(parameters)
    if along is None:
        free = [sweep for sweep in chosen.ranked() if sweep.name not in parameters]
        if (axis := design_axis(free, chosen.study)) is None:
            hint = "Leave one out, or draw `plot.abacus`."
            raise InputError("no swept parameter is left to draw along", hint=hint)
    elif (axis := swept.get(chosen.parameter_for(along))) is None:
        raise InputError(f"the study does not sweep '{along}'", hint=suggest(along, swept))
    canvas, curves = chosen.curves(ax, parameters, axis.name)
    log = wants_log(at(chosen.data, "design_value", chosen.where))
    canvas.axis("y", chosen.demand.label, log, from_zero=True)
    _along(canvas, curves, chosen.data, axis, "design_value")
    return chosen.finish(canvas, legend)


def spectra(
    results: Results,
    demand: str | None = None,
    *,
    rate: Values | None = None,
    ratio: bool = False,
    ax: Axes | None = None,
    legend: bool = True,
    **parameters: Values,
) -> Axes:
    """Uniform-rate spectra: the demand, in its units, that is exceeded `rate` times a year.

    They run along the config's `spectra.along`. `rate` is chosen like a parameter, from
    `spectra.rates`. `ratio=True` divides by the system that `spectra.ratio_to` names.

    >>> plot.spectra(results, demand="ductility", rate=0.002, ratio=True, tilt=[0.01, 0.02])
    """
    chosen = Selection(results, "spectra", demand)
    if ratio and "ratio" not in chosen.data:
        raise InputError("the study has no ratios", hint="Set `spectra.ratio_to`.")
    chosen.sweeps.append(rates_of(chosen.data))
    axis = next(sweep for sweep in chosen.sweeps if sweep.name == chosen.data.attrs["along"])
    given = parameters if rate is None else parameters | {"rate": rate}
    canvas, curves = chosen.curves(ax, given, axis.name)
    label = f"Ratio to {words(chosen.data.attrs['ratio_to'])}" if ratio else chosen.demand.label
    canvas.axis("y", label, from_zero=not ratio)
    _along(canvas, curves, chosen.data, axis, "ratio" if ratio else "spectrum")
    if ratio:
        canvas.rule(Pen(colour=GREY), "", "y", 1.0)
    return chosen.finish(canvas, legend)


def _along(
    canvas: Canvas, curves: list[tuple[Where, Pen]], data: xr.Dataset, axis: Sweep, variable: str
) -> None:
    """One variable and its interval along a swept parameter."""
    order, sized = np.argsort(axis.values), variable == "design_value"
    x, statuses = np.array(axis.values)[order], []
    canvas.axis("x", axis.heading, wants_log(x) and x[0] > 0)
    for system, pen in curves:
        low, high = (edge[order] for edge in bounds(data, variable, system))
        canvas.band(pen, interval_name(data), x, low, high)
        canvas.curve(pen, x, values := at(data, variable, system)[order], marker="o")
        if sized:
            _cross_out(canvas, x, values, marked(data, system)[order])
        statuses += at(data, "design_status" if sized else "status", system).tolist()
    canvas.note(status_note("value", statuses), top=False)


def _cross_out(canvas: Canvas, x: np.ndarray, y: np.ndarray | float, where: np.ndarray) -> None:
    if where.any():
        style = POINTS | {"marker": "x", "size": 2.2, "zorder": 4}
        canvas.line(Pen(colour=ALERT), "Do not use", np.where(where, x, np.nan), y, **style)
