"""Result files: how they are written, and opening a results folder."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from isoabacus import __version__
from isoabacus.errors import InputError
from isoabacus.files import atomic_path
from isoabacus.notices import Notice, notices_of
from isoabacus.variables import attributes

if TYPE_CHECKING:
    import xarray as xr

    from isoabacus.study.loader import AnyStudy
    from isoabacus.study.sections.base import StudyBase

__all__ = ["Results", "atomic_path", "open_dataset", "open_results", "write_dataset"]

RESULT_FORMAT = 1
REMEMBERED_BYTES = 20e6

# HDF5's locks fail on some NFS and Lustre mounts, and every file here has one writer.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")


def file_attributes(study: StudyBase, data_label: str = "") -> dict[str, str | int]:
    """What every result file carries."""
    return {
        "format_version": RESULT_FORMAT,
        "isoabacus_version": __version__,
        "config": json.dumps(study.resolved()),
        "config_given": json.dumps(study.given()),
        **({"data_label": data_label} if data_label else {}),
    }


def replace_attributes(path: Path, attributes: Mapping[str, str | int]) -> None:
    """Give a result file new `file_attributes`, whole or not at all. Its variables stay."""
    import netCDF4

    with atomic_path(path) as temporary:
        shutil.copyfile(path, temporary)
        with netCDF4.Dataset(temporary, "r+") as file:
            if "data_label" in file.ncattrs():
                file.delncattr("data_label")
            file.setncatts(dict(attributes))


def write_dataset(dataset: xr.Dataset, path: Path, study: StudyBase, data_label: str = "") -> None:
    """Write a result file, whole or not at all."""
    dataset = dataset.copy().assign_attrs(file_attributes(study, data_label))
    for name, variable in dataset.variables.items():
        if variable.dtype.kind not in "iuf":
            variable.attrs = attributes("1", str(name).replace("_", " ")) | variable.attrs
        if missing := {"units", "long_name"} - variable.attrs.keys():
            raise ValueError(f"{name} in {path.name} has no {' or '.join(sorted(missing))}")
    with atomic_path(path) as temporary:
        dataset.to_netcdf(temporary, engine="netcdf4")


def open_dataset(path: Path, *, lazy: bool = False) -> xr.Dataset:
    """Read a result file into memory, or open it to be read in pieces."""
    import xarray as xr

    try:
        dataset = xr.open_dataset(path, engine="netcdf4", decode_timedelta=False, cache=not lazy)
        if not lazy:
            with dataset:
                dataset.load()
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"cannot be read ({error})", file=path, hint="`isoabacus run` makes it again."
        ) from None
    version = dataset.attrs.get("format_version")
    if version != RESULT_FORMAT:
        cause = "not a result of isoabacus" if version is None else f"it has format {version}"
        raise InputError(cause, file=path, hint=f"This version reads format {RESULT_FORMAT}.")
    return dataset


def open_once(path: Path) -> xr.Dataset:
    """For the processes of a run, which read a small result again only if it has been replaced."""
    kept = remember(path)
    # Deep, so that what one job does to its inputs cannot reach the next.
    return open_dataset(path) if kept is None else kept.copy(deep=True)


def remember(path: Path) -> xr.Dataset | None:
    """Read a result into the memory that `open_once` copies from. None if large or missing."""
    try:
        facts = path.stat()
    except OSError:
        return None
    if facts.st_size > REMEMBERED_BYTES:
        return None
    return _remembered(path, (facts.st_ino, facts.st_ctime_ns, facts.st_size))


@cache
def _remembered(path: Path, _version: tuple[int, ...]) -> xr.Dataset:
    return open_dataset(path)


@dataclass(frozen=True)
class Results:
    """A results folder in memory. A dataset that the study does not have is None.

    Each variable has the attributes `units` and `long_name`. Displacements are in m,
    intensities in m (sd) or g (sa, pga), and rates are per year.

    Attributes:
        study: The config that made the results, with its defaults filled in.
        records: The ground motions' spectra and intensities, before scaling.
        hazard: The annual rate at which the site exceeds each intensity.
        elastic_design: The parameters that were set by each system's elastic response.
        step_check: The error of a sample of the runs, against a finer time step.
        demand: The statistics of each demand, by system and intensity level.
        capacity: The capacities of a safety-factor study, which has no time histories.
        fragility: The probability of each limit state, given the intensity.
        reliability: Each limit state's annual rate, and its probability in the design life.
        abacus: The design values that meet the target, with their intervals.
        spectra: Uniform-rate spectra along a swept parameter.
        equivalent_linear: The bearing's displacement by the codes' formulas.
        failures: The runs of your own model that failed, and the results with them left out
            and counted as collapses.

    Example:
        >>> results = open_results("results/bridge_design")
        >>> results.abacus["design_value"].sel(demand="bearing_pier")  # in m
        >>> [notice.message for notice in results.notices if notice.warning]
    """

    study: AnyStudy
    records: xr.Dataset | None = None
    hazard: xr.Dataset | None = None
    elastic_design: xr.Dataset | None = None
    step_check: xr.Dataset | None = None
    demand: xr.Dataset | None = None
    capacity: xr.Dataset | None = None
    fragility: xr.Dataset | None = None
    reliability: xr.Dataset | None = None
    abacus: xr.Dataset | None = None
    spectra: xr.Dataset | None = None
    equivalent_linear: xr.Dataset | None = None
    failures: xr.Dataset | None = None

    @property
    def datasets(self) -> dict[str, xr.Dataset]:
        """The datasets that are there, by name."""
        return {name: d for name in DATASETS if (d := getattr(self, name)) is not None}

    @property
    def notices(self) -> list[Notice]:
        """Every dataset's notices, once each, those nearest to the answer first."""
        found = (n for dataset in reversed(self.datasets.values()) for n in notices_of(dataset))
        return list(dict.fromkeys(found))


DATASETS = tuple(field.name for field in fields(Results) if field.name != "study")


def open_results(folder: str | PathLike[str]) -> Results:
    """Open what `isoabacus run` wrote, apart from the single runs under `ida/`.

    Open one of those with `xarray.open_dataset`.

    Raises:
        InputError: The folder has no results, or a file is damaged or from another config.

    Example:
        >>> results = open_results("results/bridge_design")
        >>> results.reliability["annual_rate"]  # per year, by limit state and system
    """
    return read_results(folder, open_dataset)


def read_results(folder: str | PathLike[str], read: Callable[[Path], xr.Dataset]) -> Results:
    """`open_results`, for a caller that may have read some of the files already."""
    from isoabacus.study.loader import parse_study

    paths = {name: Path(folder, f"{name}.nc") for name in DATASETS}
    datasets = {name: read(path) for name, path in paths.items() if path.is_file()}
    if not datasets:
        raise InputError(
            "there are no results here",
            file=Path(folder),
            hint="Give the folder that `isoabacus run` wrote, such as results/bridge.",
        )
    configs = {dataset.attrs["config"] for dataset in datasets.values()}
    if len(configs) > 1:
        raise InputError(
            "its files come from different configs", file=Path(folder), hint="Run the study again."
        )
    config = configs.pop()
    # Older files do not say which keys the user wrote, so all count as written.
    given = next(iter(datasets.values())).attrs.get("config_given", config)
    return Results(parse_study(json.loads(config)).remembering(json.loads(given)), **datasets)
