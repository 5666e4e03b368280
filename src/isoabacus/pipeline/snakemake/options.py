"""What Snakemake's options mean for a study: where it runs, what is forced, what is refused."""

import os
import re
import shutil
from argparse import Namespace
from pathlib import Path

from isoabacus.errors import InputError
from isoabacus.pipeline.jobs.job_settings import JobSettings
from isoabacus.pipeline.output.folder import Folder
from isoabacus.pipeline.planning.machine import Machine, default_cores
from isoabacus.pipeline.snakemake import internals
from isoabacus.pipeline.stage_graph import BY_LEVEL, STAGES, JobName

_GRAPHS = ("dag", "rulegraph", "filegraph", "d3dag")
_RUN_NO_JOB = (
    *_GRAPHS,
    *("dryrun", "summary", "detailed_summary", "lint", "print_compilation", "list_rules"),
    *("list_target_rules", "list_changes", "list_input_changes", "list_params_changes"),
    *("list_untracked", "list_conda_envs", "containerize"),
    *("unlock", "cleanup_metadata", "cleanup_shadow", "conda_cleanup_envs"),
    *("conda_create_envs_only", "container_cleanup_images"),
    *("delete_all_output", "delete_temp_output"),
)
_REFUSED = {
    "touch": (
        "--touch has no use here: results are checked by content, so a newer time cannot make "
        "one up to date",
        "Run the study. It computes again only what the change affects.",
    ),
    "directory": (
        "--directory has no use here",
        "Choose the output folder with --out, or with --config out=FOLDER for snakemake itself.",
    ),
    "immediate_submit": (
        "--immediate-submit cannot work: the jobs stop when the run that planned them ends",
        "To leave the login node, submit the run itself with slurm/controller.sbatch.",
    ),
    "archive": (
        "--archive would leave out the config, the records and the hazard, which no rule names",
        "Publish study.lock.yaml with the input files. `isoabacus reproduce` runs it again.",
    ),
    "generate_unit_tests": (
        "--generate-unit-tests cannot work: a job runs only as part of the run that planned it",
        "To test that a study still gives its numbers, use `isoabacus reproduce` on its lock.",
    ),
    "all_temp": (
        "--all-temp would delete result files that the report and `design` read",
        "To free space, delete store/ or use `isoabacus prune`.",
    ),
}


def refuse_unsupported(arguments: Namespace) -> None:
    for option, (cause, hint) in _REFUSED.items():
        if getattr(arguments, option):
            raise InputError(cause, hint=hint)
    if not internals.shares_files(arguments):
        raise InputError(
            "the jobs must share a filesystem with the controller, and with these options they "
            "would not",
            hint="Use an executor such as slurm or cluster-generic, with no storage provider.",
        )
    if arguments.executor == "slurm" and runs_jobs(arguments) and not shutil.which("sbatch"):
        raise InputError(
            "the jobs are to go to SLURM, but sbatch is not on the PATH",
            hint="Run this on the cluster's login node, or leave out --profile.",
        )


def runs_jobs(arguments: Namespace) -> bool:
    reports = (arguments.report or arguments.reporter) and not arguments.report_after_run
    return not (reports or any(getattr(arguments, option) for option in _RUN_NO_JOB))


def draws_graph(arguments: Namespace) -> bool:
    return any(getattr(arguments, option) for option in _GRAPHS)


def machine_of(arguments: Namespace, cores: int | None = None, ranks: int = 0) -> Machine:
    """`cores` is the user's own choice, if there is one."""
    if internals.queues_jobs(arguments):
        return Machine(cores or arguments.local_cores or default_cores(True), True, ranks)
    return Machine(cores or arguments.cores or arguments.jobs or default_cores(False), False, ranks)


def in_folder(name: str, folder: Folder, here: Path) -> str:
    """A target as the rules spell it, be it given from the folder `here` or from the results."""
    path = Path(os.path.normpath(here / name)).resolve()
    inside = name not in STAGES and path.is_relative_to(root := folder.root.resolve())
    return path.relative_to(root).as_posix() if inside else os.path.normpath(name)


def forced(arguments: Namespace, folder: Folder, here: Path) -> set[str]:
    """The stages and files that are to be computed again although they stand."""
    if arguments.forceall:
        return set(STAGES)
    names = {*arguments.forcerun, *(arguments.targets if arguments.force else ())}
    return {"simulate" if n == "simulate_mpi" else in_folder(n, folder, here) for n in names}


def targets_named(name: str, settings: JobSettings, here: Path) -> list[str]:
    """The files that a target stands for, if it is a rule with wildcards, or else itself."""
    if name in ("simulate", "simulate_mpi", *BY_LEVEL):
        return settings.files_of(name.removesuffix("_mpi")) or ["config"]
    return [in_folder(name, settings.folder, here)]


def check_against_study(arguments: Namespace, settings: JobSettings, here: Path) -> None:
    """Refuse what this study, or its output folder, cannot do."""
    root, jobs = Path(settings.root), settings.jobs(*STAGES)
    known = {"all", "config", *(job.stage for job in jobs), *(job.file for job in jobs)}
    known |= {"simulate", "simulate_mpi"} if settings.levels else set()
    for name in {*arguments.targets, *arguments.forcerun, *arguments.until}:
        if (target := in_folder(name, settings.folder, here)) not in known:
            files = [job.file for job in jobs if not job.level]
            files += [JobName("gather", level).file for level in settings.levels[:1]]
            raise InputError(
                f"this study has no stage or result '{target}'",
                hint=f"Name a stage, or a file such as {', '.join(files)}.",
            )
    if arguments.report and (here / arguments.report).resolve() == root.resolve() / "report.html":
        raise InputError(
            "Snakemake's report would replace the study's own report.html",
            hint="Give it another name, as in --report jobs.html.",
        )
    if internals.queues_jobs(arguments) and re.search(r'[$`"\\\n]', f"{root}{here}"):
        raise InputError(
            'Snakemake cannot queue jobs in a folder whose path has $, `, " or \\ in it',
            file=root,
            hint="Choose another output folder, and start from a folder without them.",
        )
