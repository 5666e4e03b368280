"""What a stage is given: its study, the results so far, and a folder to write in."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from isoabacus.pipeline.jobs.job_settings import JobSettings
from isoabacus.pipeline.stage_graph import JobName
from isoabacus.results import Results, open_once, read_results, write_dataset
from isoabacus.study.sections.base import StudyBase

if TYPE_CHECKING:
    import xarray as xr

Kind = TypeVar("Kind", bound=StudyBase)
Facts = dict[str, Any]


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
        return read_results(self.root, open_once)

    def read(self, *names: str) -> list[xr.Dataset]:
        return [open_once(self.root / f"{name}.nc") for name in names]

    def write(self, dataset: xr.Dataset, name: str) -> None:
        write_dataset(dataset, self.staging / f"{name}.nc", self.study, self.settings.data_label)
