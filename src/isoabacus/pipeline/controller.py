"""The process that owns an output folder while Snakemake runs the study's jobs."""

import os
import secrets
import shutil
import time
from collections.abc import Collection
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import asdict
from typing import Any

from isoabacus import __version__
from isoabacus.errors import InputError
from isoabacus.files import PARTIAL_SUFFIX, write_json
from isoabacus.models.dispatch import active_isa
from isoabacus.models.own.function import FunctionModel
from isoabacus.notices import Notice, data_label, notices_of
from isoabacus.pipeline.jobs.job_settings import JobSettings
from isoabacus.pipeline.jobs.mpi_launcher import check_mpi
from isoabacus.pipeline.jobs.server import JobServer, start_server
from isoabacus.pipeline.output.ownership import owning, this_process
from isoabacus.pipeline.output.receipts import clear_stale, restamp
from isoabacus.pipeline.planning import estimates
from isoabacus.pipeline.planning.dependencies import fragility_reads_hazard
from isoabacus.pipeline.planning.fingerprint import input_digests
from isoabacus.pipeline.planning.machine import Machine
from isoabacus.pipeline.planning.pending_work import PendingWork
from isoabacus.pipeline.stage_graph import BY_SYSTEM, STAGES
from isoabacus.results import file_attributes, write_dataset
from isoabacus.simulation.plan import Plan, make_plan
from isoabacus.simulation.store.catalogue import part_paths, read_parts
from isoabacus.simulation.store.prune import discard_runs

RUN_FORMAT = 1
JOB_MEMORY_MB = 1000
"""A cluster job is a copy of Snakemake and a worker, which need under half of this."""
FUNCTION_MEMORY_MB = 1000
"""For the processes of the user's function."""


