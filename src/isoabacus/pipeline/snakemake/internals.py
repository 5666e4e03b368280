"""All our use of Snakemake's private API, and of its SLURM plugin's.

pyproject.toml allows only the releases that this was tested with, and an import contract
there keeps every other module from importing either package.
"""

from __future__ import annotations

import asyncio
import inspect
import os
import time
from argparse import Namespace
from collections.abc import AsyncIterator, Callable, Collection, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from isoabacus.pipeline.snakemake.slurm_queue import QueueWatch

_SCRATCH_KEY = "isoabacus_run"
_LOCAL_CORES = "cores_beside_the_controller"


def load_for_local_run() -> None:
    """Import ahead of time, and without the plugins. SLURM's alone would double the time."""
    from snakemake_interface_common.plugin_registry import PluginRegistryBase

    PluginRegistryBase.collect_plugins = lambda self: setattr(self, "plugins", {})  # type: ignore[method-assign,unused-ignore]
    for module in ("snakemake.api", "smart_open"):
        import_module(module)


def run_locally(snakefile: Path, cores: int) -> bool:
    """What `run` does with no options. It needs no parser, which is slow to build."""
    from snakemake.api import SnakemakeApi
    from snakemake.scheduling.greedy import SchedulerSettings
    from snakemake.settings import types

    usage = _uncached(types.SharedFSUsage.all())
    with SnakemakeApi(types.OutputSettings()) as api:
        try:
            workflow = api.workflow(
                types.ResourceSettings(cores=cores),
                storage_settings=types.StorageSettings(shared_fs_usage=usage),
                snakefile=snakefile,
            )
            workflow.dag().execute_workflow(
                execution_settings=types.ExecutionSettings(standalone=True),
                scheduling_settings=types.SchedulingSettings(
                    scheduler="greedy", max_jobs_per_timespan=None
                ),
                scheduler_settings=SchedulerSettings(),
            )
        except Exception as error:
            api.print_exception(error)
            return False
    return True


def parse_arguments(words: Sequence[str]) -> tuple[Namespace, Any]:
    """Snakemake's options, with those of their profiles, and the parser that `run` wants."""
    from snakemake.cli import parse_args

    parser, arguments = parse_args(list(words))
    return arguments, parser


def run(arguments: Namespace, parser: Any) -> bool:
    """Do what the `snakemake` command does. False if it failed."""
    from snakemake.cli import args_to_api

    arguments.shared_fs_usage = _uncached(arguments.shared_fs_usage)
    if not queues_jobs(arguments):
        arguments.max_jobs_per_timespan = None  # its timer holds the exit up for a second
    return bool(args_to_api(arguments, parser))


def _uncached(usage: Collection[Any]) -> frozenset[Any]:
    """Or Snakemake would cache the Snakefile in the home folder, which may not be writable."""
    from snakemake.settings.types import SharedFSUsage

    return frozenset(usage) - {SharedFSUsage.SOURCE_CACHE}


def running_arguments() -> Namespace | None:
    """The options of the `snakemake` command that is reading the Snakefile.

    The workflow object learns its targets and its executor only after that.
    """
    frame = inspect.currentframe()
    while frame and frame.f_code.co_name != "args_to_api":
        frame = frame.f_back
    return frame.f_locals["args"] if frame else None


def is_included(workflow: Any) -> bool:
    """Whether another Snakefile has included ours, or taken it as a module."""
    return len(workflow.included_stack) > 1


def config_of(workflow: Any) -> tuple[list[Path], dict[str, Any]]:
    """The files of --configfile, and the values of --config."""
    return list(workflow.config_settings.configfiles), dict(workflow.config_settings.config)


def profile_file(name: str) -> Path | None:
    """The file of the profile that Snakemake would find by this name or path."""
    from snakemake.cli import get_profile_dir

    return found[1].absolute() if (found := get_profile_dir(name)) else None


def profile_folders() -> list[Path]:
    """Where named profiles are kept: the site's folder, then the user's."""
    from snakemake.common import get_appdirs

    return [Path(get_appdirs().site_config_dir), Path(get_appdirs().user_config_dir)]


