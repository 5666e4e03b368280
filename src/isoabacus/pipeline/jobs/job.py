"""What a stage is given: its study, the results so far, and a folder to write in."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from isoabacus.pipeline.jobs.job_settings import JobSettings
from isoabacus.pipeline.stage_graph import JobName
from isoabacus.results import Results, open_dataset, read_results, write_dataset
from isoabacus.study.sections.base import StudyBase

if TYPE_CHECKING:
    import xarray as xr

Kind = TypeVar("Kind", bound=StudyBase)
Facts = dict[str, Any]


@cache
def _read_once(path: Path, _invocation: str) -> xr.Dataset:
    """A process may run several jobs. No result changes while the invocation lasts."""
    return open_dataset(path)


@dataclass(frozen=True)
class Job(Generic[Kind]):
    """A stage writes into `staging`, laid out as the results folder is."""

    settings: JobSettings
    staging: Path
    study: Kind
    name: JobName
    threads: int

    @property
    def root(self) -> Path:
        return self.settings.folder.root

    @property
    def results(self) -> Results:
        return read_results(self.root, self._read)

    def read(self, *names: str) -> list[xr.Dataset]:
        return [self._read(self.root / f"{name}.nc") for name in names]

    def _read(self, path: Path) -> xr.Dataset:
        return _read_once(path, self.settings.token).copy()

    def write(self, dataset: xr.Dataset, name: str) -> None:
        write_dataset(dataset, self.staging / f"{name}.nc", self.study, self.settings.data_label)