class Controller:
    """Making one reads and checks every input, and changes nothing on disk until `claim`."""

    def __init__(
        self,
        pending: PendingWork,
        machine: Machine,
        until: str = "report",
        without: Collection[str] = (),
    ) -> None:
        self.pending, self.machine, self.folder = pending, machine, pending.folder
        self.started = False
        self._began = time.monotonic()
        self._ownership: ExitStack | None = None
        self._server: JobServer | None = None
        self._plan: Plan | None = None
        active_isa()
        if machine.ranks:
            check_mpi(machine.on_cluster)

        self.settings = JobSettings(
            root=str(self.folder.root),
            token=secrets.token_hex(6),
            study=pending.fingerprint.key,
            config=pending.fingerprint.config,
            given=pending.fingerprint.given,
            base=str(pending.study.base),
            inputs=pending.fingerprint.inputs,
            keys={str(job): key for job, key in pending.keys.items()},
            stale=list(map(str, pending.stale_jobs)),
            targets=[stage for stage in STAGES[: STAGES.index(until) + 1] if stage not in without],
            cores=machine.cores,
            fragility_reads_hazard=fragility_reads_hazard(pending.study),
            controller=None if machine.on_cluster else this_process(),
            # Some submitters, such as PBS's, pass no environment on.
            environment={k: v for k, v in os.environ.items() if k.startswith("ISOABACUS_")},
            runs_folder=pending.runs_folder.name if pending.runs_folder else "",
            stage_threads=estimates.stage_threads(pending, machine),
            ranks=machine.ranks,
        )
        if pending.stale:
            self._read_inputs()
        self.stages_to_run = [s for s in pending.stages_to_run(until) if s not in without]
        if "simulate" in self.stages_to_run:
            self._plan_runs()
        if {"gather", "tally"} & set(self.stages_to_run):
            self.settings.level_seconds = estimates.level_seconds(pending)
            self.settings.queue_levels = estimates.queues_levels(pending, machine)
            self.settings.level_memory_mb = JOB_MEMORY_MB + estimates.level_bytes(pending) // 10**6

    def _read_inputs(self) -> None:
        prepared, hazard = self.pending.prepared, self.pending.hazard
        if input_digests(self.pending.study) != self.settings.inputs:
            raise InputError("an input file changed while it was being read", hint="Run again.")
        notices: list[Notice] = prepared.record_notices if prepared else []
        self.settings.record_notices = [asdict(notice) for notice in notices]
        self.settings.data_label = data_label(notices + (notices_of(hazard) if hazard else []))

    def _plan_runs(self) -> None:
        pending, settings = self.pending, self.settings
        run_set = pending.catalogue.run_set
        pending.needs_estimate = self.machine.on_cluster
        shards, settings.threads = self.machine.layout(pending.study.execution, pending.cpu_seconds)
        workers = self.machine.ranks or shards * settings.threads
        self._plan = make_plan(run_set, pending.gaps, pending.cost, shards, workers)
        settings.shard_seconds = self._plan.shard_seconds(shards)
        motions = sum(record.acceleration.nbytes for record in run_set.records)
        settings.memory_mb = JOB_MEMORY_MB + (2 * motions + 32 * run_set.variants.count) // 10**6
        if isinstance(run_set.model, FunctionModel):
            # Jobs ask for twice their seconds, and must outlast a last run that hangs.
            timeout = run_set.model.options["timeout"] or 0
            settings.shard_seconds = [seconds + timeout / 2 for seconds in settings.shard_seconds]
            settings.memory_mb += FUNCTION_MEMORY_MB

    def claim(self) -> None:
        """Take the folder, and clear the marks that a killed Snakemake left in it."""
        if self._ownership is not None:
            return
        # First, so that the server has neither the owner's lock nor its thread.
        if self.stages_to_run and not self._server:
            stages = list(self.stages_to_run)
            if self.settings.fragility_reads_hazard and (risk := set(stages) & {*BY_SYSTEM}):
                stages.insert(min(map(stages.index, risk)), "effective_intensity")
            self._server = start_server(self.folder.root, stages)
            self.settings.server = self._server.address if self._server else ""
        stack = ExitStack()
        stack.enter_context(owning(self.folder))
        self._ownership = stack
        for name in ("locks", "incomplete"):
            for entry in (self.folder.root / ".snakemake" / name).glob("*"):
                shutil.rmtree(entry) if entry.is_dir() else entry.unlink()

    def start(self) -> None:
        """Clear what is stale, bring what stands up to date, and lay out what the jobs read."""
        if self.started:
            return
        pending, settings = self.pending, self.settings
        self.claim()
        self.started = True
        for earlier in self.folder.work.glob("run-" + "[0-9a-f]" * len(settings.token)):
            shutil.rmtree(earlier, ignore_errors=True)
        for path in pending.damaged_parts:
            path.unlink(missing_ok=True)
        for place in (self.folder.root, self.folder.root / "ida", *self.folder.store.iterdir()):
            for path in place.glob(f".*{PARTIAL_SUFFIX}.*"):
                path.unlink(missing_ok=True)
        (self.folder.root / "run.json").unlink(missing_ok=True)
        clear_stale(self.folder, pending.current)
        if pending.recomputes_runs and self._plan and pending.runs_folder:
            discard_runs(pending.runs_folder, pending.catalogue.run_set)
        attributes = file_attributes(pending.study, settings.data_label)
        restamp(self.folder, pending.current, settings.study, attributes, self.machine.cores)
        study = vars(pending.fingerprint) | {"base": settings.base, "keys": settings.keys}
        write_json(study, self.folder.last_study)
        if not self.stages_to_run:
            return
        for name in ("progress", "errors"):
            (settings.scratch / name).mkdir(parents=True)
        if pending.prepared:
            pending.prepared.run_set.save(settings.scratch)
        if pending.hazard and "hazard" in self.stages_to_run:
            path = settings.scratch / "hazard.nc"
            write_dataset(pending.hazard, path, pending.study, settings.data_label)
        if self._plan:
            self._plan.save(settings.scratch)
        settings.save()

    def delete_results(self) -> None:
        """Delete every result file. The stored runs stay."""
        if self.folder.receipts.exists() or self.folder.lists.exists():
            with owning(self.folder):
                clear_stale(self.folder, [])
                (self.folder.root / "run.json").unlink(missing_ok=True)

    def ask_jobs_to_stop(self) -> None:
        """Running jobs store what they have, and end."""
        with suppress(OSError):
            (self.settings.scratch / "stop").touch()

    def finish(self, completed: bool) -> dict[str, Any] | None:
        """Give up the folder. If anything was started, write run.json and return its content."""
        try:
            if self._server:
                self.ask_jobs_to_stop()
                self._server.close()
                self._server = None
            if not self.started:
                return None
            shutil.rmtree(self.settings.scratch, ignore_errors=True)
            account = self._account(completed)
            # After a failure, such as a full disk, that failure is the one to report.
            with nullcontext() if completed else suppress(OSError):
                write_json(account, self.folder.root / "run.json")
            return account
        finally:
            if self._ownership:
                self._ownership.close()
                self._ownership = None

    def _account(self, completed: bool) -> dict[str, Any]:
        pending, settings = self.pending, self.settings
        parts = (
            read_parts(part_paths(pending.runs_folder, settings.token))
            if pending.runs_folder
            else []
        )
        gathered = settings.gathered()
        isas = {part.origin["isa"] for part in parts} or gathered.get("isa")
        stages = [
            stage
            for stage in self.stages_to_run
            if (parts if stage == "simulate" else settings.has_run(stage))
        ]

        def counted(stage: str) -> int:
            return int(settings.facts(stage).get("runs", 0)) if stage in settings.stale else 0

        return {
            "format": RUN_FORMAT,
            "isoabacus_version": __version__,
            "completed": completed and stages == self.stages_to_run,
            "stages": stages,
            "runs_total": pending.runs_total,
            "runs_computed": sum(part.runs for part in parts),
            "runs_reused": pending.runs_total - pending.runs_to_do,
            "runs_non_finite": gathered.get("non_finite"),
            "runs_failed": gathered.get("failed"),
            "step_check_runs": counted("step_check"),
            "elastic_design_runs": counted("elastic_design"),
            "kernel_cpu_seconds": round(sum(part.origin["cpu_seconds"] for part in parts), 6),
            "wall_seconds": round(time.monotonic() - self._began, 3),
            "isa": "+".join(sorted(isas or [active_isa()])),
            "shards": len(settings.shard_seconds),
            "ranks": settings.ranks,
            "damage": pending.damage,
            "data_label": settings.data_label or settings.facts("lock").get("data_label", ""),
        }
