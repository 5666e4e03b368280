"""What a stage is given: its study, the results so far, and a folder to write in."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from isoabacus.pipeline.jobs.job_settings import JobSettings
from isoabacus.pipeline.stage_graph import JobName
from isoabacus.results import Results, open_dataset, open_once, read_results, write_dataset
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

    @contextmanager
    def levels(self) -> Iterator[list[xr.Dataset]]:
        """Every level's runs, open to be read in pieces."""
        import netCDF4

        with ExitStack() as stack:
            # By default each variable of each file would keep the last 64 MB that were read.
            stack.callback(netCDF4.set_chunk_cache, *netCDF4.get_chunk_cache())
            netCDF4.set_chunk_cache(2**18)
            files = [self.root / file for file in self.settings.files_of("gather")]
            yield [stack.enter_context(open_dataset(file, lazy=True)) for file in files]

    def write(self, dataset: xr.Dataset, name: str) -> None:
        write_dataset(dataset, self.staging / f"{name}.nc", self.study, self.settings.data_label)
