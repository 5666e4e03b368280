"""Annual rates for a block of systems, in the estimate and in every resample."""

from __future__ import annotations

import numpy as np
import xarray as xr

from isoabacus.models.base import Array
from isoabacus.risk.blocks import Block
from isoabacus.risk.quadrature import COARSE
from isoabacus.risk.status import Outcome


def probability_in(years: float, rate: Array) -> Array:
    """The probability of at least one Poisson arrival."""
    return -np.expm1(-rate * years)


def stored_curves(block: Block, fragility: xr.Dataset) -> tuple[Array, Array]:
    """ln(median) and dispersion of a block's fragilities, for each (threshold, system)."""
    with np.errstate(divide="ignore"):
        return np.log(block.take(fragility["median"])), block.take(fragility["dispersion"])


def resampled_fitted_rate(block: Block, log_median: Array, dispersion: Array, rate: Array) -> Array:
    """Rates (threshold, system, resample) beside the estimate's `rate` for the given curves.

    Each is the estimate times a ratio on coarse panels, whose errors largely cancel.
    """
    coarse, refit = block.quadrature(COARSE), block.resampled.fit
    rough = coarse.lognormal(log_median, dispersion).sum(axis=-1)
    correction = np.divide(rate, rough, out=np.ones_like(rate), where=rough > 0)[..., None]
    return np.select(
        [refit.status == Outcome.NO_EXCEEDANCE, refit.status == Outcome.ALL_EXCEED],
        [0.0, np.inf],
        correction * coarse.resampled_lognormal(refit.log_median, refit.dispersion),
    )


def resampled_standing_rate(block: Block, log_value: Array, rate: Array) -> Array:
    """Rates (system, point, resample) of exceeding values without collapse, beside `rate`."""
    sample = block.resampled
    ratio = sample.model.resampled_rate(block.estimate.model, block.quadrature(COARSE), log_value)
    known = np.isin(sample.direct_status, (Outcome.OK, Outcome.NO_EXCEEDANCE))
    return np.where(known[:, None], rate[..., None] * ratio, np.nan)


def resampled_collapse_rate(block: Block) -> Array:
    """Collapses per year for each (system, resample)."""
    if not block.estimate.moments.collapses.any():
        return np.zeros((len(block.systems), block.evidence.bootstrap.weights.shape[1]))
    return block.resampled.model.collapse_rate(block.quadrature())
