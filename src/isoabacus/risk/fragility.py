"""The fragility stage: the probability of exceeding each threshold, given the intensity."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.special import ndtr

from isoabacus.hazard.build import build_hazard
from isoabacus.notices import attach_notices
from isoabacus.risk.flat_arrays import SWEPT, Collector, Field
from isoabacus.risk.methods.blocks import Block, Evidence
from isoabacus.risk.statistics.bootstrap import with_bounds
from isoabacus.risk.statistics.quadrature import table_line, table_normal
from isoabacus.risk.status import Outcome, to_names
from isoabacus.risk.warnings.limit_states import fragility_notices

if TYPE_CHECKING:
    from isoabacus.study.config import Study


MEDIAN_REACH, MOST_DISPERSION = 10.0, 3.0
"""The runs say nothing of a median this many times outside the levels, or of so flat a curve."""


def fit_fragility(
    demand: xr.Dataset, study: Study, hazard: xr.Dataset | None = None, *, cores: int = 1
) -> xr.Dataset:
    """The probability of exceeding each limit state, given the intensity: fragility.nc.

    The method is `study.fragility.method`. Medians are in the units of the intensity, and every
    curve has a bootstrap interval. Only `effective_intensity` needs `hazard`, for the periods
    that it covers, and builds the study's own if it is left out. `cores` changes no result.

    Example:
        >>> fragility = fit_fragility(demand, study)
        >>> fragility["median"].sel(limit_state="bearing > 0.3")
    """
    method, is_effective = study.fragility.method, study.fragility.is_effective
    if is_effective and hazard is None and study.hazard:
        hazard = build_hazard(study)
    evidence = Evidence(demand, study, hazard)
    evidence.require_limit_states()
    arrays = Collector(*evidence.thresholds.shape)
    limited = [name for name in evidence.demands if name in study.limit_states]
    for block, found in evidence.by_block(_curves, limited, cores):
        arrays.put(block.states, block.systems, found)
    arrays["fit_status"] = to_names(arrays["fit_status"])

    state = ("limit_state", SWEPT)
    units = evidence.effective_units if is_effective else study.intensity.units
    fields = {
        "probability": Field((*state, "im"), "1", "probability of exceedance at the level"),
        "observed_share": Field((*state, "im"), "1", "share of runs over the threshold"),
        "curve": Field((*state, "im"), "1", "fragility curve"),
        "median": Field(state, units, "median of the fragility curve"),
        "dispersion": Field(state, "1", "dispersion of the fragility curve"),
        "r_squared": Field(state, "1", "R² of the probit regression"),
        "fit_error": Field(state, "1", "largest gap between the curve and the runs"),
        "fit_status": Field(state, "1", "status of the fit"),
        "effective_weights": Field((*state, "spectral_period"), "1", "weight of the period"),
        "effective_capacity": Field(
            (*state, "record"),
            units,
            "effective intensity at which the record reaches the threshold",
        ),
        "share_never_reached": Field(
            state, "1", "share of runs under the threshold at every level"
        ),
    }
    coords = {**evidence.limits, "im": demand["im"].variable}
    coords |= evidence.spectral_coords if is_effective else {}
    result = evidence.systems.dataset(arrays, fields, coords, {"method": method, **evidence.attrs})
    return attach_notices(result, fragility_notices(result, evidence))


def _curves(block: Block) -> dict[str, NDArray[Any]]:
    """The block's fragilities by the study's method, beside the runs' own shares."""
    fragility = block.evidence.study.fragility
    with np.errstate(invalid="ignore"):
        observed = (block.estimate.exceedances / block.estimate.moments.runs)[..., 0]
    if fragility.is_effective:
        from isoabacus.risk.effective import stages as effective

        found = effective.fragility(block)
    else:
        found = _interpolated(block) if fragility.method == "direct" else _fitted(block)
    _withdraw_unsupported(found, block.evidence)
    found["observed_share"] = observed
    found["fit_error"] = np.fmax.reduce(np.abs(found["curve"] - observed), axis=-1)
    if fragility.method == "mle":
        found["probability"] = observed
    return found


