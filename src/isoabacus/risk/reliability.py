"""The reliability stage: fragility and hazard together give the risk of each limit state."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from isoabacus.errors import InputError
from isoabacus.models.base import Array
from isoabacus.notices import attach_notices
from isoabacus.risk.flat_arrays import (
    DEMAND_UNITS,
    SWEPT,
    Collector,
    Field,
    demand_coords,
    share_fields,
)
from isoabacus.risk.methods.blocks import Block, Evidence
from isoabacus.risk.methods.rates import (
    demand_hazard,
    probability_in,
    resampled_collapse_rate,
    resampled_fitted_rate,
    resampled_standing_rate,
    stored_curves,
)
from isoabacus.risk.methods.sizing import Line
from isoabacus.risk.status import Outcome
from isoabacus.risk.warnings.limit_states import reliability_notices
from isoabacus.study.sections.risk import target_rate, thresholds_of
from isoabacus.study.targets import designed_demands

if TYPE_CHECKING:
    from isoabacus.study.config import Study

_STATE = ("limit_state", SWEPT)
_CURVE = ("demand", SWEPT, "point")
_LINES = ("demand", SWEPT, "resample")
_FIELDS = {
    "annual_rate": Field(_STATE, "1/year", "annual rate of exceedance"),
    "probability": Field(_STATE, "1", "probability of exceedance in the design life"),
    "status": Field(_STATE, "1", "status of the rate"),
    "target": Field(("limit_state",), "1", "accepted probability in the design life"),
    "verdict": Field(_STATE, "1", "whether the probability is within its target"),
    "target_in_interval": Field(_STATE, "1", "the target lies inside the interval"),
    **share_fields(_STATE),
    "collapse_rate": Field((SWEPT,), "1/year", "annual rate of collapse"),
    "demand_value": Field(_CURVE, DEMAND_UNITS, "demand on its hazard curve"),
    "demand_hazard": Field(_CURVE, "1/year", "annual rate of exceeding demand_value"),
    "reach_weights": Field(
        ("demand", SWEPT, "reach_point", "weight"), "1", "weights at each reach_demand"
    ),
    "resampled_slope": Field(_LINES, "1/demand_units", "slope of the resample's abacus line"),
    "resampled_intercept": Field(_LINES, "1", "intercept of the resample's abacus line"),
}


def integrate_risk(
    demand: xr.Dataset, fragility: xr.Dataset, hazard: xr.Dataset, study: Study, *, cores: int = 1
) -> xr.Dataset:
    """λ = ∫ P(exceed | im)·|dH| for every limit state, and a hazard curve for every demand.

    Rates are per year, and the probability in the design life is 1 − exp(−λ·years). The result
    is the content of reliability.nc, and `cores` does not change it.

    Example:
        >>> reliability = integrate_risk(demand, fragility, hazard, study)
        >>> reliability[["probability", "verdict"]].to_dataframe()
    """
    evidence = Evidence(demand, study, hazard)
    evidence.require_limit_states()
    require_method(fragility, study)
    names = evidence.demands
    states = Collector(*evidence.thresholds.shape)
    curves = Collector(len(names), evidence.systems.size)
    for block, (curve, rates) in evidence.by_block(partial(_risk, fragility), names, cores):
        curves.put(block.row, block.systems, curve)
        states.put(block.states, block.systems, rates)

    arrays = {**states, **curves, **_verdicts(states, study)}
    for end in ("", "_low", "_high"):
        arrays[f"probability{end}"] = probability_in(
            study.design.years, states[f"annual_rate{end}"]
        )
        arrays[f"collapse_rate{end}"] = curves[f"collapse_rate{end}"][0]
    arrays["status"] = evidence.systems.flatten(fragility["fit_status"], ("limit_state",))
    coords = {**evidence.limits, "demand": demand_coords(study, names)["demand"]}
    attrs = {"method": study.fragility.method, "years": study.design.years, **evidence.attrs}
    result = evidence.systems.dataset(arrays, _FIELDS, coords, attrs)
    return attach_notices(result, reliability_notices(result, demand, study))


def require_method(dataset: xr.Dataset, study: Study) -> None:
    """Refuse an earlier stage's result that another method made."""
    if dataset.attrs["method"] != study.fragility.method:
        raise InputError(
            f"the results at hand were made by {dataset.attrs['method']}",
            key=("fragility", "method"),
            hint="Run the earlier stages again with this study.",
        )