def queues_jobs(arguments: Namespace) -> bool:
    """Whether the executor runs jobs elsewhere."""
    return not _executor(arguments).local_exec


def shares_files(arguments: Namespace) -> bool:
    """Whether jobs are to see the controller's files, where they are."""
    from snakemake.settings.types import SharedFSUsage

    return not (
        _executor(arguments).implies_no_shared_fs
        or arguments.default_storage_provider
        or SharedFSUsage.INPUT_OUTPUT not in arguments.shared_fs_usage
    )


def _executor(arguments: Namespace) -> Any:
    from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

    return ExecutorPluginRegistry().get_plugin(arguments.executor or "local").common_settings


def tell_jobs(workflow: Any, scratch: Path) -> None:
    """Name the invocation's folder on each queued job's command line, safe from any shell."""
    argument = f"{_SCRATCH_KEY}=x{os.fsencode(scratch).hex()}"
    workflow.config_settings.config_args = [argument]


def told_scratch(workflow: Any) -> Path | None:
    """In a queued job, the folder that `tell_jobs` named."""
    if workflow.is_main_process:
        return None
    return Path(os.fsdecode(bytes.fromhex(workflow.config_settings.config[_SCRATCH_KEY][1:])))


def decide_by_content(
    workflow: Any, stale: Collection[str], to_targets: Callable[[str], list[str]]
) -> None:
    """Have the jobs of the files `stale` run, and none for Snakemake's own reasons.

    `to_targets` turns what a user may call a target into rules and files that Snakemake knows.
    Its lock and its marks on unfinished files go too: the folder has one owner, and a file is
    moved into place whole.
    """
    from snakemake.io import _IOFile
    from snakemake.settings.types import RerunTrigger

    prepare_dag = workflow._prepare_dag

    async def ignore_times(*_: Any) -> bool:
        return False

    # Not by `ancient`, which would also keep a job that runs from triggering those after it.
    _IOFile.is_newer = ignore_times  # type: ignore[method-assign,assignment,unused-ignore]

    def prepare(**options: Any) -> None:
        settings = workflow.dag_settings
        settings.rerun_triggers = frozenset([RerunTrigger.MTIME])
        settings.targets = {target for name in settings.targets for target in to_targets(name)}
        for name in ("forcerun", "until", "omit_from"):
            given = getattr(settings, name)
            files = {t for n in given if not workflow.is_rule(n) for t in to_targets(n)}
            setattr(settings, name, files | set(filter(workflow.is_rule, given)))
        # A dry run's search for locks would read braces in the folder's name as wildcards.
        unlocked = {"nolock": True, "lock_warn_only": False}
        prepare_dag(**options | unlocked | {"ignore_incomplete": True})
        workflow.dag.forcefiles.update(stale)
        workflow.dag.check_output_mtime = ignore_times

    workflow._prepare_dag = prepare


def report_from(workflow: Any, folder: Path) -> None:
    """Take a relative path of --report from `folder`, and not from the workflow's own."""
    create_report = workflow.create_report

    def create(*, report_settings: Any, **options: Any) -> None:
        if getattr(report_settings, "path", None):
            report_settings.path = folder / report_settings.path
        create_report(report_settings=report_settings, **options)

    workflow.create_report = create


def instead_of_deleting(workflow: Any, delete: Callable[[], None]) -> None:
    """What --delete-all-output does. Snakemake knows only one file of tables/ and figures/."""
    listed = workflow.delete_output
    workflow.delete_output = lambda only_temp=False, dryrun=False: (
        listed(only_temp, dryrun) if only_temp or dryrun else delete()
    )


