"""One level's runs, reduced to a few numbers for each record."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.special import ndtr

from isoabacus.models.base import Array, Demand, Status
from isoabacus.risk.flat_arrays import Systems
from isoabacus.risk.statistics.moments import LEAST_DISPERSION, Moments

RUNS_AT_ONCE = 1_000_000
"""Runs read in one piece: enough to hide the cost of a read, and about 60 MB to work on."""

EDGES = np.linspace(-3.2, 3.2, 129)
"""Where the runs' distribution is set beside the normal. Between these it moves under 0.02."""

UPPER_BINS = 64
"""The histogram goes on past `EDGES` by this many bins, for the counting of exceedances."""

_RANK_EDGES = np.concatenate([[0.0], ndtr(np.linspace(-2.0, 3.6, 39)), [1.0]])
RANKS, RANK_SHARES = (_RANK_EDGES[1:] + _RANK_EDGES[:-1]) / 2, np.diff(_RANK_EDGES)
"""Where the runs' own quantiles are kept, and the share of the runs that each stands for.
They are closest in the upper tail, from which a design value comes."""

Piece = tuple[slice, NDArray[np.bool_], NDArray[np.bool_], list[NDArray[Any]]]


def tally_level(
    level: xr.Dataset, systems: Systems, demands: Sequence[Demand], thresholds: Mapping[str, Array]
) -> dict[str, NDArray[Any]]:
    """Tally a level in two passes over its records, which come last and sorted by name.

    `thresholds` holds each demand's, with shape (threshold, system).
    """
    shape = (systems.size, level.sizes["record"])
    counter = np.min_scalar_type(level.sizes["sample"])
    runs, collapses = np.empty(shape, counter), np.empty(shape, counter)
    count = np.empty((len(demands), *shape), counter)
    mean, variance = np.empty((2, *count.shape), np.float32)
    over = [np.empty((len(thresholds[demand.name]), *shape), counter) for demand in demands]

    small = systems.size * level.sizes["record"] * level.sizes["sample"] <= RUNS_AT_ONCE
    kept = list(read_pieces(level, systems, demands)) if small else None
    for records, standing, collapsed, values in kept or read_pieces(level, systems, demands):
        collapses[:, records] = collapsed.sum(axis=-1)
        runs[:, records] = standing.sum(axis=-1) + collapses[:, records]
        for d, (demand, value) in enumerate(zip(demands, values, strict=True)):
            positive, logs = _logarithms(value, standing, demand)
            n = positive.sum(axis=-1)
            with np.errstate(invalid="ignore"):
                centre = logs.sum(axis=-1) / n
                spread = np.where(positive, (logs - centre[..., None]) ** 2, 0.0).sum(axis=-1) / n
            count[d, :, records], mean[d, :, records], variance[d, :, records] = n, centre, spread
            reached = np.where(collapsed, np.inf, np.where(positive, value, 0.0))
            for t, threshold in enumerate(thresholds[demand.name]):
                over[d][t, :, records] = (reached > threshold[:, None, None]).sum(axis=-1)

    pooled = [
        Moments.pool(runs, collapses, count[d], mean[d], variance[d]) for d in range(len(demands))
    ]
    below = _cumulative_counts(iter(kept or read_pieces(level, systems, demands)), demands, pooled)
    with np.errstate(invalid="ignore"):
        distance = np.abs(below[..., : len(EDGES)] / below[..., -1:] - ndtr(EDGES)).max(axis=-1)
    order = np.argsort(level["record"].values.astype(str))
    return {
        "record_runs": runs[..., order],
        "record_collapses": collapses[..., order],
        "record_count": count[..., order],
        "record_log_mean": mean[..., order],
        "record_log_variance": variance[..., order],
        "record_exceedances": np.concatenate(over)[..., order],
        "lognormal_distance": distance,
        "counted_quantile": np.stack(
            [_quantiles(*pair) for pair in zip(below, pooled, strict=True)]
        ),
    }


def slices(count: int, size: int) -> list[slice]:
    """Cut `count` items into pieces of `size`, but of at least one."""
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, count, size)]


def read_pieces(level: xr.Dataset, systems: Systems, demands: Sequence[Demand]) -> Iterator[Piece]:
    """A few records at a time: which runs stand, which collapsed, and their demands."""
    at_once = RUNS_AT_ONCE // (systems.size * level.sizes["sample"])
    for records in slices(level.sizes["record"], at_once):
        status, *values = (
            np.ascontiguousarray(
                systems.flatten(level[name].isel(record=records).load(), after=("record", "sample"))
            )
            for name in ("status", *(demand.name for demand in demands))
        )
        standing = np.logical_and.reduce([status == Status.OK, *map(np.isfinite, values)])
        yield records, standing, status == Status.COLLAPSED, values


def _logarithms(
    value: NDArray[Any], standing: NDArray[np.bool_], demand: Demand
) -> tuple[NDArray[np.bool_], Array]:
    """Which runs have a logarithm, and the logarithms, with zero for the other runs."""
    positive = standing & (value > 0) & (value >= demand.zero_below)
    return positive, np.log(np.where(positive, value, 1.0), dtype=float)


def _cumulative_counts(
    pieces: Iterator[Piece], demands: Sequence[Demand], pooled: Sequence[Moments]
) -> Array:
    """Runs under each edge of the fitted lognormal, for each (demand, system)."""
    systems, bins = len(pooled[0].count), len(EDGES) + 1 + UPPER_BINS
    histogram = np.zeros((len(demands), systems * bins))
    first_bin = bins * np.arange(systems)[:, None, None]
    spreads = np.stack([np.where(m.dispersion > LEAST_DISPERSION, m.dispersion, 0) for m in pooled])
    for _, standing, _, values in pieces:
        for d, (demand, value) in enumerate(zip(demands, values, strict=True)):
            positive, logs = _logarithms(value, standing, demand)
            with np.errstate(invalid="ignore", divide="ignore"):
                z = (logs - pooled[d].log_mean[..., None]) / spreads[d][..., None]
            place = np.ceil((z - EDGES[0]) / (EDGES[1] - EDGES[0])).clip(0, bins - 1) + first_bin
            used = place[positive & (spreads[d] > 0)[..., None]].astype(np.intp)
            histogram[d] += np.bincount(used, minlength=systems * bins)
    return histogram.reshape(len(demands), systems, bins).cumsum(axis=-1)


def _quantiles(below: Array, pooled: Moments) -> NDArray[np.float32]:
    """The standing runs' demands at `RANKS`, for each system. They assume no distribution."""
    standing, count = pooled.runs - pooled.collapses, pooled.count
    place = RANKS * standing - (standing - count)
    bins = np.array([np.searchsorted(*pair) for pair in zip(below, place, strict=True)])
    z = EDGES[0] + (bins - 0.5) * (EDGES[1] - EDGES[0])
    spread = np.where(below[:, -1:] > 0, pooled.dispersion, 0.0)
    value = np.where(place > 0, np.exp(pooled.log_mean + spread * z), 0.0)
    return np.where(standing > 0, value, np.nan).astype(np.float32)
