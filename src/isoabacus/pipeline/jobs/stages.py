"""Each stage's job: read the files before it, call the library, write its own.

A queued job is a fresh process, so each imports only what it needs.
"""

from __future__ import annotations

import json
import shutil
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from isoabacus.files import atomic_path
from isoabacus.notices import Notice, attach_notices
from isoabacus.pipeline.jobs.job import Facts, Job
from isoabacus.pipeline.jobs.job_settings import JobSettings
from isoabacus.pipeline.stage_graph import READS, JobName
from isoabacus.results import Results, file_attributes, open_dataset
from isoabacus.simulation.run_set import RunSet
from isoabacus.study.config import Study
from isoabacus.study.loader import parse_study
from isoabacus.study.sections.base import StudyBase

Stage = Callable[[Job[Any]], Facts | None]


def records(job: Job[Study]) -> Facts:
    from isoabacus.records.checks import scale_notices
    from isoabacus.records.dataset import records_dataset

    run_set = RunSet.load(job.settings.scratch)
    dataset = records_dataset(run_set.records, job.study)
    notices = [Notice(**notice) for notice in job.settings.record_notices]
    if not job.study.is_table:
        notices += scale_notices(dataset, run_set.levels.tolist())
    attach_notices(dataset, notices)
    job.write(dataset, "records")
    return {"digests": {record.name: record.digest for record in run_set.records}}


def hazard(job: Job[StudyBase]) -> None:
    """The controller has built it: the user's files may have changed since their checksums."""
    with atomic_path(job.staging / "hazard.nc") as path:
        shutil.copyfile(job.settings.scratch / "hazard.nc", path)


def elastic_design(job: Job[Study]) -> Facts:
    from isoabacus.simulation.elastic_design import design_elastically

    run_set = RunSet.load(job.settings.scratch)
    dataset = design_elastically(run_set, job.study, job.threads)
    job.write(dataset, "elastic_design")
    return {"runs": dataset.attrs["runs"]}


def gather(job: Job[Study]) -> Facts:
    from isoabacus.models.base import Status
    from isoabacus.models.own.function import FunctionModel
    from isoabacus.simulation.gather import LOG_FOLDER, write_level
    from isoabacus.simulation.store.catalogue import (
        Catalogue,
        damaged_parts,
        part_paths,
        read_parts,
    )
    from isoabacus.simulation.store.failure_logs import publish_logs

    settings, run_set = job.settings, RunSet.load(job.settings.scratch)
    paths = part_paths(runs_folder := settings.folder.store / settings.runs_folder)
    # A part holds several levels, so the jobs share out the checking. The demand waits for all.
    checkers = [other for other in settings.jobs("gather") if str(other) in settings.stale]
    if damaged := damaged_parts(paths[checkers.index(job.name) :: len(checkers)]):
        raise RuntimeError(f"{damaged[0]} is damaged; the next run computes its runs again")
    parts = read_parts(paths)
    catalogue, level = Catalogue(run_set, parts), settings.levels.index(job.name.level)
    attributes = file_attributes(job.study, settings.data_label)
    if isinstance(run_set.model, FunctionModel):
        logs = job.staging / LOG_FOLDER
        causes = publish_logs(runs_folder, catalogue, level, job.name.level, logs)
        attributes["failure_causes"] = json.dumps(causes)
    with atomic_path(job.staging / job.name.file) as path:
        counts = write_level(path, run_set, job.study, level, catalogue.read, attributes)
    isas = sorted({part.origin["isa"] for part in parts if part.path in catalogue.paths_read})
    runs = sum(counts.values()) - counts[Status.NOT_RUN]
    ended = {status.name.lower(): counts[status] for status in (Status.NON_FINITE, Status.FAILED)}
    return {"runs": runs, **ended, "isa": isas}


def step_check(job: Job[Study]) -> Facts:
    from isoabacus.pipeline.jobs.shard import load_run_set
    from isoabacus.simulation.step_check import check_step

    study = job.study
    dataset = check_step(load_run_set(job.settings), study.step_check, study.intensity.units)
    job.write(dataset, "step_check")
    return {"runs": dataset.attrs["runs"]}


def tally(job: Job[Study]) -> Facts:
    """It also takes the level's digest for the lock, which would otherwise read all in turn."""
    from isoabacus.pipeline.jobs.tally_file import write_tally
    from isoabacus.pipeline.lock.digests import dataset_digest
    from isoabacus.risk.demand import tally_runs
    from isoabacus.risk.statistics.tally import RUNS_AT_ONCE

    with open_dataset(job.root / JobName("gather", job.name.level).file, lazy=True) as level:
        if level["status"].size <= RUNS_AT_ONCE:
            level.load()
        write_tally(tally_runs(level, job.study), job.staging / job.name.file)
        return {"digest": dataset_digest(level), "variables": sorted(map(str, level.variables))}


