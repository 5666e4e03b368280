"""The swept parameters of a study, and which of them matter most."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from isoabacus.describe.datasets import quantities
from isoabacus.describe.derived import in_a_catalogue
from isoabacus.describe.text import capital, quantity, rounded, with_units, words
from isoabacus.study.config import Study
from isoabacus.study.sections.base import StudyBase

_COLLAPSE_WEIGHT = 2.0
"""Half of the runs collapsing matters to a reader about as much as thrice the demand."""


@dataclass(frozen=True)
class Sweep:
    """A swept parameter, and the positions of the values that a figure shows.

    `aliases` are the same values as a catalogue lists them, if it does so differently.
    """

    name: str
    units: str
    values: tuple[float, ...]
    shown: tuple[int, ...] = ()
    aliases: tuple[str, ...] = ()

    def thinned(self, most: int) -> "Sweep":
        """Show values from the least to the greatest, or the middle one alone."""
        order = np.argsort(self.values)
        last = len(order) - 1
        picks = np.linspace(0, last, min(most, len(order))).round() if most > 1 else [last // 2]
        return replace(self, shown=tuple(int(order[int(k)]) for k in picks))

    @property
    def heading(self) -> str:
        """Such as "Pier period (s)"."""
        return with_units(capital(words(self.name)), self.units)

    def label(self, position: int) -> str:
        """Such as "pier period 0.1 s"."""
        return f"{words(self.name)} {quantity(self.text(position), self.units)}"

    def full_label(self, position: int) -> str:
        """Such as "isolation period 3.993 s (R 3.962 m)"."""
        return self.label(position) + self._alias(position)

    def text(self, position: int) -> str:
        """A value to four digits, or to as many as tell it from the others."""
        count = len(set(self.values))
        enough = (n for n in (4, 6) if len({rounded(value, n) for value in self.values}) == count)
        return f"{rounded(self.values[position], next(enough, 12)):.12g}"

    def cell(self, position: int) -> str:
        """A value in a table, such as "3.993 (R 3.962 m)"."""
        return self.text(position) + self._alias(position)

    def _alias(self, position: int) -> str:
        return f" ({self.aliases[position]})" if self.aliases else ""


class Systems:
    """The swept parameters of a study, read from its demand statistics."""

    def __init__(self, demand: xr.Dataset, study: StudyBase) -> None:
        assert isinstance(study, Study)
        self.study, self._demand = study, demand
        self.compared = study.spectra.ratio_to or {}
        self.limited = set(study.limit_states)
        self.demands = quantities(demand)
        self.sweeps = sweeps_of(demand, study)

    def ranked(self, demand: str | None = None) -> list[Sweep]:
        """The swept parameters by their influence on one demand, or on all.

        Those that the study's spectra compare come first.
        """
        chosen = [k for k, each in enumerate(self.demands) if demand in (None, each.name)]
        influence = {name: float(v[chosen].mean()) for name, v in self._influence.items()}
        return by_influence(self.sweeps, influence | dict.fromkeys(self.compared, math.inf))

    def is_slight(self, sweep: Sweep, demand: str) -> bool:
        """Whether a parameter changes a demand by under 10%, on average, over its whole range."""
        position = [each.name for each in self.demands].index(demand)
        return sweep.name not in self.compared and self._influence[sweep.name][position] < 0.1

    @cached_property
    def _influence(self) -> dict[str, np.ndarray]:
        """For each demand, the mean range along a parameter of its logarithm and of collapse."""
        means = self._demand["geometric_mean"]
        logs = np.ma.log(np.ma.masked_invalid(means.values))
        return {
            sweep.name: np.ma.ptp(logs, axis=means.dims.index(sweep.name))
            .reshape(len(self.demands), -1)
            .mean(axis=1)
            .filled(0.0)
            + _COLLAPSE_WEIGHT * self.collapse_range(sweep)
            for sweep in self.sweeps
        }

    def collapse_range(self, sweep: Sweep) -> float:
        """How much a parameter changes the share of collapses, at the highest level."""
        share = self._demand["collapse_share"].isel(im=-1).fillna(0.0)
        return float(np.ptp(share.values, axis=share.dims.index(sweep.name)).mean())


def sweeps_of(dataset: xr.Dataset, study: Study) -> list[Sweep]:
    """The swept parameters, with the values that a result file holds."""
    found = []
    for name in (name for name in study.swept if name in dataset.dims):
        axis = dataset.variables[name]
        values, units = tuple(axis.values.tolist()), axis.attrs.get("units", "")
        found.append(Sweep(name, units, values, aliases=in_a_catalogue(study, name, values)))
    return found


def by_influence(sweeps: Sequence[Sweep], influence: Mapping[str, float]) -> list[Sweep]:
    """The sweeps from the most to the least influential; equals keep the config's order."""
    return sorted(sweeps, key=lambda sweep: -round(influence.get(sweep.name, 0.0), 6))


def rates_of(spectra: xr.Dataset) -> Sweep:
    """The rates of uniform-rate spectra, which a figure treats as one more parameter."""
    return Sweep("rate", "per year", tuple(spectra["rate"].values.tolist()))


def periods_of(hazard: xr.Dataset) -> Sweep:
    """The periods of the hazard curves."""
    return Sweep("period", "s", tuple(hazard["period"].values.tolist()))


def design_axis(ranked: Sequence[Sweep], study: Study) -> Sweep | None:
    """The parameter to draw design values along. Two values make a poor axis and good colours."""
    axes = [s for s in ranked if len(s.values) > 2] or [s for s in ranked if len(s.values) > 1]
    compared = study.spectra.ratio_to or {}
    return min(axes, key=lambda sweep: sweep.name in compared, default=None)
