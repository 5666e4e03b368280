"""`isoabacus design`: design values and the choice for any target, from stored results."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from isoabacus.cli.assignments import parse_assignments, split_assignments
from isoabacus.errors import InputError, suggest

if TYPE_CHECKING:
    from isoabacus.study.config import Study


def command(
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="The folder that `isoabacus run` wrote.")
    ],
    probability: Annotated[
        str | None,
        typer.Option(
            metavar="P",
            help="Accepted probability in the design life, such as 0.0015 or 2%, for every demand. "
            "Default: the study's targets.",
        ),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PARAM=VALUE]...",
            help="Values of swept parameters, on or between grid points, such as "
            "isolation_period=3.5 or radius=3962mm. Default: all of them.",
        ),
    ] = None,
    years: Annotated[
        str | None, typer.Option(metavar="N", help="Design life. Default: the study's.")
    ] = None,
    demand: Annotated[
        str | None, typer.Option(help="One demand. Default: all that have limit states.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    minimise: Annotated[
        str | None,
        typer.Option(
            "--minimise",
            "--minimize",
            metavar="DEMAND",
            help="Choose the feasible design with the least of this. Default: the study's.",
        ),
    ] = None,
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="DEMAND=VALUE",
            help="The most that a design value may be, such as base_shear=1800kN. Repeat it for "
            "each demand. The study's other limits stay.",
        ),
    ] = None,
) -> None:
    """Give design values and choose a design, for any target and limits, with no new runs."""
    from isoabacus.describe.choice import has_choice
    from isoabacus.report.asking.document import design_document
    from isoabacus.results import open_results
    from isoabacus.risk.design import design_values
    from isoabacus.study.config import Study

    stored = open_results(results)
    if not isinstance(study := stored.study, Study):
        raise InputError("a safety-factor study has failure rates, but no design values")
    parameters = parse_assignments(assignments or [], study)
    choose = _choose(study, minimise, limit or [])
    answer = whole = design_values(stored, probability, years, parameters, demand, choose)
    if demand and has_choice(answer):  # the reasons for a choice lie in the other demands too
        whole = design_values(stored, probability, years, parameters, None, choose)
    if as_json:
        typer.echo(json.dumps(design_document(answer, whole, study), indent=2, allow_nan=False))
        return

    from isoabacus.report.asking.display import show_design

    show_design(answer, whole, study, with_values=bool(demand) or not choose)


def _choose(study: Study, minimise: str | None, limits: list[str]) -> dict[str, Any]:
    """The keys of `design.choose` that the options change."""
    if limits and minimise is None and study.design.choose is None:
        raise InputError(
            "--limit needs a demand to minimise, and the study has no `design.choose`",
            hint=f"Add one, as in --minimise {study.structure.demands[0].name}.",
        )
    given = split_assignments(limits, "demand", "--limit floor_acceleration=0.3g")
    demands = [demand.name for demand in study.structure.demands]
    for name in (name for name in (minimise, *given) if name and name not in demands):
        raise InputError(f"the study has no demand '{name}'", hint=suggest(name, demands))
    return {key: value for key, value in (("minimise", minimise), ("limits", given)) if value}
