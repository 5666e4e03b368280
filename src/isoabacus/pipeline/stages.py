"""Each stage's job: read the files before it, call the library, write its own.

Every job is a process, so each imports only what it needs.
"""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from isoabacus.files import atomic_path
from isoabacus.notices import Notice, attach_notices
from isoabacus.pipeline.invocation import Invocation
from isoabacus.results import Results, file_attributes, open_dataset, open_results, write_dataset
from isoabacus.simulation.campaign import Campaign
from isoabacus.study.config import Study
from isoabacus.study.loader import parse_study

if TYPE_CHECKING:
    import xarray as xr

Facts = dict[str, Any]


@dataclass(frozen=True)
class Job:
    """A stage writes into `staging`, laid out as the results folder is."""

    invocation: Invocation
    staging: Path

    @cached_property
    def study(self) -> Any:
        return parse_study(self.invocation.config, Path(self.invocation.base))

    @property
    def root(self) -> Path:
        return self.invocation.folder.root

    @property
    def results(self) -> Results:
        return open_results(self.root)

    def read(self, *names: str) -> list[xr.Dataset]:
        return [open_dataset(self.root / f"{name}.nc") for name in names]

    def write(self, dataset: xr.Dataset, name: str) -> None:
        write_dataset(dataset, self.staging / f"{name}.nc", self.study, self.invocation.data_label)


def records(job: Job) -> Facts:
    from isoabacus.records.checks import scale_notices
    from isoabacus.records.dataset import records_dataset

    campaign = Campaign.load(job.invocation.scratch)
    dataset = records_dataset(campaign.records, job.study)
    notices = [Notice(**notice) for notice in job.invocation.record_notices]
    attach_notices(dataset, notices + scale_notices(dataset, campaign.levels.tolist()))
    job.write(dataset, "records")
    return {"digests": {record.name: record.digest for record in campaign.records}}


def hazard(job: Job) -> None:
    """The controller has built it: the user's files may have changed since their checksums."""
    with atomic_path(job.staging / "hazard.nc") as path:
        shutil.copyfile(job.invocation.scratch / "hazard.nc", path)


def elastic_design(job: Job) -> Facts:
    from isoabacus.simulation.elastic import design_elastically

    campaign = Campaign.load(job.invocation.scratch)
    dataset = design_elastically(campaign, job.study, job.invocation.cores)
    job.write(dataset, "elastic_design")
    means = dataset["mean_response"].values.ravel().tolist()
    return {"runs": dataset.attrs["runs"], "mean_response": means}


def gather(job: Job) -> Facts:
    from isoabacus.models.base import Status
    from isoabacus.simulation.gather import level_names, write_level
    from isoabacus.simulation.store import Catalogue, damaged_parts, part_paths, read_parts

    campaign = Campaign.load(job.invocation.scratch)
    shelf = job.invocation.folder.store / job.invocation.shelf
    if damaged := damaged_parts(shelf):
        raise RuntimeError(f"{damaged[0]} is damaged; the next run computes its runs again")
    parts = read_parts(part_paths(shelf))
    catalogue = Catalogue(campaign, parts)
    attributes = file_attributes(job.study, job.invocation.data_label)
    names = [f"ida/{name}" for name in level_names(campaign.levels.tolist())]
    non_finite = 0
    for level, name in enumerate(names):
        with atomic_path(job.staging / name) as path:
            counts = write_level(path, campaign, job.study, level, catalogue.read, attributes)
        non_finite += counts[Status.NON_FINITE]
    isas = sorted({part.origin["isa"] for part in parts if part.path in catalogue.paths_read})
    return {"runs": campaign.runs, "non_finite": non_finite, "isa": isas, "files": names}


def step_check(job: Job) -> Facts:
    from isoabacus.pipeline.shard import load_campaign
    from isoabacus.simulation.step_check import check_step

    study = job.study
    dataset = check_step(load_campaign(job.invocation), study.step_check, study.intensity.units)
    job.write(dataset, "step_check")
    return {"runs": dataset.attrs["runs"]}


def demand(job: Job) -> None:
    from isoabacus.risk.demand import demand_statistics

    def levels() -> Iterator[xr.Dataset]:
        for name in job.invocation.facts("gather")["files"]:
            with open_dataset(job.root / name, lazy=True) as level:
                yield level

    job.write(demand_statistics(levels(), job.study), "demand")


def capacity(job: Job) -> None:
    from isoabacus.risk.capacity import capacity

    job.write(capacity(job.study), "capacity")


def fragility(job: Job) -> None:
    if isinstance(job.study, Study):
        from isoabacus.risk.fragility import fit_fragility

        [demand] = job.read("demand")
        job.write(fit_fragility(demand, job.study), "fragility")
    else:
        from isoabacus.risk.capacity import capacity_fragility

        [capacity] = job.read("capacity")
        job.write(capacity_fragility(capacity, job.study), "fragility")


def reliability(job: Job) -> None:
    if isinstance(job.study, Study):
        from isoabacus.risk.reliability import integrate_risk

        demand, fragility, hazard = job.read("demand", "fragility", "hazard")
        job.write(integrate_risk(demand, fragility, hazard, job.study), "reliability")
    else:
        from isoabacus.risk.capacity import capacity_reliability

        capacity, hazard = job.read("capacity", "hazard")
        job.write(capacity_reliability(capacity, hazard, job.study), "reliability")


def abacus(job: Job) -> None:
    from isoabacus.risk.abacus import design_abacus

    demand, fragility, reliability, hazard = job.read(
        "demand", "fragility", "reliability", "hazard"
    )
    job.write(design_abacus(demand, fragility, reliability, hazard, job.study), "abacus")


def spectra(job: Job) -> None:
    from isoabacus.risk.spectra import uniform_rate_spectra

    demand, hazard = job.read("demand", "hazard")
    if (dataset := uniform_rate_spectra(demand, hazard, job.study)) is not None:
        job.write(dataset, "spectra")


def tables(job: Job) -> None:
    from isoabacus.report.tables import write_tables

    write_tables(job.results, job.staging / "tables")


def figures(job: Job) -> None:
    from isoabacus.report.figures import draw_figures

    draw_figures(job.results, job.staging / "figures", job.invocation.cores)


def lock(job: Job) -> Facts:
    from isoabacus.pipeline.lock import write_lock

    write_lock(job.invocation, job.results, job.staging / "study.lock.yaml")
    return {"data_label": job.invocation.data_label}


def report(job: Job) -> None:
    from isoabacus.pipeline.lock import provenance
    from isoabacus.report.html import write_report

    path = job.staging / "report.html"
    write_report(job.results, job.root / "figures", path, provenance(job.invocation))


STAGE_FUNCTIONS: dict[str, Callable[[Job], Facts | None]] = {
    stage.__name__: stage
    for stage in (
        *(records, hazard, elastic_design, gather, step_check, demand, capacity, fragility),
        *(reliability, abacus, spectra, tables, figures, lock, report),
    )
}