def _risk(fragility: xr.Dataset, block: Block) -> tuple[dict[str, Array], dict[str, Array]]:
    """The demand hazard curve, and the rates of the demand's limit states if it has any."""
    if block.evidence.study.fragility.is_effective:
        from isoabacus.risk.effective import stages as effective

        curve, rates = effective.reliability(block)
    else:
        curve, rates = _from_levels(block, fragility)
    return curve, rates | _counted_bounds(block, fragility) if rates else {}


def _from_levels(block: Block, fragility: xr.Dataset) -> tuple[dict[str, Array], dict[str, Array]]:
    """The same for the methods that work on the demand at each level."""
    study, collapse = block.evidence.study, resampled_collapse_rate(block)
    curve, fitted = demand_hazard(block, collapse), study.fragility.reads_a_line
    if fitted:
        curve["resampled_slope"] = curve["resampled_intercept"] = np.full_like(
            collapse, np.nan, np.float32
        )
    if block.demand not in study.limit_states:
        return curve, {}
    risk, resampled = _fitted(block, fragility) if fitted else _direct(block, collapse)
    if fitted:
        line = Line.through(block.thresholds, resampled, study.design.years)
        curve["resampled_slope"] = line.falling_slope.astype(np.float32)
        curve["resampled_intercept"] = line.intercept.astype(np.float32)
    rates = block.evidence.bootstrap.interval("annual_rate", risk.sum(axis=-1), resampled)
    return curve, rates | block.quadrature().shares(risk)


def _fitted(block: Block, fragility: xr.Dataset) -> tuple[Array, Array]:
    """The risk from each intensity, and the rate in each resample, for lognormal curves."""
    curves = stored_curves(block, fragility)
    risk = block.quadrature().lognormal(*curves)
    return risk, resampled_fitted_rate(block, *curves, risk.sum(axis=-1))


def _direct(block: Block, collapse: Array) -> tuple[Array, Array]:
    """The same, from the demand's own distribution."""
    hazard, log_value = block.estimate.model.at(block.quadrature()), np.log(block.thresholds.T)
    standing = hazard.standing_risk(log_value)
    resampled = resampled_standing_rate(block, log_value, standing.sum(axis=-1))
    ok = block.estimate.direct_status[..., None] == Outcome.OK
    risk = np.where(ok, standing + hazard.collapsed[:, None], np.nan)
    return np.ascontiguousarray(risk.swapaxes(0, 1)), resampled.swapaxes(0, 1) + collapse


def _counted_bounds(block: Block, fragility: xr.Dataset) -> dict[str, Array]:
    """For a fit that is `unsupported`, the least and the most that the runs allow its rate to be.

    Between two levels the share that exceeds lies between theirs, and outside them it is unknown.
    """
    doubtful = block.take(fragility, "fit_status") == "unsupported"
    quadrature = block.quadrature()
    share = np.maximum.accumulate(np.nan_to_num(block.take(fragility, "observed_share")), axis=-1)
    share = np.concatenate([0 * share[..., :1], share, 1 + 0 * share[..., :1]], axis=-1)
    above = np.searchsorted(block.evidence.log_im, quadrature.log_im)
    least, most = (share[..., above + side] @ quadrature.weight for side in (0, 1))
    return {"least": np.where(doubtful, least, np.inf), "most": np.where(doubtful, most, 0.0)}


def _verdicts(rates: Collector, study: Study) -> dict[str, NDArray[Any]]:
    years = study.design.years
    targets = [
        threshold.target
        for name in designed_demands(study)
        for threshold in thresholds_of(study.limit_states.get(name, []))
    ]
    goal = np.array([np.nan if t is None else target_rate(t, years) for t in targets])[:, None]
    rate = rates["annual_rate"]
    passes, fails = (
        (rate <= goal) & (rates["most"] <= goal),
        (rate > goal) & (rates["least"] > goal),
    )
    verdict = np.select([np.isnan(goal), passes, fails], ["no_target", "pass", "fail"], "unknown")
    given = [
        t if isinstance(t, float) else p
        for t, p in zip(targets, probability_in(years, goal[:, 0]), strict=True)
    ]
    return {
        "target": np.array(given),
        "verdict": verdict.astype(object),
        "target_in_interval": (rates["annual_rate_low"] <= goal)
        & (goal < rates["annual_rate_high"]),
    }
