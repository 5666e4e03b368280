"""`isoabacus history`: one run's time histories and hysteresis loops."""

from pathlib import Path
from typing import Annotated

import typer

from isoabacus.cli.assignments import parse_assignments
from isoabacus.cli.options import Config
from isoabacus.errors import InputError


def command(
    config: Config,
    assignments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PARAM=VALUE]...",
            help="Parameter values, such as friction=0.05 or radius=3962mm. A swept parameter "
            "defaults to its lowest value.",
        ),
    ] = None,
    record: Annotated[str | None, typer.Option(help="A record's name. Default: the first.")] = None,
    level: Annotated[
        str | None,
        typer.Option(
            metavar="VALUE", help="The intensity, such as 0.3g. Default: the middle level."
        ),
    ] = None,
    sample: Annotated[
        int | None, typer.Option(help="A sample, counted from 0. Default: the mean values.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: results/<name>/history.")
    ] = None,
) -> None:
    """Draw one run's time histories, hysteresis loops and energy balance, and save them as CSV."""
    from rich.console import Console

    from isoabacus.models.base import Status
    from isoabacus.pipeline.output.folder import default_folder
    from isoabacus.report.history import (
        conditions,
        outcome,
        peaks,
        run_label,
        with_forces,
        write_history,
    )
    from isoabacus.report.terminal import plain, table
    from isoabacus.simulation.one_history import run_history
    from isoabacus.study.config import Study
    from isoabacus.study.loader import opened_study

    with opened_study(config) as study:
        if not isinstance(study, Study):
            raise InputError("a safety-factor study has no time histories", key=("model", "type"))
        parameters = parse_assignments(assignments or [], study)
        run = run_history(study, record, level, sample, parameters)
    files = write_history(study, run, out or default_folder(study.name) / "history")

    console = Console()
    if label := run_label(study):
        console.print(plain(f"Based on {label}.", "bold red"))
    grid = peaks(with_forces(run.history, study))
    console.print(plain(conditions(study, run)), "", table(grid), "", sep="\n")
    console.print(plain(outcome(run.history)))
    for path in files:
        console.print(plain(str(path)), soft_wrap=True)
    if run.history.status == Status.NON_FINITE:
        raise typer.Exit(1)
