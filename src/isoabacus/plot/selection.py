"""Finds the demand and the systems that a plot is asked for, or says why it cannot."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from isoabacus.describe.cautions import one_direction_note
from isoabacus.describe.datasets import Quantity, Where
from isoabacus.describe.sweeps import Sweep, Systems, sweeps_of
from isoabacus.describe.text import capital
from isoabacus.errors import InputError, suggest
from isoabacus.notices import data_label
from isoabacus.plot.canvas import Canvas, Pen
from isoabacus.results import Results
from isoabacus.study.config import Study
from isoabacus.study.engineering.parameters import own_parameters, stand_ins_in

Values = float | str | Sequence[float | str]
"""One value of a parameter, or several, which each get a curve. Text has a unit: "3962 mm"."""

MOST_CURVES = 7
_NEEDS = {
    "hazard": "a `hazard`",
    "fragility": "`limit_states`",
    "reliability": "`limit_states` and a `hazard`",
    "abacus": "`limit_states` and a `hazard`",
    "spectra": "`spectra`",
}


def dataset_of(results: Results, name: str) -> xr.Dataset:
    """One of the result files, which the study must have."""
    if not isinstance(results, Results):
        kind = type(results).__name__
        raise InputError(f"a plot takes the results, not a {kind}", hint="Use `open_results`.")
    if (dataset := results.datasets.get(name)) is None:
        needs = f", and its config needs {_NEEDS[name]}" if name in _NEEDS else ""
        raise InputError(f"the results lack {name}.nc", hint=f"Run the study to its end{needs}.")
    return dataset


def based_on(results: Results) -> str:
    """Such as "Based on synthetic records.", or nothing when all inputs are real."""
    return f"Based on {label}." if (label := data_label(results.notices)) else ""


def positions(sweep: Sweep, given: Any) -> tuple[int, ...]:
    """Where the values that the user gave lie among those of the study."""
    hint = f"Choose from: {', '.join(map(sweep.cell, range(len(sweep.values))))}."
    values = np.ravel(given)
    if values.dtype.kind not in "iuf" or not values.size:
        raise InputError(f"{sweep.name} takes a number or a list, not {given!r}", hint=hint)
    gaps = np.abs(np.subtract.outer(values, sweep.values))
    for value, gap in zip(values, gaps.min(axis=1), strict=True):
        if not gap <= 1e-6 * min(abs(value), np.abs(sweep.values).max()):
            raise InputError(f"the results have no {sweep.name} of {value:.12g}", hint=hint)
    return tuple(dict.fromkeys(gaps.argmin(axis=1).tolist()))


class Selection:
    """One demand of a result file, and the systems to draw.

    `among` names the demands that can be drawn, if not all can. The first is the default.
    """

    def __init__(
        self, results: Results, file: str, demand: str | None, among: Sequence[str] | None = None
    ) -> None:
        self.results, self.data = results, dataset_of(results, file)
        if not isinstance(results.study, Study):
            hint = "Its plots are in `isoabacus.safety_factor.plot`."
            raise InputError("a safety-factor study has no time histories", hint=hint)
        self.study = results.study
        self.sweeps = sweeps_of(self.data, self.study)
        held = self.data.variables["demand"].values.tolist() if "demand" in self.data.dims else []
        names = list(among or held)
        if demand is None:
            demand = next((name for name in names if name in self.study.limit_states), names[0])
        declared = {each.name: each for each in self.study.structure.demands}
        if demand not in names:
            lack = "limit states for" if demand in declared else "demand"
            raise InputError(
                f"the study has no {lack} '{demand}'", hint=suggest(str(demand), names)
            )
        self.demand = Quantity(demand, declared[demand].units, declared[demand].long_name)
        self.where: Where = {"demand": held.index(demand)} if held else {}
        self._title = ""

    def ranked(self) -> list[Sweep]:
        """The swept parameters, from the one that changes the demand most."""
        if self.results.demand is None:
            return self.sweeps
        order = [s.name for s in Systems(self.results.demand, self.study).ranked(self.demand.name)]
        return sorted(self.sweeps, key=lambda s: order.index(s.name) if s.name in order else -1)

    def as_parameters(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """With the model's own parameters for what stands for them, and numbers for quantities."""
        known = {*self.study.swept, *self.study.fixed, *stand_ins_in(self.study)}
        found: dict[str, Any] = {}
        for name, value in given.items():
            own = self.parameter_for(name)
            if own != name and own in given:
                raise InputError(f"'{name}' stands for '{own}', which is given too")
            if name in known and np.size(value):
                values = [
                    own_parameters({name: each}, self.study)[own]
                    for each in np.ravel(np.array(value, object))
                ]
                value = values if np.ndim(value) else values[0]
            found[own] = value
        return found

    def parameter_for(self, name: str) -> str:
        """Such as "isolation_period" for "radius"."""
        stand_in = stand_ins_in(self.study).get(name)
        return stand_in.parameter if stand_in else name

    def systems(
        self, given: Mapping[str, Any], along: str = "", several: bool = True
    ) -> list[tuple[Where, str]]:
        """The position and the name of each curve. The parameter `along` is left whole.

        Without `several`, only a list gives more than one curve.
        """
        given = self.as_parameters(given)
        self._check_others(given)
        sweeps = [sweep for sweep in self.sweeps if sweep.name != along]
        if along in given:
            raise InputError(f"'{along}' runs along the x axis, so it has no value to choose")
        varied = [s.name for s in sweeps if np.ndim(given.get(s.name, 0))]
        free = [s.name for s in sweeps if s.name not in given and len(s.values) > 1]
        if several and free and not varied:
            varied = [next(s.name for s in self.ranked() if s.name in free)]
        chosen = [
            replace(sweep, shown=positions(sweep, given[sweep.name]))
            if sweep.name in given
            else sweep.thinned(MOST_CURVES if sweep.name in varied else 1)
            for sweep in sweeps
        ]
        self._title = ", ".join(s.full_label(s.shown[0]) for s in chosen if s.name not in varied)
        # A lone curve is named too, for when a second plot on its Axes takes the title away.
        naming = varied or [sweep.name for sweep in chosen if len(sweep.values) > 1]
        found = []
        for picks in itertools.product(*(sweep.shown for sweep in chosen)):
            pairs = list(zip(chosen, picks, strict=True))
            name = ", ".join(sweep.full_label(k) for sweep, k in pairs if sweep.name in naming)
            found.append((self.where | {sweep.name: k for sweep, k in pairs}, capital(name)))
        return found

    def curves(
        self, ax: Axes | None, given: Mapping[str, Any], along: str = ""
    ) -> tuple[Canvas, list[tuple[Where, Pen]]]:
        """The canvas, and the systems with their pens. A refusal leaves no empty figure."""
        places, names = zip(*self.systems(given, along), strict=True)
        canvas = Canvas(ax)
        return canvas, list(zip(places, canvas.pens(names), strict=True))

    def one_system(self, given: Mapping[str, Any]) -> Where:
        """The system of a plot whose colours stand for something else."""
        if listed := [name for name, value in given.items() if np.size(value) > 1]:
            raise InputError(f"this plot shows one system, so '{listed[0]}' takes one value")
        single = {name: np.ravel(v)[0] if np.size(v) else v for name, v in given.items()}
        return self.systems(single, several=False)[0][0]

    def finish(self, canvas: Canvas, legend: bool, of_demand: bool = True) -> Axes:
        """Name the system in the title, and put the cautions over the legend."""
        cautions = []
        if legend:
            names = [self.demand.name] * of_demand
            cautions = [based_on(self.results), one_direction_note(self.study, names)]
        return canvas.finish(self._title, legend, " ".join(filter(None, cautions)))

    def _check_others(self, given: Mapping[str, Any]) -> None:
        """A parameter that is not swept may be given only at the one value that it has."""
        swept = [sweep.name for sweep in self.sweeps]
        for name in (name for name in given if name not in swept):
            if name in self.study.sampled:
                raise InputError(f"'{name}' is sampled in this study, so it has no value to choose")
            if name in self.data.coords and name in self.study.swept:
                positions(Sweep(name, "", (self.data[name].item(),)), given[name])
            elif name in self.study.fixed:
                positions(Sweep(name, "", (self.study.fixed[name],)), given[name])
            else:
                hint = suggest(name, swept or self.study.fixed)
                raise InputError(f"the study has no parameter '{name}'", hint=hint)


def limited_demands(dataset: xr.Dataset) -> list[str]:
    """The demands that have limit states in a result file."""
    return list(dict.fromkeys(np.ravel(dataset.variables.get("limit_demand", [])).tolist()))
