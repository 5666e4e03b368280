"""The demand stage: from the gathered runs to their statistics at each level."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from isoabacus.errors import InputError
from isoabacus.notices import Notice, attach_notices
from isoabacus.risk import suite
from isoabacus.risk.effective.reach import reach_variables
from isoabacus.risk.failed_runs import LEVEL_ATTRIBUTES, as_counted, failure_counts, own_run_notices
from isoabacus.risk.flat_arrays import (
    DEMAND_UNITS,
    SWEPT,
    Field,
    Systems,
    demand_coords,
    labels,
    limit_state_coords,
)
from isoabacus.risk.statistics.moments import Moments
from isoabacus.risk.statistics.tally import RANKS, tally_level
from isoabacus.variables import variable

if TYPE_CHECKING:
    from isoabacus.study.config import Study

_LEVEL = (SWEPT, "im")
_DEMAND = ("demand", *_LEVEL)
_FIELDS = {
    "geometric_mean": Field(_DEMAND, DEMAND_UNITS, "geometric mean of the demand"),
    "dispersion": Field(_DEMAND, "1", "standard deviation of ln(demand)"),
    "p16": Field(_DEMAND, DEMAND_UNITS, "16th percentile of the demand"),
    "p50": Field(_DEMAND, DEMAND_UNITS, "median demand"),
    "p84": Field(_DEMAND, DEMAND_UNITS, "84th percentile of the demand"),
    "zero_share": Field(_DEMAND, "1", "share of standing runs with no demand"),
    "lognormal_distance": Field(_DEMAND, "1", "largest gap between the runs and the lognormal"),
    "counted_quantile": Field(
        (*_DEMAND, "rank"), DEMAND_UNITS, "counted quantile of the standing runs"
    ),
    "collapse_share": Field(_LEVEL, "1", "share of finite runs that collapsed"),
    "runs": Field(_LEVEL, "1", "finite runs"),
    "non_finite": Field(_LEVEL, "1", "runs left out as not finite"),
    "failed": Field(_LEVEL, "1", "runs that failed, however they are counted"),
    "record_runs": Field((*_LEVEL, "record"), "1", "finite runs of the record"),
    "record_collapses": Field((*_LEVEL, "record"), "1", "collapsed runs of the record"),
    "record_count": Field((*_DEMAND, "record"), "1", "standing runs with a demand above zero"),
    "record_log_mean": Field((*_DEMAND, "record"), "1", "mean of the record's ln(demand)"),
    "record_log_variance": Field((*_DEMAND, "record"), "1", "variance of the record's ln(demand)"),
    "record_exceedances": Field(
        ("limit_state", *_LEVEL, "record"), "1", "runs over the threshold, or collapsed"
    ),
    **suite.FIELDS,
}
_FIELDS_OF_A_LEVEL = {
    name: replace(field, dims=tuple(dim for dim in field.dims if dim != "im"))
    for name, field in _FIELDS.items()
}


def demand_statistics(
    levels: Iterable[xr.Dataset], study: Study, records: xr.Dataset | None = None
) -> xr.Dataset:
    """Statistics of every demand, in its own units: the content of demand.nc.

    `levels` has one dataset of runs for each intensity level, in any order, as `simulate` gives
    them or as they lie under `ida/`. Each is read a few records at a time. The result also holds
    tallies by record, from which later stages resample without reading the runs again.
    A small study keeps every run, and a suite its mean and largest peaks with their envelopes.
    `records` is what `study_records` gives. Only `effective_intensity` needs it, and reads the
    study's records itself if it is left out.

    Example:
        >>> demand = demand_statistics(simulate(study), study)
        >>> demand["p50"].sel(demand="bearing")  # the median travel in m, by system and level
    """
    tallies, kept = [], []
    for level in levels:
        tallies.append(tally_runs(level, study))
        if study.fragility.is_effective:
            kept.append(level)
    return demand_from_tallies(tallies, kept, study, records)


def tally_runs(level: xr.Dataset, study: Study) -> xr.Dataset:
    """One level's share of the demand statistics. It needs no other level."""
    demands, systems = study.structure.demands, Systems(level, study)
    limits = limit_state_coords(study, systems)
    flat = limits["threshold"].values.reshape(-1, systems.size)
    thresholds = {d.name: flat[limits["limit_demand"].values == d.name] for d in demands}
    arrays = tally_level(as_counted(level, study), systems, demands, thresholds)
    arrays |= suite.level_peaks(level, systems, study)
    finite = arrays["record_runs"].sum(axis=-1, dtype=np.int64)
    uncounted = level.sizes["record"] * level.sizes["sample"] - finite
    arrays |= failure_counts(level, systems, study, uncounted)
    if not study.limit_states:
        del arrays["record_exceedances"]
    order = np.argsort(level["record"].values.astype(str))
    coords = {
        "im": variable((), float(level["im"]), study.intensity.units, "intensity level"),
        "record": labels("record", level["record"].values[order].tolist(), "record"),
        "recording": labels(
            "record",
            level["recording"].values[order].tolist(),
            "recording that the record is a component of",
        ),
    }
    said = {name: level.attrs[name] for name in LEVEL_ATTRIBUTES if name in level.attrs}
    tally = systems.dataset(arrays, _FIELDS_OF_A_LEVEL, coords, said)
    scale = level["scale_factor"]
    scale = scale.sel({n: c.values for n, c in systems.coords.items() if n in scale.dims})
    scale = scale.transpose(..., "record")
    tally["scale_factor"] = variable(
        [str(dim) for dim in scale.dims], scale.values[..., order], "1", "scale factor"
    )
    return tally


