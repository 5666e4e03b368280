"""Compares a rerun with a published lock file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from isoabacus.models.base import Array
from isoabacus.pipeline.lock.digests import dataset_digest
from isoabacus.pipeline.lock.reproduction import Kept, Lock, read_lock
from isoabacus.pipeline.lock.writing import DIGITS, LOCK_NAME
from isoabacus.records.checks import listing
from isoabacus.results import open_dataset

TOLERANCE = 1e-3
"""Relative. Instruction sets round differently; docs/reference/reruns.md says by how much."""
DEMAND_TOLERANCE = 5e-3
"""For demand.nc, which includes weak shaking. There a bearing that barely slips is chaotic."""
_TOLERANCES = f"{TOLERANCE:.1%}, or {DEMAND_TOLERANCE:.1%} in demand.nc"


@dataclass(frozen=True)
class Verdict:
    """Whether the numbers agree, and the words that say so."""

    agrees: bool
    lines: list[str]


def compare(published: Lock, folder: Path) -> Verdict:
    """Identical, equal within tolerance, or different and where."""
    rerun = read_lock(folder / LOCK_NAME)
    faults = [
        f"the record {name} is not the published one"
        for name in published.records | rerun.records
        if published.records.get(name) != rerun.records.get(name)
    ]
    faults += [f"{name} is missing" for name in published.digests if name not in rerun.digests]
    differing = [n for n in published.digests if not _is_identical(n, published, rerun, folder)]
    gaps, withdrawn = [], []
    for name, variables in published.values.items():
        dataset = open_dataset(folder / name) if name in rerun.digests else xr.Dataset()
        for variable, kept in variables.items():
            allowed = DEMAND_TOLERANCE if name == "demand.nc" else TOLERANCE
            if name == "fragility.nc" and {variable, "fit_status"} <= dataset.keys():
                kept, count = _without_withdrawn(kept, dataset[variable], dataset["fit_status"])
                withdrawn += [f"{count:,} of {name}: {variable}"] if count else []
            gap, words = largest_gap(kept, dataset.get(variable), allowed)
            gaps.append((gap, allowed, f"{name}: {variable} {words}"))
    gaps.sort(reverse=True)
    faults += [words for gap, allowed, words in gaps if gap > allowed]
    faults += [
        f"the lock holds no values of {name}: {variable}, so it may be cut short"
        for name, variables in rerun.values.items()
        for variable in variables
        if variable in published.variables_of(name)
        and variable not in published.values.get(name, {})
    ]

    if faults:
        lines = [f"Different: beyond the tolerance of {_TOLERANCES}."]
        lines += [f"  {fault}" for fault in faults[:12]]
    elif published.digests and not (differing or withdrawn) and gaps[0][0] < 10.0 ** (1 - DIGITS):
        return Verdict(True, [f"Identical: all {len(published.digests)} datasets, bit for bit."])
    else:
        lines = [f"Equal within tolerance ({_TOLERANCES}). The largest difference:"]
        lines.append(f"  {gaps[0][2]}")
    if withdrawn:
        lines.append(
            f"Withdrawn: {'; '.join(withdrawn)}. The runs do not support these published values "
            "(`fit_status` is `unsupported`), so this version gives none."
        )
    if differing:
        lines.append(f"Not bit for bit: {listing(differing[::-1])}")
    before, now = (lock.versions | {"instruction set": lock.isa} for lock in (published, rerun))
    changed = [f"{k} {before[k]} -> {now.get(k)}" for k in before if before[k] != now.get(k)]
    if changed:
        lines.append(f"Changed since publication: {', '.join(changed)}")
    return Verdict(not faults, lines)


def _is_identical(file: str, published: Lock, rerun: Lock, folder: Path) -> bool:
    """Whether all that the published file had is the same. It may have gained variables since."""
    if file not in rerun.digests or rerun.digests[file] == published.digests[file]:
        return file in rerun.digests
    if rerun.variables_of(file) <= (names := published.variables_of(file)):
        return False
    with open_dataset(folder / file, lazy=True) as dataset:
        return dataset_digest(dataset, names) == published.digests[file]


def _without_withdrawn(
    kept: Kept, variable: xr.DataArray, status: xr.DataArray
) -> tuple[Kept, int]:
    """The published values, with NaN for those whose fit is now `unsupported`, and their count."""
    if dict(variable.sizes) != kept.dims:
        return kept, 0
    gone = (variable.isnull() & (status == "unsupported")).transpose(*kept.dims)
    old, where = np.array(kept.values), gone.values.ravel()[:: kept.every]
    if old.shape != where.shape:
        return kept, 0
    values = np.where(where, np.nan, old).tolist()
    return kept.model_copy(update={"values": values}), int((where & ~np.isnan(old)).sum())


def _yardstick(name: str, values: Array) -> Array:
    """What a difference is a share of: as a rule, the value itself.

    A dispersion is already relative, and that of an elastic response is mere round-off. A
    median or rate far out in a tail multiplies the round-off in its logarithm.
    """
    if name == "dispersion":
        return np.maximum(np.abs(values), 1.0)
    return np.abs(values) * np.maximum(np.abs(np.log(np.abs(values))) / 10, 1.0)


def largest_gap(kept: Kept, variable: xr.DataArray | None, allowed: float) -> tuple[float, str]:
    """The largest difference of a variable from its published values, and where it is."""
    if variable is None or dict(variable.sizes) != kept.dims:
        return np.inf, "is missing" if variable is None else f"has the shape {dict(variable.sizes)}"
    variable = variable.transpose(*kept.dims)
    old, new = np.array(kept.values), variable.values.ravel()[:: kept.every].astype(float)
    if old.shape != new.shape or not old.size:
        return np.inf, f"has {new.size} values to compare, and the lock has {old.size}"
    with np.errstate(all="ignore"):
        gaps = np.abs(new - old) / _yardstick(str(variable.name), old)
    gaps = np.nan_to_num(gaps, nan=np.inf, posinf=np.inf)
    gaps[(old == new) | (np.isnan(old) & np.isnan(new))] = 0
    worst = int(gaps.argmax())
    position = np.unravel_index(worst * kept.every, variable.shape)
    place = ", ".join(
        f"{d}={variable[d].values[i]}" for d, i in zip(kept.dims, position, strict=True)
    )
    words = f"is {new[worst]:.6g} against {old[worst]:.6g} at {place}"
    if over := int((gaps > allowed).sum()):
        words += f" ({over:,} of {gaps.size:,} values differ)"
    return float(gaps[worst]), words
