"""The demand statistics in blocks: one demand, and a few systems that share a hazard curve."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from isoabacus.errors import InputError
from isoabacus.forks import forked_map
from isoabacus.hazard.curve import HazardCurve, hazard_curve
from isoabacus.models.base import Array
from isoabacus.risk.flat_arrays import Systems, describe_demands, limit_state_coords
from isoabacus.risk.methods.direct import DemandModel
from isoabacus.risk.statistics.bootstrap import Bootstrap, weighted_sum
from isoabacus.risk.statistics.fits import Fit, maximum_likelihood, probit_regression
from isoabacus.risk.statistics.moments import LEAST_DISPERSION, LEAST_PROBIT_DISPERSION, Moments
from isoabacus.risk.statistics.quadrature import FINE, Quadrature
from isoabacus.risk.status import Codes, Outcome, first_of
from isoabacus.study.systems import intensity_period
from isoabacus.variables import variable

if TYPE_CHECKING:
    from isoabacus.study.config import Study

BLOCK_SIZE = 500_000
"""Values in a block's largest array. It bounds the memory, and changes no result."""

FEW_RECORDINGS = 10
"""Fewer give no reliable interval, and no weights."""

_Found = TypeVar("_Found")


class Evidence:
    """A demand dataset as flat arrays, with the study's resamples and, if given, its hazard."""

    def __init__(self, demand: xr.Dataset, study: Study, hazard: xr.Dataset | None = None) -> None:
        self.study, self.demand, self.hazard = study, demand, hazard
        self.systems = systems = Systems(demand, study)
        self.levels = demand["im"].values
        self.log_im = np.log(self.levels)
        self.bootstrap = Bootstrap.draw(demand["recording"].values.tolist(), study.bootstrap)
        self.periods = systems.flatten(intensity_period(study))
        self.tallies = {
            str(name).removeprefix("record_"): systems.flatten(
                array, [d for d in ("demand", "limit_state") if d in array.dims], ("im", "record")
            )
            for name, array in demand.data_vars.items()
            if str(name).startswith("record_")
        }
        self.limits = limit_state_coords(study, systems)
        self.limit_demands = self.limits["limit_demand"].values
        self.limits |= describe_demands(study, self.limit_demands.tolist(), "limit_state")
        self.thresholds = self.limits["threshold"].values.reshape(-1, systems.size)
        self.demands = demand["demand"].values.tolist()
        self._curves: dict[tuple[float, str], HazardCurve] = {}
        self._quadratures: dict[tuple[float, str, float], Quadrature] = {}
        self.sites: dict[Hashable, Any] = {}
        self._flat: dict[tuple[int, str], tuple[Hashable, NDArray[Any]]] = {}

    def require_limit_states(self) -> None:
        """Refuse a study whose thresholds were not counted in the demand statistics."""
        if not self.study.limit_states:
            raise InputError("the study has no limit states", key=("limit_states",))
        counted = self.demand.get("limit_state", xr.DataArray([])).values.tolist()
        if counted != self.limits["limit_state"].values.tolist():
            raise InputError(
                "the demand statistics were taken for other limit states",
                hint="Call demand_statistics again with this study.",
            )

    def require_hazard(self) -> xr.Dataset:
        if self.hazard is None:
            raise InputError("the risk needs a hazard", key=("hazard",))
        return self.hazard

    @cached_property
    def spectral_periods(self) -> Array | None:
        """The periods of the effective intensity, or None where shape cannot be corrected."""
        built = self.hazard is None or self.hazard.attrs.get("method") == "effective_intensity"
        if not built or "reach_demand" not in self.demand:
            raise InputError(
                "the hazard or the demand statistics at hand were made for another method",
                key=("fragility", "method"),
                hint="Call build_hazard and demand_statistics again with this study.",
            )
        enough = self.bootstrap.recordings >= FEW_RECORDINGS and "ladder_sa" in self.demand
        if self.hazard is None or "uniform_hazard" not in self.hazard or not enough:
            return None
        return self.hazard["spectral_period"].values

    @property
    def spectral_coords(self) -> dict[str, xr.Variable]:
        """What the weights and the records' capacities lie along."""
        periods = (
            np.unique(self.periods) if self.spectral_periods is None else self.spectral_periods
        )
        return {
            "spectral_period": variable("spectral_period", periods, "s", "period"),
            "record": self.demand["record"].variable,
        }

    @property
    def effective_units(self) -> str:
        return self.study.intensity.units if self.spectral_periods is None else "g"

    @property
    def attrs(self) -> dict[str, Any]:
        """What every dataset with intervals says about them."""
        effective = self.study.fragility.is_effective
        return {
            **({"shape_corrected": int(self.spectral_periods is not None)} if effective else {}),
            "confidence": self.study.bootstrap.confidence,
            "resamples": self.study.bootstrap.resamples,
            "recordings": self.bootstrap.recordings,
        }

    def quadrature(self, period: float, width: float, tail: str | None) -> Quadrature:
        """The risk integral's intensities and weights for one hazard curve."""
        hazard = self.require_hazard()
        key = (period, tail or hazard.attrs["tail"])
        if key not in self._curves:
            self._curves[key] = hazard_curve(hazard, *key)
        if (*key, width) not in self._quadratures:
            self._quadratures[*key, width] = Quadrature.build(self._curves[key], self.levels, width)
        return self._quadratures[*key, width]

    def flat(self, dataset: xr.Dataset, name: str) -> tuple[Hashable, NDArray[Any]]:
        """A variable as (row, system, ...), after the dimension of its rows, if it has one."""
        key = (id(dataset), name)
        if key not in self._flat:
            array = dataset[name]
            rows = [dim for dim in ("limit_state", "demand") if dim in array.dims]
            rest = [str(dim) for dim in array.dims if dim not in (*rows, *self.systems.dims)]
            self._flat[key] = (rows[0] if rows else None, self.systems.flatten(array, rows, rest))
        return self._flat[key]

    def by_block(
        self, work: Callable[[Block], _Found], demands: Iterable[str], cores: int
    ) -> Iterator[tuple[Block, _Found]]:
        """Cover every system for each of these demands, which become rows 0, 1, ..."""
        blocks = list(self._blocks(demands))
        # The work gets a copy, so that the arrays which a block keeps are freed after it.
        found = forked_map(lambda block: work(replace(block)), blocks, cores)
        return zip(blocks, found, strict=True)

    def _blocks(self, demands: Iterable[str]) -> Iterator[Block]:
        for row, name in enumerate(demands):
            limited = np.flatnonzero(self.limit_demands == name)
            states = slice(limited[0], limited[-1] + 1) if limited.size else slice(0, 0)
            per_system = max(limited.size, 4) * len(self.levels) * max(self.bootstrap.weights.shape)
            if self.study.fragility.is_effective:
                per_system = max(per_system, BLOCK_SIZE // 12)
            for period in np.unique(self.periods):
                sharing = np.flatnonzero(self.periods == period)
                parts = min(sharing.size, -(-sharing.size * per_system // BLOCK_SIZE))
                for systems in np.array_split(sharing, parts):
                    yield Block(self, name, row, states, systems, float(period))


@dataclass(frozen=True)
class Block:
    """Arrays here have the shape ([threshold,] system, [level,] resample)."""

    evidence: Evidence
    demand: str
    row: int
    states: slice
    systems: NDArray[np.intp]
    period: float

    @property
    def thresholds(self) -> Array:
        return self.evidence.thresholds[self.states, self.systems]

    @cached_property
    def estimate(self) -> Sample:
        """Every record, once."""
        return Sample(self, np.ones((len(self.evidence.bootstrap.weights), 1)))

    @cached_property
    def resampled(self) -> Sample:
        return Sample(self, self.evidence.bootstrap.weights)

    def quadrature(self, width: float = FINE, tail: str | None = None) -> Quadrature:
        return self.evidence.quadrature(self.period, width, tail)

    def take(self, dataset: xr.Dataset, name: str) -> NDArray[Any]:
        """This block's part of a variable of an earlier stage, as ([threshold,] system, ...)."""
        rows, values = self.evidence.flat(dataset, name)
        if rows == "limit_state":
            return values[self.states, self.systems]
        if rows == "demand":
            values = values[self.evidence.demands.index(self.demand)]
        return values[self.systems]


class Sample:
    """What follows from a block's records, each taken as often as its weight says."""

    def __init__(self, block: Block, weights: Array) -> None:
        # No reference to the block is kept: a cycle would hold its arrays until a collection.
        evidence, systems = block.evidence, block.systems
        row = evidence.demands.index(block.demand)
        self._evidence, self._weights, self._thresholds = evidence, weights, block.thresholds
        self._place = (block.states, systems)
        self.moments = Moments.pool(
            evidence.tallies["runs"][systems],
            evidence.tallies["collapses"][systems],
            evidence.tallies["count"][row, systems],
            evidence.tallies["log_mean"][row, systems],
            evidence.tallies["log_variance"][row, systems],
            weights,
        )

    @cached_property
    def exceedances(self) -> Array:
        return weighted_sum(self._evidence.tallies["exceedances"][self._place], self._weights)

    @cached_property
    def probit(self) -> Array:
        return self.moments.probit(self._thresholds)

    @cached_property
    def model(self) -> DemandModel:
        return DemandModel.of(self._evidence.log_im, self.moments)

    @cached_property
    def basic_status(self) -> Codes:
        """The faults that stop every method, for each (system, resample)."""
        runs, collapses = self.moments.runs, self.moments.collapses
        return first_of(
            ((runs == 0).all(axis=1), Outcome.NON_FINITE),
            ((collapses == runs).all(axis=1), Outcome.ALL_COLLAPSED),
            (len(self._weights) < 2, Outcome.TOO_FEW_RECORDS),
            (len(self._evidence.levels) < 2, Outcome.TOO_FEW_LEVELS),
        )

    def _no_dispersion(self, least: float = LEAST_DISPERSION) -> NDArray[np.bool_]:
        responds = (self.moments.count > 0).any(axis=1)
        return np.logical_and(responds, ~(self.moments.dispersion > least).any(axis=1))

    @cached_property
    def direct_status(self) -> Codes:
        """Whether the demand can be interpolated between the levels."""
        moments = self.moments
        silent = (moments.count == 0).all(axis=1)
        return first_of(
            (self.basic_status != Outcome.OK, self.basic_status),
            ((moments.runs == 0).any(axis=1), Outcome.NON_FINITE),
            (silent & (moments.collapses > 0).any(axis=1), Outcome.SEPARATION),
            (silent, Outcome.NO_EXCEEDANCE),
            (self._no_dispersion(), Outcome.ZERO_DISPERSION),
        )

    @property
    def interpolable(self) -> NDArray[np.bool_]:
        """Resamples that give a risk: also those that draw one run alone, or none that responds."""
        usable = (Outcome.OK, Outcome.ZERO_DISPERSION, Outcome.NO_EXCEEDANCE)
        return np.isin(self.direct_status, usable)

    @cached_property
    def fit(self) -> Fit:
        """The lognormal fragilities by the study's method, which is not `direct`."""
        log_im = self._evidence.log_im
        if self._evidence.study.fragility.method == "mle":
            fit = maximum_likelihood(log_im, self.exceedances, self.moments.runs)
            least = LEAST_DISPERSION
        else:
            fit, least = probit_regression(log_im, self.probit), LEAST_PROBIT_DISPERSION
        # Where some runs of a level collapse and others stand, the records do differ.
        collapses = self.moments.collapses
        mixed = ((collapses > 0) & (collapses < self.moments.runs)).any(axis=1)
        status = first_of(
            (self.basic_status != Outcome.OK, self.basic_status),
            (self._no_dispersion(least) & ~mixed, Outcome.ZERO_DISPERSION),
            (True, fit.status),
        )
        values = (fit.log_median, fit.dispersion, fit.r_squared)
        median, dispersion, r_squared = (np.where(status == Outcome.OK, v, np.nan) for v in values)
        return Fit(median, dispersion, r_squared, status)