def demand(job: Job[Study]) -> None:
    from isoabacus.pipeline.jobs.tally_file import read_tally
    from isoabacus.risk.demand import demand_from_tallies

    tallies = [read_tally(job.root / file) for file in job.settings.files_of("tally")]
    effective = job.study.fragility.is_effective
    records = job.read("records")[0] if effective and job.study.records else None
    with ExitStack() as stack:
        levels = stack.enter_context(job.levels()) if effective else []
        job.write(demand_from_tallies(tallies, levels, job.study, records, job.threads), "demand")


def fragility(job: Job[Study]) -> None:
    from isoabacus.risk.fragility import fit_fragility

    [demand] = job.read("demand")
    reads_hazard = job.settings.fragility_reads_hazard and job.study.hazard
    hazard = job.read("hazard")[0] if reads_hazard else None
    job.write(fit_fragility(demand, job.study, hazard, cores=job.threads), "fragility")


def reliability(job: Job[Study]) -> None:
    from isoabacus.risk.reliability import integrate_risk

    demand, fragility, hazard = job.read("demand", "fragility", "hazard")
    dataset = integrate_risk(demand, fragility, hazard, job.study, cores=job.threads)
    job.write(dataset, "reliability")


def abacus(job: Job[Study]) -> None:
    from isoabacus.risk.abacus import design_abacus

    demand, fragility, reliability, hazard = job.read(
        "demand", "fragility", "reliability", "hazard"
    )
    dataset = design_abacus(demand, fragility, reliability, hazard, job.study, cores=job.threads)
    job.write(dataset, "abacus")


def spectra(job: Job[Study]) -> None:
    from isoabacus.risk.spectra import uniform_rate_spectra

    demand, hazard = job.read("demand", "hazard")
    if (dataset := uniform_rate_spectra(demand, hazard, job.study, cores=job.threads)) is not None:
        job.write(dataset, "spectra")


def equivalent_linear(job: Job[Study]) -> None:
    from isoabacus.codes.equivalent_linear import equivalent_linear

    names = [name for name in READS["equivalent_linear"] if job.settings.jobs(name)]
    read = dict(zip(names, job.read(*names), strict=True))
    job.write(equivalent_linear(job.study, **read), "equivalent_linear")


def failures(job: Job[Study]) -> None:
    from isoabacus.risk.failure_effect import failure_effect

    names = [name for name in READS["failures"] if name != "gather" and job.settings.jobs(name)]
    results = Results(job.study, **dict(zip(names, job.read(*names), strict=True)))
    with job.levels() as levels:
        job.write(failure_effect(results, levels), "failures")


def tables(job: Job[StudyBase]) -> None:
    from isoabacus.report.tables import write_tables

    write_tables(job.results, job.staging / "tables")


def figures(job: Job[StudyBase]) -> None:
    from isoabacus.report.figures import draw_figures

    draw_figures(job.results, job.staging / "figures", job.threads)


def lock(job: Job[StudyBase]) -> Facts:
    from isoabacus.pipeline.lock.writing import write_lock

    write_lock(job.settings, job.results, job.staging / "study.lock.yaml")
    return {"data_label": job.settings.data_label}


def report(job: Job[StudyBase]) -> None:
    from isoabacus.pipeline.lock.writing import provenance
    from isoabacus.report.html import write_report

    path = job.staging / "report.html"
    write_report(job.results, job.root / "figures", path, provenance(job.settings))


_OF_EVERY_STUDY = (hazard, tables, figures, lock, report)
_OF_TIME_HISTORIES = (
    *(records, elastic_design, gather, step_check, tally),
    *(demand, fragility, reliability, abacus, spectra, failures, equivalent_linear),
)


def run_stage(name: JobName, settings: JobSettings, staging: Path, threads: int) -> Facts:
    """Do one stage of the study, and return what it says of its work."""
    study = parse_study(settings.config, Path(settings.base)).remembering(settings.given)
    own: Sequence[Stage] = _OF_TIME_HISTORIES
    if not isinstance(study, Study):
        from isoabacus.safety_factor import stages

        own = stages.STAGES

    by_name: dict[str, Stage] = {stage.__name__: stage for stage in (*_OF_EVERY_STUDY, *own)}
    return by_name[name.stage](Job(settings, staging, study, name, threads)) or {}
