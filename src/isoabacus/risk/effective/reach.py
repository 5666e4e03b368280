"""The scale factor at which each run first reaches a demand, reduced to a few numbers a record.

It is kept on a grid of demands that follows each system's own response, so that later stages
can ask for any threshold without reading the runs again.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from isoabacus.errors import InputError
from isoabacus.forks import forked_map
from isoabacus.models.base import Array
from isoabacus.risk.failed_runs import as_counted
from isoabacus.risk.flat_arrays import DEMAND_UNITS, SWEPT, Field, Systems
from isoabacus.risk.statistics.tally import RUNS_AT_ONCE, read_pieces, slices
from isoabacus.study.config import Study

BELOW, INSIDE, ABOVE = np.array([-3.0, -1.5, -0.5]), 38, np.array([0.0, 0.25, 0.6, 1.1, 1.8, 3.0])
"""The grid, in ln(demand): under the lowest level's demand, across the levels, and from the
largest run on."""

_SPAN = 256.0
"""More than the range of ln(demand) in single precision."""

_PASSING_AT_ONCE = 5000
"""Runs. Each may pass every point of the grid in one step, which takes about 4 kB."""

_POINT = ("demand", SWEPT, "reach_point")
_FIELDS = {
    "reach_demand": Field(_POINT, DEMAND_UNITS, "demand whose reaching is tallied"),
    "reach_log_scale": Field((*_POINT, "record"), "1", "mean ln(scale factor) that reaches it"),
    "reach_log_variance": Field((*_POINT, "record"), "1", "variance of that over the samples"),
    "reach_never": Field((*_POINT, "record"), "1", "share of samples under it at every level"),
    "reach_at_once": Field((*_POINT, "record"), "1", "share of samples over it at the first level"),
    "collapse_log_scale": Field((SWEPT, "record"), "1", "mean ln(scale factor) at collapse"),
    "collapse_log_variance": Field((SWEPT, "record"), "1", "variance of that over the samples"),
    "collapse_reached": Field((SWEPT, "record"), "1", "share of samples that collapse"),
}


def reach_variables(
    demand: xr.Dataset,
    levels: Sequence[xr.Dataset],
    study: Study,
    records: xr.Dataset | None,
    cores: int = 1,
) -> dict[str, xr.Variable]:
    """What `effective_intensity` adds to the demand statistics."""
    systems, demands = Systems(demand, study), study.structure.demands
    levels = sorted(levels, key=lambda level: float(level["im"]))
    log_im, names = np.log(demand["im"].values), demand["record"].values
    grids = np.stack([_grid(demand.sel(demand=d.name), systems, d.zero_below) for d in demands])
    samples = levels[0].sizes["sample"]
    # A record's sums take as much memory as about 40 of its runs.
    parts = slices(len(names), RUNS_AT_ONCE // 4 // (systems.size * (samples + 40)))

    def follow(part: slice) -> tuple[NDArray[np.float32], list[Array]]:
        runs = (systems.size, len(names[part]), samples)
        sweeps = [_Sweep(g, runs, d.zero_below) for g, d in zip(grids, demands, strict=True)]
        for x, level in zip(log_im, levels, strict=True):
            [(_, standing, collapsed, values)] = read_pieces(
                as_counted(level.sel(record=names[part]), study), systems, demands
            )
            for sweep, value in zip(sweeps, values, strict=True):
                sweep.rise(x, value.ravel(), standing.ravel(), collapsed.ravel())
        found = [np.array(sweep.finish(), np.float32) for sweep in sweeps]
        return np.stack(found, axis=1), sweeps[0].collapses()

    if cores > 1:
        for level in levels:
            level.close()  # each fork opens the file anew, since HDF5's handles cannot be shared
    reach = np.empty((4, *grids.shape, len(names)), np.float32)
    collapse = np.empty((3, systems.size, len(names)))
    for part, found in zip(parts, forked_map(follow, parts, cores), strict=True):
        reach[..., part], collapse[..., part] = found
    mean, variance, never, at_once = reach
    # Intensities become scale factors, which are the same whatever the records are scaled by.
    first_scale = systems.flatten(demand["scale_factor"].isel(im=0), after=("record",))
    # A table without its motions has none, and its intensities stand in for them.
    offset = np.nan_to_num(np.log(first_scale) - log_im[0])
    arrays: dict[str, NDArray[Any]] = {
        "reach_demand": np.exp(grids),
        "reach_log_scale": (mean + offset[:, None]).astype(np.float32),
        "reach_log_variance": variance,
        "reach_never": never,
        "reach_at_once": at_once,
        "collapse_log_scale": collapse[0] + offset,
        "collapse_log_variance": collapse[1],
        "collapse_reached": collapse[2],
    }
    variables = {name: systems.variable(arrays[name], field) for name, field in _FIELDS.items()}
    return variables | _spectra(study, records, names)


def _spectra(study: Study, records: xr.Dataset | None, names: Any) -> dict[str, xr.Variable]:
    if not study.records:
        return {}
    if records is None:
        from isoabacus.records.dataset import records_dataset
        from isoabacus.records.load import load_records

        motions, _ = load_records(study.records, study.base, study.structure.components)
        if study.is_table:
            from isoabacus.simulation.prepare import prepare

            motions = prepare(study).run_set.records  # under the table's own names
        records = records_dataset(motions, study)
    if "ladder_sa" not in records:
        return {}
    if missing := sorted(set(names) - set(records["record"].values)):
        raise InputError(f"the runs are of a record that the study lacks: {missing[0]}")
    chosen = records.sel(record=names)
    return {name: chosen[name].variable for name in ("ladder_period", "ladder_sa", "usable_period")}


@np.errstate(invalid="ignore", divide="ignore")
def _grid(demand: xr.Dataset, systems: Systems, floor: float) -> Array:
    """ln(demand) for each (system, point): about evenly spaced along the median IDA curve."""
    x = np.log(demand["im"].values)
    middle = np.log(systems.flatten(demand["geometric_mean"], after=("im",)))
    largest = np.log(systems.flatten(demand["counted_quantile"], after=("im", "rank"))[..., -1])
    grids = []
    for curve, top in zip(middle, np.fmax.reduce(largest, axis=1), strict=True):
        known = np.isfinite(curve)
        along, curve = (x[known], np.maximum.accumulate(curve[known])) if known.any() else (x, x)
        top = np.fmax(top, curve[-1])
        along, curve = np.append(along, along[-1] + top - curve[-1] + 1e-6), np.append(curve, top)
        length = along + curve / 2
        inside = np.interp(np.linspace(length[0], length[-1], INSIDE, False), length, curve)
        grids.append(np.concatenate([curve[0] + BELOW, inside, top + ABOVE]))
    # A small stagger keeps the points apart, and above the demands that count as zero.
    return np.maximum(grids, np.log(floor)) + 1e-4 * np.arange(1, len(grids[0]) + 1)


class _Sweep:
    """Follows some runs up the levels, and notes the ln(intensity) at which each passes a point.

    The demand is its running maximum, straight in log-log between the levels and in proportion
    to the intensity outside them. From no demand at all it rises in a plain straight line. A run
    collapses half way from the level before: up to there it goes on in proportion, and there it
    passes every point that is left. A level at which a run failed is skipped. Runs are flat, in
    the order (system, record, sample).
    """

    def __init__(self, grid: Array, shape: tuple[int, int, int], floor: float) -> None:
        self.grid, self.shape, self.floor = grid, shape, max(floor, 1e-30)
        systems, records, samples = shape
        self.system = np.arange(systems).repeat(records * samples)
        self.keys = (grid + _SPAN * np.arange(systems)[:, None]).ravel()
        self.x, self.y, self.collapse = np.full((3, self.system.size), np.nan)
        self.passed = self.system * grid.shape[1]
        self.end = self.passed + grid.shape[1]
        self.sums = np.zeros((5, grid.size * records))

    def rise(
        self, x: float, value: NDArray[Any], standing: NDArray[np.bool_], fell: NDArray[np.bool_]
    ) -> None:
        """Take in the runs of the next level up."""
        alive, new = np.isnan(self.collapse), np.isnan(self.x)
        standing, fell = standing & alive, fell & alive
        y = np.fmax(self.y, np.log(np.fmax(value, self.floor), dtype=float))
        reached = np.where(standing, np.searchsorted(self.keys, y + _SPAN * self.system), 0)
        middle = np.where(new, x, (self.x + x) / 2)
        for run, point in self._passing(np.where(fell, self.end, reached)):
            x0, y0, y1, value = self.x[run], self.y[run], y[run], self.grid.ravel()[point]
            with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
                at = np.select(
                    [fell[run], new[run], y0 < np.log(self.floor) + 1e-6],
                    [
                        np.fmin(middle[run], x0 + value - y0),
                        x + value - y1,
                        x0 + np.log1p(np.expm1(x - x0) * np.exp(value - y1)),
                    ],
                    x0 + (x - x0) * (value - y0) / (y1 - y0),
                )
            self._note(run, point, at, never=False, at_once=new[run])
        self.x, self.y = np.where(standing, x, self.x), np.where(standing, y, self.y)
        self.collapse = np.where(fell, middle, self.collapse)

    @np.errstate(invalid="ignore")
    def finish(self) -> list[Array]:
        """Mean, variance, and the shares outside the levels, for each (system, point, record)."""
        for run, point in self._passing(np.where(np.isnan(self.x), 0, self.end)):
            at = self.x[run] + self.grid.ravel()[point] - self.y[run]
            self._note(run, point, at, never=True, at_once=np.zeros(0, bool))
        count, *sums = self.sums.reshape(5, *self.shape[:2], -1).swapaxes(2, 3)
        mean, square, never, at_once = sums / count
        return [mean, np.maximum(square - mean**2, 0.0), never, at_once]

    @np.errstate(invalid="ignore")
    def collapses(self) -> list[Array]:
        """Mean and variance of ln(intensity) at collapse, and its share: (system, record)."""
        collapse = self.collapse.reshape(self.shape)
        count = np.isfinite(collapse).sum(axis=-1)
        mean = np.nansum(collapse, axis=-1) / count
        variance = np.nansum((collapse - mean[..., None]) ** 2, axis=-1) / count
        return [mean, variance, count / self.shape[2]]

    def _passing(self, reached: NDArray[np.intp]) -> Iterator[tuple[NDArray[np.intp], ...]]:
        """Each run and point that is newly passed, now that the runs have `reached` so far."""
        for piece in slices(reached.size, _PASSING_AT_ONCE):
            counts = np.maximum(reached[piece] - self.passed[piece], 0)
            run = np.arange(counts.size).repeat(counts)
            point = np.arange(run.size) - (counts.cumsum() - counts - self.passed[piece])[run]
            self.passed[piece] += counts
            if run.size:
                yield run + piece.start, point

    def _note(
        self,
        run: NDArray[np.intp],
        point: NDArray[np.intp],
        at: Array,
        never: bool,
        at_once: NDArray[np.bool_],
    ) -> None:
        points, row = self.grid.shape[1], run // self.shape[2]
        cell = (row - row[0]) * points + point % points
        count = np.bincount(cell)
        sums = self.sums[:, row[0] * points :][:, : count.size]
        sums[0] += count
        sums[1] += np.bincount(cell, at)
        sums[2] += np.bincount(cell, at * at)
        if never:
            sums[3] += count
        elif at_once.any():
            sums[4] += np.bincount(cell, at_once)