def _withdraw_unsupported(found: dict[str, NDArray[Any]], evidence: Evidence) -> None:
    """Put a status in place of the median and the dispersion that the runs cannot support."""
    if "share_never_reached" in found:
        # Runs that stay far under the threshold are continued far, and swell the dispersion.
        never = found["share_never_reached"]
        doubtful = (never > 1 - 1e-6) | ((never > 0) & (found["dispersion"] > 1))
    else:
        lowest, highest = evidence.levels[0] / MEDIAN_REACH, evidence.levels[-1] * MEDIAN_REACH
        doubtful = (found["median"] < lowest) | (found["median"] > highest)
    doubtful |= found["dispersion"] > MOST_DISPERSION
    found["fit_status"] = np.where(doubtful, np.int8(Outcome.UNSUPPORTED), found["fit_status"])
    for name in found:
        if name.startswith(("median", "dispersion")):
            found[name] = np.where(doubtful, np.nan, found[name])


def _fitted(block: Block) -> dict[str, NDArray[Any]]:
    """A lognormal curve across the levels."""
    bootstrap, log_im = block.evidence.bootstrap, block.evidence.log_im[:, None]
    fit, refit = block.estimate.fit, block.resampled.fit
    # A resample in which no run exceeds has failed, but on a known side; so has one where all do.
    median = np.select(
        [refit.status == Outcome.NO_EXCEEDANCE, refit.status == Outcome.ALL_EXCEED],
        [np.inf, -np.inf],
        refit.log_median,
    )
    spread = np.where(np.isinf(median), 1.0, refit.dispersion)
    curve = ndtr((log_im - fit.log_median[..., None, :]) / fit.dispersion[..., None, :])
    # Single precision is ample for a bound, and sorts in half the time.
    probits = log_im.astype(np.float32) - median.astype(np.float32)[..., None, :]
    probits /= spread.astype(np.float32)[..., None, :]
    low, high = bootstrap.bounds(probits, least=-np.inf)
    # Resamples understate a dispersion as the records understate the true one, so its bounds
    # are turned about the estimate, in logarithms.
    dispersion = fit.dispersion[..., 0]
    with np.errstate(over="ignore", divide="ignore"):
        most, least = (dispersion**2 / bound for bound in bootstrap.bounds(refit.dispersion))
        medians = np.exp(fit.log_median[..., 0]), np.exp(median)
    return {
        "probability": ndtr(block.estimate.probit[..., 0]),
        **with_bounds("curve", curve[..., 0], ndtr(low, dtype=float), ndtr(high, dtype=float)),
        **bootstrap.interval("median", *medians),
        **with_bounds("dispersion", dispersion, least, most),
        "r_squared": fit.r_squared[..., 0],
        "fit_status": fit.status[..., 0],
    }


def _interpolated(block: Block) -> dict[str, NDArray[Any]]:
    """No curve but the points themselves."""
    log_threshold = np.log(block.thresholds)[..., None, None]
    model, resampled = block.estimate.model, block.resampled.model
    curve = model.exceedance(ndtr((model.log_mean - log_threshold) / model.dispersion))[..., 0]
    curve = np.where(block.estimate.direct_status == Outcome.OK, curve, np.nan)
    slope, offset = table_line(resampled.log_mean, resampled.dispersion)
    curves = resampled.exceedance(table_normal(offset - log_threshold.astype(np.float32) * slope))
    curves += np.where(block.resampled.interpolable, 0.0, np.nan)[:, None]
    low, high = block.evidence.bootstrap.bounds(curves)
    none = np.full(block.thresholds.shape, np.nan)
    return {
        "probability": curve,
        **with_bounds("curve", curve, low, np.minimum(high, 1.0)),
        **with_bounds("median", none, none, none),
        **with_bounds("dispersion", none, none, none),
        "r_squared": none,
        "fit_status": np.broadcast_to(block.estimate.direct_status[:, 0], none.shape),
    }