def around_execution(
    workflow: Any,
    local_cores: int,
    start: Callable[[], None],
    on_jobs: Callable[[], None],
    finish: Callable[[bool], object],
) -> None:
    """Call `start` once the targets are known to be sound, and `finish` however it ends.

    Unlike `onstart` and `onsuccess`, they are also called when no job has to run. `on_jobs`
    comes just before the first job.
    """
    execute, build_dag = workflow.execute, workflow._build_dag

    def build_then_start() -> None:
        build_dag()
        start()
        workflow.iocache.clear()  # it remembers files that `start` has just deleted

    def run_jobs(*, executor_plugin: Any, **options: Any) -> Any:
        if executor_plugin.common_settings.dryrun_exec:
            return execute(executor_plugin=executor_plugin, **options)
        if executor_plugin.name == "slurm":
            executor = _slurm_executor(executor_plugin.executor)
            executor_plugin = replace(executor_plugin, executor=executor)
        if workflow.resource_settings.nodes is not None:
            _limit_local_jobs(workflow, local_cores, executor_plugin.common_settings.local_exec)
        workflow.execution_settings.no_hooks = False
        workflow.onstart(lambda _log: on_jobs())
        workflow._build_dag, completed = build_then_start, False
        try:
            execute(executor_plugin=executor_plugin, **options)
            completed = True
        finally:
            workflow._build_dag = build_dag
            finish(completed)

    workflow.execute = run_jobs


def _limit_local_jobs(workflow: Any, cores: int, all_local: bool) -> None:
    """Given --jobs, Snakemake heeds neither --cores nor --local-cores for the local jobs."""
    workflow.register_resource(_LOCAL_CORES, cores)
    for rule in workflow.rules:
        if all_local or rule.name in workflow._localrules:
            rule.resources[_LOCAL_CORES] = rule.resources["_cores"]._value


def _slurm_executor(plugin_executor: Any) -> Any:
    """The plugin's executor, keeping SLURM_CONF and never waiting for a job that is gone."""

    class Executor(plugin_executor):
        def __init__(self, workflow: Any, logger: Any) -> None:
            # In a job the plugin drops every SLURM_ variable, and not only those of the job.
            site = {name: os.environ[name] for name in QueueWatch.SITE_VARIABLES & set(os.environ)}
            if "SLURM_JOB_ID" in os.environ:
                for name in [name for name in os.environ if name.startswith("SLURM_")]:
                    del os.environ[name]
            os.environ.update(site)
            self._watch, self._reported = QueueWatch(), set[str]()
            super().__init__(workflow, logger)

        def __post_init__(self) -> None:
            super().__post_init__()
            if self.array_jobs:
                self.logger.warning("isoabacus submits no job arrays: each job goes by itself.")
                self.array_jobs: set[str] = set()

        def additional_general_args(self) -> str:
            """The job runs its rule itself, not by a third Snakemake under a stripped srun."""
            return ""

        def report_job_success(self, job: Any) -> None:
            self._reported.add(job.external_jobid)
            super().report_job_success(job)

        def report_job_error(self, job: Any, msg: str | None = None, **options: Any) -> None:
            self._reported.add(job.external_jobid)
            super().report_job_error(job, msg, **options)

        async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
            # What the plugin yields is no guide: when its query fails, it drops every job.
            async for _ in super().check_active_jobs(active_jobs):
                pass
            waiting = {job.external_jobid: job for job in active_jobs}
            waiting = {name: job for name, job in waiting.items() if name not in self._reported}
            if not waiting:  # as at the first look, which can come before __post_init__
                return
            ended = self._watch.ended(waiting, self.run_uuid, self._submitted_job_clusters)
            for name, job in waiting.items():
                if name not in ended:
                    yield job
                elif ended[name] in ("COMPLETED", QueueWatch.FORGOTTEN):
                    self.logger.info(f"SLURM job {name} has left the queue. Its files will tell.")
                    self.report_job_success(job)
                else:
                    self.report_job_error(job, f"SLURM job {name} ended as {ended[name]}. ")

        async def sleep(self) -> None:
            """The plugin trusts SLURM to remember a job for three of its first intervals."""
            first = self.workflow.executor_settings.init_seconds_before_status_checks
            until = time.monotonic() + min(self.next_seconds_between_status_checks, 2 * first)
            while self.wait and time.monotonic() < until:
                await asyncio.sleep(0.1)

    return Executor
