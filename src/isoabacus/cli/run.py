"""`isoabacus run`."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from isoabacus.cli.options import Config, Cores, Out, Profile, Ranks, output_folder
from isoabacus.errors import InputError, suggest

if TYPE_CHECKING:
    from isoabacus.pipeline.controller import Controller
    from isoabacus.pipeline.snakemake.run_workflow import Request


def command(
    config: Config,
    snakemake_arguments: Annotated[
        list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE ARGS]", help="Passed to Snakemake.")
    ] = None,
    out: Out = None,
    cores: Cores = None,
    profile: Profile = None,
    ranks: Ranks = None,
    until: Annotated[str, typer.Option(metavar="STAGE", help="Stop after this stage.")] = "report",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", "-n", help="Say what would be redone, and why.")
    ] = False,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Try again your own model's runs that failed.")
    ] = False,
) -> None:
    """Run a study, redoing only what has changed."""
    extra = snakemake_arguments or []
    run(config, out, cores, profile, ranks, until, dry_run, extra, retry_failed=retry_failed)


def run(
    config: Path,
    out: Path | None,
    cores: int | None,
    profile: str | None,
    ranks: int | None,
    until: str = "report",
    dry_run: bool = False,
    extra: list[str] | None = None,
    summary: bool = True,
    retry_failed: bool = False,
    without: tuple[str, ...] = (),
) -> None:
    from isoabacus.pipeline.snakemake.standby import standing_by
    from isoabacus.pipeline.stage_graph import STAGES

    if until not in STAGES:
        raise InputError(f"--until: there is no stage '{until}'", hint=suggest(until, STAGES))
    # Before our heavy imports, so that those of Snakemake run beside them.
    with nullcontext() if profile or extra or dry_run else standing_by() as standby:
        from isoabacus.cli.summary import print_summary
        from isoabacus.pipeline.controller import Controller
        from isoabacus.pipeline.jobs.warm_up import keep_pint_from_xarray
        from isoabacus.pipeline.output.ownership import refuse_if_busy
        from isoabacus.pipeline.planning.pending_work import find_pending_work
        from isoabacus.pipeline.snakemake.profiles import find_profiles
        from isoabacus.pipeline.snakemake.run_workflow import Request, run_snakemake
        from isoabacus.study.loader import opened_study

        keep_pint_from_xarray()
        request = Request(find_profiles(profile) if profile else (), extra or (), standby)
        machine = request.machine(cores, ranks or 0)
        with opened_study(config) as study:
            folder = output_folder(out, study.name)
            if request.runs_jobs and not dry_run:
                refuse_if_busy(folder)
            forced = request.forced(folder)
            found = find_pending_work(study, folder, machine.cores, forced, retry_failed)
            if dry_run:
                from isoabacus.cli.dry_run import print_dry_run

                return print_dry_run(found, machine, until)
            controller = Controller(found, machine, until, without)
            request.check(controller)
            if not request.runs_jobs:
                return run_snakemake(controller, request)
            account = _run_jobs(controller, request)
    if account and summary:
        print_summary(found, account)


def _run_jobs(controller: "Controller", request: "Request") -> dict[str, Any] | None:
    from isoabacus.cli.progress import showing_progress
    from isoabacus.cli.summary import print_findings, reading_ahead
    from isoabacus.pipeline.snakemake.run_workflow import run_snakemake

    completed = False
    try:
        controller.claim()
        print_findings(controller.pending, request.profiles)
        if request.extra:
            run_snakemake(controller, request)
        elif controller.stages_to_run:
            with showing_progress(controller):
                controller.start()
                with reading_ahead(controller.folder.root) if request.standby else nullcontext():
                    run_snakemake(controller, request)
        else:
            controller.start()
        completed = True
    finally:
        account = controller.finish(completed)
    return account