def demand_from_tallies(
    tallies: Iterable[xr.Dataset],
    levels: Sequence[xr.Dataset],
    study: Study,
    records: xr.Dataset | None = None,
    cores: int = 1,
) -> xr.Dataset:
    """Join the levels' tallies. Only `effective_intensity` uses `levels`, `records` and `cores`."""
    tallies = sorted(tallies, key=lambda tally: float(tally["im"]))
    if not tallies:
        raise InputError("there are no intensity levels to take statistics of")
    first, ims = tallies[0], [float(tally["im"]) for tally in tallies]
    names = first["record"].values.tolist()
    for im, tally in zip(ims, tallies, strict=True):
        if ims.count(im) > 1 or tally["record"].values.tolist() != names:
            raise InputError(f"the level {im:g} is given twice, or has other records than the rest")
    systems, arrays = Systems(first, study), {}
    if "run_status" in first and first["run_status"].size * len(ims) > suite.MOST_LISTED_RUNS:
        first = first.drop_vars(["run_peak", "run_status"])
    for name, field in _FIELDS.items():
        if name in first:
            before = field.dims[: field.dims.index(SWEPT)]
            after = field.dims[field.dims.index("im") + 1 :]
            flat = [systems.flatten(tally[name], before, after) for tally in tallies]
            arrays[name] = np.stack(flat, axis=len(before) + 1)
    arrays |= _summarise(arrays)
    coords = {
        **demand_coords(study, [demand.name for demand in study.structure.demands]),
        "im": variable("im", ims, study.intensity.units, "intensity level"),
        "rank": variable("rank", RANKS, "1", "share of the runs under the quantile"),
        "record": labels("record", names, "record"),
        "recording": labels(
            "record", first["recording"].values.tolist(), first["recording"].long_name
        ),
        **(limit_state_coords(study, systems) if study.limit_states else {}),
    }
    result = systems.dataset(arrays, _FIELDS, coords)
    scale_factor = xr.Variable.concat([tally["scale_factor"].variable for tally in tallies], "im")
    result["scale_factor"] = scale_factor.transpose(..., "im", "record")
    if study.fragility.is_effective:
        result = result.assign(reach_variables(result, levels, study, records, cores))
    notices = [*_notices(arrays), *own_run_notices(result, tallies, study)]
    if study.intensity.is_suite:
        result = result.assign(suite.envelopes(result, study))
        notices += suite.suite_notices(result, study)
    return attach_notices(result, notices)


def _summarise(tallies: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Pool the records, a level at a time so as to bound the memory."""
    shape = tallies["record_count"].shape[:-1]
    names = ("geometric_mean", "dispersion", "p16", "p50", "p84", "zero_share")
    summary = {name: np.empty(shape) for name in names}
    for d, level in np.ndindex(shape[0], shape[2]):
        pooled = Moments.pool(
            *(tallies[f"record_{name}"][:, level] for name in ("runs", "collapses")),
            *(tallies[f"record_{n}"][d, :, level] for n in ("count", "log_mean", "log_variance")),
        )
        values = (
            np.exp(pooled.log_mean),
            pooled.dispersion,
            *(pooled.percentile(share) for share in (0.16, 0.5, 0.84)),
            pooled.zero_share,
        )
        for name, value in zip(names, values, strict=True):
            summary[name][d, :, level] = value[:, 0]
    runs = tallies["record_runs"].sum(axis=-1, dtype=np.int64)
    with np.errstate(invalid="ignore"):
        collapse_share = tallies["record_collapses"].sum(axis=-1, dtype=np.int64) / runs
    return {**summary, "runs": runs, "collapse_share": collapse_share}


def _notices(arrays: Mapping[str, NDArray[Any]]) -> list[Notice]:
    lost, kept = arrays["non_finite"], arrays["runs"]
    if not lost.any():
        return []
    message = (
        f"{lost.sum():,} of {(lost + kept).sum():,} runs turned non-finite, and up to "
        f"{(lost / (lost + kept)).max():.1%} of one system's runs at one level. They are left out "
        "of every statistic and are not counted as collapses, so the risk may be understated. "
        "Try a finer `solver` step."
    )
    return [Notice("non_finite_runs", message)]
