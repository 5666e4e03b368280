"""The abacus stage: design values, their intervals, and how far each can be trusted."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from isoabacus.hazard.curve import TAILS, available_tails
from isoabacus.models.base import Array
from isoabacus.notices import attach_notices
from isoabacus.risk.decisions.choice import with_choice
from isoabacus.risk.decisions.formula import formula_variables
from isoabacus.risk.flat_arrays import (
    DEMAND_UNITS,
    SHARES,
    SWEPT,
    Collector,
    Field,
    Systems,
    demand_coords,
    labels,
    share_fields,
)
from isoabacus.risk.methods.blocks import Block, Evidence
from isoabacus.risk.methods.counting import counted_sizes
from isoabacus.risk.methods.direct import level_weights
from isoabacus.risk.methods.rates import probability_in
from isoabacus.risk.methods.sizing import (
    Line,
    Sizes,
    read_bounds,
    read_sizes,
    solve_sizes,
    solved_bounds,
)
from isoabacus.risk.reliability import require_method
from isoabacus.risk.statistics.bootstrap import with_bounds
from isoabacus.risk.status import FLAGS, to_names
from isoabacus.risk.warnings.design_values import COUNT_GAP, abacus_notices
from isoabacus.risk.warnings.extrapolation import one_direction_bearings
from isoabacus.study.engineering.config_units import OVER_WEIGHT
from isoabacus.study.systems import curvature_radius
from isoabacus.study.targets import designed_demands
from isoabacus.variables import variable

if TYPE_CHECKING:
    from isoabacus.study.config import Study

Arrays = dict[str, NDArray[Any]]

PROBABILITIES = tuple(float(f"{m}e{e}") for e in range(-5, 0) for m in (1, 1.5, 2, 3, 5, 7))
"""The grid of `design_curve`, to which the targets are added."""


def design_abacus(
    demand: xr.Dataset,
    fragility: xr.Dataset,
    reliability: xr.Dataset,
    hazard: xr.Dataset,
    study: Study,
    *,
    cores: int = 1,
) -> xr.Dataset:
    """The value of each demand that meets its target, for every system: abacus.nc.

    Values are in the demand's own units. With `effective_intensity` and `direct` they are roots
    of the demand hazard curve. Otherwise they are read from the regression of ln(probability) on
    the threshold. Each is checked against a count of the runs' own exceedances. `cores` changes
    no result.

    Example:
        >>> abacus = design_abacus(demand, fragility, reliability, hazard, study)
        >>> abacus["design_value"].sel(demand="bearing")  # the travel to design for, in m
    """
    evidence = Evidence(demand, study, hazard)
    evidence.require_limit_states()
    require_method(fragility, study)
    require_method(reliability, study)
    names, years = designed_demands(study), study.design.years
    targets = np.array([study.design.rate_for(name) for name in names], dtype=float)
    # Twelve digits undo the round-off of going from a probability to a rate and back.
    accepted = np.array([float(f"{p:.12g}") for p in probability_in(years, targets)])
    grid = np.union1d(PROBABILITIES, accepted[accepted < 1])

    def sized(block: Block) -> Arrays:
        # The demand's own target comes first, then the grid.
        rates = np.append(targets[block.row], -np.log1p(-grid) / years)
        if study.fragility.is_effective:
            sizes, found = _effective(block, reliability, hazard, rates)
        else:
            sizes, found = _from_levels(block, fragility, reliability, hazard, rates)
        found |= _values(block, reliability, rates, sizes)
        found["design_value_direct"] = solve_sizes(block, block.quadrature(), rates[:1]).value[:, 0]
        return found

    arrays = Collector(len(names), evidence.systems.size)
    for block, found in evidence.by_block(sized, names, cores):
        arrays.put(block.row, block.systems, found)
    radii = [curvature_radius(study, name) for name in names]
    arrays["displacement_over_radius"] = arrays["design_value"] / np.stack(
        [evidence.systems.flatten(xr.DataArray(np.nan) if r is None else r) for r in radii]
    )
    value, counted = arrays["design_value"], arrays["design_value_counted"]
    arrays["contradicted_by_count"] = (value > COUNT_GAP * counted) | (value * COUNT_GAP < counted)
    one_way = np.array([name in one_direction_bearings(study) for name in names])
    arrays["one_direction"] = one_way[:, None].repeat(evidence.systems.size, axis=1)
    verdicts = evidence.systems.flatten(reliability["verdict"], ("limit_state",))
    arrays["misses_target"] = np.isin(verdicts, ("fail", "unknown")).max(axis=0)
    if study.design.choose:
        arrays |= _tightest_target(reliability, evidence.systems)
    if study.design.weight:
        kilonewtons = [
            study.design.weight / 1000 if name in OVER_WEIGHT else np.nan for name in names
        ]
        for end in ("", "_low", "_high"):
            arrays[f"design_force{end}"] = arrays[f"design_value{end}"] * np.c_[kilonewtons]
    arrays["design_status"] = to_names(arrays["design_status"])
    arrays |= {"target_probability": accepted, "target_rate": targets}

    coords = {
        **demand_coords(study, names),
        "tail": labels("tail", TAILS, "tail of the hazard curve"),
        "probability": variable("probability", grid, "1", "probability in the design life"),
    }
    coords |= evidence.spectral_coords if study.fragility.is_effective else {}
    attrs = {
        "method": study.fragility.method,
        "years": years,
        "hazard_tail": hazard.attrs["tail"],
        **evidence.attrs,
    }
    result = evidence.systems.dataset(arrays, _fields(evidence), coords, attrs)
    result["design_curve_status"].attrs |= FLAGS
    result = result.assign(formula_variables(result))
    attach_notices(result, abacus_notices(result, demand, study))
    return with_choice(result, study.design.choose) if study.design.choose else result


def _tightest_target(reliability: xr.Dataset, systems: Systems) -> Arrays:
    """Of the limit states that have targets, the one that takes the largest share of its own."""
    probability = systems.flatten(reliability["probability"], ("limit_state",))
    ratio = probability / reliability["target"].values[:, None]
    tightest = np.nan_to_num(ratio, nan=-1).argmax(axis=0)
    largest = np.fmax.reduce(ratio, axis=0)
    names = np.where(np.isnan(largest), "", reliability["limit_state"].values[tightest])
    return {"tightest_state": names.astype(object), "tightest_ratio": largest}


def _sizes(block: Block, fragility: xr.Dataset, rates: Array, tail: str | None = None) -> Sizes:
    if fragility.attrs["method"] == "direct":
        return solve_sizes(block, block.quadrature(tail=tail), rates)
    return read_sizes(block, fragility, block.quadrature(tail=tail), rates)


def _effective(
    block: Block, reliability: xr.Dataset, hazard: xr.Dataset, rates: Array
) -> tuple[Arrays, Arrays]:
    """The sizes at all the rates, and what lies behind the first."""
    from isoabacus.risk.effective import stages as effective
    from isoabacus.risk.effective.demand_risk import DemandRisk

    whole = DemandRisk(block, block.take(reliability, "reach_weights"))
    sizes = effective.sizes(whole, rates)
    found = effective.design(whole, rates[0], sizes["value"][:, 0])
    found["design_value_uncorrected"] = counted_sizes(block, rates[:1])[:, 0]
    return sizes, found | _by_tail(
        block, hazard, partial(effective.size_under, whole, rate=rates[:1])
    )


def _from_levels(
    block: Block, fragility: xr.Dataset, reliability: xr.Dataset, hazard: xr.Dataset, rates: Array
) -> tuple[Arrays, Arrays]:
    """The same for the methods that work on the demand at each level."""

    def size_under(tail: str) -> tuple[Array, Array]:
        own = tail == hazard.attrs["tail"]
        other = found if own else _sizes(block, fragility, rates[:1], tail)
        shares = block.quadrature(tail=tail).shares(other.risk[:, :1])
        return other.value[:, 0], shares["share_unsimulated"][:, 0]

    found = _sizes(block, fragility, rates)
    if block.evidence.study.fragility.reads_a_line:
        low, high, failed = read_bounds(block, reliability, rates)
    else:
        take = partial(block.take, reliability)
        low, high, failed = solved_bounds(block, take, rates, found.value)
    sizes: Arrays = {"value": found.value, "low": low, "high": high, "status": found.status}
    sizes |= {"failed": failed, **block.quadrature().shares(found.risk)}
    behind = _drivers(block, found.risk[:, 0]) | _by_tail(block, hazard, size_under)
    return sizes | {"counted": counted_sizes(block, rates)}, behind


def _values(block: Block, reliability: xr.Dataset, rates: Array, sizes: Arrays) -> Arrays:
    """The design value and the design curve with their bounds and shares, and the line."""
    study, ends = block.evidence.study, [sizes[name] for name in ("value", "low", "high")]
    thresholds, rate = block.thresholds, block.take(reliability, "annual_rate")
    if not thresholds.size:  # a demand that only `design.choose` names
        thresholds = rate = np.full((1, len(block.systems)), np.nan)
    line = Line.through(thresholds, rate[..., None], study.design.years)
    reach = np.maximum(line.first / sizes["value"], sizes["value"] / line.last)[:, 0]
    return {
        **with_bounds("design_value", *(end[:, 0] for end in ends)),
        **with_bounds("design_curve", *(end[:, 1:] for end in ends)),
        **{name: sizes[name][:, 0] for name in SHARES},
        **{f"{name}_curve": sizes[name][:, 1:] for name in SHARES},
        "design_value_counted": sizes["counted"][:, 0],
        "design_curve_counted": sizes["counted"][:, 1:],
        "design_status": sizes["status"][:, 0],
        "design_curve_status": sizes["status"][:, 1:],
        "failed_resamples": np.where(np.isnan(rates[0]), np.nan, sizes["failed"][:, 0]),
        "slope": line.slope[:, 0],
        "intercept": line.intercept[:, 0],
        "r_squared": line.r_squared[:, 0],
        "line_extrapolated": (reach > 1) & study.fragility.reads_a_line,
        "line_reach": np.where(study.fragility.reads_a_line, np.maximum(reach, 1.0), np.nan),
    }


@np.errstate(invalid="ignore")
def _drivers(block: Block, risk: Array) -> dict[str, Array]:
    """The intensity that drives a risk (system, node), and what the runs are like there."""
    evidence, log_im = block.evidence, block.quadrature().log_im
    share = risk / risk.sum(axis=1, keepdims=True)
    middles = share.cumsum(axis=1) - share / 2
    driving = np.exp([np.interp(0.5, row, log_im) for row in middles])
    driving = np.where(np.isnan(middles[:, 0]), np.nan, driving)
    # A record's scale factor is in proportion to the level.
    unit_scale = block.take(evidence.demand, "scale_factor")[:, 0] / evidence.levels[0]
    by_level = (share[:, None] * level_weights(evidence.log_im, log_im)).sum(axis=-1)
    distance = block.take(evidence.demand, "lognormal_distance")
    known = np.where(np.isnan(distance), 0.0, by_level)
    return {
        "driving_im": driving,
        "scale_factor_median": driving * np.median(unit_scale, axis=1),
        "scale_factor_max": driving * unit_scale.max(axis=1),
        "lognormal_distance": (known * np.nan_to_num(distance)).sum(axis=1) / known.sum(axis=1),
    }


def _by_tail(
    block: Block, hazard: xr.Dataset, size_under: Callable[[str], tuple[Array, Array]]
) -> dict[str, Array]:
    value, share = np.full((2, len(block.systems), len(TAILS)), np.nan)
    for tail in available_tails(hazard, block.period):
        value[:, TAILS.index(tail)], share[:, TAILS.index(tail)] = size_under(tail)
    return {"design_value_by_tail": value, "share_unsimulated_by_tail": share}


def _fields(evidence: Evidence) -> dict[str, Field]:
    study = evidence.study
    units = evidence.effective_units if study.fragility.is_effective else ""
    each = ("demand", SWEPT)
    by_tail, curve = (*each, "tail"), (*each, "probability")
    return {
        "design_value": Field(each, DEMAND_UNITS, "demand exceeded with the target probability"),
        "design_force": Field(each, "kN", "the design value of a share of the weight, as a force"),
        "misses_target": Field((SWEPT,), "1", "a limit state fails its target, or has no verdict"),
        "tightest_state": Field((SWEPT,), "1", "limit state that is worst against its target"),
        "tightest_ratio": Field((SWEPT,), "1", "its probability over its target"),
        "design_status": Field(each, "1", "status of the design value"),
        "design_value_direct": Field(each, DEMAND_UNITS, "design value by the method direct"),
        "design_value_counted": Field(each, DEMAND_UNITS, "design value from counted exceedances"),
        "design_value_uncorrected": Field(
            each, DEMAND_UNITS, "the count with no correction for shape"
        ),
        "contradicted_by_count": Field(each, "1", f"over a factor {COUNT_GAP:g} from the count"),
        "one_direction": Field(
            each, "1", "travel in one direction; two give about 1.5 times as much"
        ),
        "effective_dispersion": Field(each, "1", "dispersion of the fragility at the design value"),
        "share_never_reached": Field(
            each, "1", "share of runs under the design value at every level"
        ),
        "effective_weights": Field((*each, "spectral_period"), "1", "weight of the period"),
        "effective_spectrum_site": Field(
            (*each, "spectral_period"), units, "uniform-hazard spectrum at the target rate"
        ),
        "effective_spectrum_records": Field(
            (*each, "record", "spectral_period"),
            units,
            "spectrum of the record scaled to reach the design value",
        ),
        "target_probability": Field(("demand",), "1", "accepted probability in the design life"),
        "target_rate": Field(("demand",), "1/year", "accepted annual rate"),
        "slope": Field(each, "1/demand_units", "slope of ln(probability) on the threshold"),
        "intercept": Field(each, "1", "ln(probability) on the line at a threshold of zero"),
        "r_squared": Field(each, "1", "R² of the abacus line"),
        "line_extrapolated": Field(each, "1", "the line is read outside its thresholds"),
        "line_reach": Field(each, "1", "factor by which the line is read outside its thresholds"),
        **share_fields(each),
        "design_value_by_tail": Field(by_tail, DEMAND_UNITS, "design value under each hazard tail"),
        "share_unsimulated_by_tail": share_fields(by_tail)["share_unsimulated"],
        "displacement_over_radius": Field(each, "1", "design value over radius of curvature"),
        "driving_im": Field(each, study.intensity.units, "intensity with half the risk each side"),
        "scale_factor_median": Field(each, "1", "median scale factor at driving_im"),
        "scale_factor_max": Field(each, "1", "largest scale factor at driving_im"),
        "lognormal_distance": Field(each, "1", "gap between the runs and the lognormal, by risk"),
        "failed_resamples": Field(each, "1", "share of resamples with no design value"),
        "design_curve": Field(curve, DEMAND_UNITS, "demand exceeded with each probability"),
        "design_curve_counted": Field(curve, DEMAND_UNITS, "design_curve from counted exceedances"),
        "design_curve_status": Field(curve, "1", "status of design_curve, as a flag"),
        **share_fields(curve, "_curve"),
    }
