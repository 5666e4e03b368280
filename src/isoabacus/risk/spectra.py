"""Uniform-rate spectra: the demand exceeded at a given rate, along a swept parameter."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from isoabacus.models.base import Array
from isoabacus.notices import attach_notices
from isoabacus.risk.flat_arrays import (
    DEMAND_UNITS,
    SHARES,
    SWEPT,
    Collector,
    Field,
    Systems,
    demand_coords,
    share_fields,
)
from isoabacus.risk.methods.blocks import Block, Evidence
from isoabacus.risk.methods.direct import read_curve
from isoabacus.risk.methods.rates import (
    curve_points,
    demand_hazard,
    resampled_collapse_rate,
    resampled_standing_rate,
)
from isoabacus.risk.methods.sizing import solve_sizes, solved_bounds
from isoabacus.risk.statistics.bootstrap import with_bounds
from isoabacus.risk.status import to_names
from isoabacus.risk.warnings.limit_states import spectra_notices
from isoabacus.variables import variable

if TYPE_CHECKING:
    from isoabacus.study.config import Study

Arrays = dict[str, NDArray[Any]]

_DIMS = ("demand", SWEPT, "rate")
_FIELDS = {
    "spectrum": Field(_DIMS, DEMAND_UNITS, "demand exceeded at the rate"),
    "ratio": Field(_DIMS, "1", "spectrum over that of the reference system"),
    "status": Field(_DIMS, "1", "status of the spectrum's value"),
    **share_fields(_DIMS),
}


def uniform_rate_spectra(
    demand: xr.Dataset, hazard: xr.Dataset, study: Study, *, cores: int = 1
) -> xr.Dataset | None:
    """Every demand's spectra at `study.spectra.rates`, or None if the study asks for none.

    They are roots of the demand hazard curves, in each demand's own units, at rates per year. A
    ratio's interval compares the two systems under the same resample, so what they share cancels.
    `cores` changes no result.

    Example:
        >>> spectra = uniform_rate_spectra(demand, hazard, study)
        >>> spectra["spectrum"].sel(demand="bearing", rate=0.002)  # in m, once in 500 years
    """
    config = study.spectra
    if config.along is None:
        return None
    evidence = Evidence(demand, study, hazard)
    systems, bootstrap = evidence.systems, evidence.bootstrap
    names, rates = evidence.demands, np.sort(config.rates)
    reference = _reference(systems, config.ratio_to or {})

    def solved(block: Block) -> tuple[Arrays, Array | None]:
        found, each = (_effective if study.fragility.is_effective else _from_levels)(block, rates)
        return found, each() if config.ratio_to else None

    arrays = Collector(len(names), systems.size)
    for row, name in enumerate(names):
        resampled = np.empty((systems.size, len(rates), study.bootstrap.resamples), np.float32)
        for block, (found, each) in evidence.by_block(solved, [name], cores):
            arrays.put(row, block.systems, found)
            if each is not None:
                resampled[block.systems] = each
        if config.ratio_to:
            value = arrays["spectrum"][row]
            with np.errstate(invalid="ignore", divide="ignore"):
                ratios = resampled / resampled[reference]
            ratios[reference] = 1.0
            ratio = bootstrap.interval("ratio", value / value[reference], ratios)
            arrays.put(row, np.arange(systems.size), ratio)
    arrays["status"] = to_names(arrays["status"])

    coords = {
        **demand_coords(study, names),
        "rate": variable("rate", rates, "1/year", "annual rate of exceedance"),
    }
    attrs: dict[str, Any] = {"along": config.along, **evidence.attrs}
    if config.ratio_to:
        attrs["ratio_to"] = ", ".join(f"{k} = {v:g}" for k, v in sorted(config.ratio_to.items()))
    result = systems.dataset(arrays, _FIELDS, coords, attrs)
    return attach_notices(result, spectra_notices(result, demand, study))


def _effective(block: Block, rates: Array) -> tuple[Arrays, Callable[[], Array]]:
    """The block's spectra, and a way to get those of each resample."""
    from isoabacus.risk.effective import stages as effective
    from isoabacus.risk.effective.demand_risk import DemandRisk

    whole = DemandRisk(block)
    sizes = effective.sizes(whole, rates)
    found = with_bounds("spectrum", sizes["value"], sizes["low"], sizes["high"])
    found |= {name: sizes[name] for name in ("status", *SHARES)}
    return found, partial(effective.resampled_sizes, whole, rates, sizes["value"])


def _from_levels(block: Block, rates: Array) -> tuple[Arrays, Callable[[], Array]]:
    """The same from the demand's lognormal at each level, for all the other methods."""
    sizes = solve_sizes(block, block.quadrature(), rates)
    curve = demand_hazard(block, resampled_collapse_rate(block))
    low, high, _ = solved_bounds(block, curve.__getitem__, rates, sizes.value)
    found: Arrays = with_bounds("spectrum", sizes.value, low, high)
    found |= {"status": sizes.status, **block.quadrature().shares(sizes.risk)}
    return found, partial(_resampled, block, rates, sizes.value)


def _resampled(block: Block, rates: Array, estimate: Array) -> Array:
    """The demand at each (system, rate, resample), read from the resample's own curve."""
    hazard = block.estimate.model.at(block.quadrature())
    log_value = curve_points(block)
    standing = hazard.standing_risk(log_value).sum(axis=-1)
    curves = resampled_standing_rate(block, log_value, standing)
    collapse = resampled_collapse_rate(block)
    values = np.stack([read_curve(log_value, curves, rate - collapse) for rate in rates], axis=1)
    # Reading the estimate's curve the same way shows the interpolation's error, to take it out.
    spare = rates - block.estimate.model.collapse_rate(block.quadrature())
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        error = read_curve(log_value, standing[..., None], spare) / estimate
        return (values / error[..., None]).astype(np.float32)


def _reference(systems: Systems, values: dict[str, float]) -> NDArray[np.intp]:
    """For each system, the one that differs from it only by having these values."""
    index = np.arange(systems.size).reshape(systems.shape)
    for name, value in values.items():
        place = systems.coords[name].values.tolist().index(value)
        index = index.take([place], axis=systems.dims.index(name))
    return np.broadcast_to(index, systems.shape).ravel()
