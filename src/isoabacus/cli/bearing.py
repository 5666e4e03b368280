"""`isoabacus bearing`: a study's bearing in a test machine."""

import math
from pathlib import Path
from typing import Annotated

import typer

from isoabacus.cli.assignments import option_value, parse_assignments
from isoabacus.cli.options import Config
from isoabacus.errors import InputError

_LIMITS = {
    "amplitude": (0.001, 3, "m"),
    "period": (0.1, 1000, "s"),
    "cycles": (1, 200, "cycles"),
    "dt": (1e-5, 100, "s"),
    "weight": (1e3, 1e9, "N"),
}
_LIGHT_LOAD = 5e4
"""A bare number under this was more likely meant in kN."""


def command(
    config: Config,
    assignments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PARAM=VALUE]...",
            help="Parameter values. A swept one defaults to its lowest, a sampled one to its mean.",
        ),
    ] = None,
    amplitude: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="Of a sine, in metres or as in 300mm.")
    ] = None,
    period: Annotated[
        str | None,
        typer.Option(metavar="S", help="Of the sine, in seconds. Default: the isolation period."),
    ] = None,
    cycles: Annotated[int | None, typer.Option(help="Of the sine. Default: 3.")] = None,
    displacements: Annotated[
        Path | None,
        typer.Option(
            "--displacements",
            "--file",
            metavar="FILE",
            help="In place of a sine: a table of time, displacement and perhaps measured force.",
        ),
    ] = None,
    dt: Annotated[
        str | None,
        typer.Option(metavar="S", help="Seconds between the file's rows, if it has no times."),
    ] = None,
    weight: Annotated[
        str | None,
        typer.Option(
            metavar="FORCE",
            help="The load on the bearing, in newtons or as in 4000kN. "
            "Default: forces over the weight.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: results/<name>/bearing.")
    ] = None,
) -> None:
    """Test the study's bearing: its loop, and each cycle's stiffness, damping and energy."""
    from rich.console import Console

    from isoabacus.describe.text import counted, quantity, slug, words
    from isoabacus.files import data_digest
    from isoabacus.models.bearing_machine import Loop, cycles_of, drive, sine
    from isoabacus.models.isolated_structure import IsolatedStructure
    from isoabacus.pipeline.output.folder import default_folder
    from isoabacus.records.bearing_test import read_bearing_test
    from isoabacus.report.bearing import Tested, comparison, cycle_grid, write_test
    from isoabacus.report.terminal import plain, table
    from isoabacus.simulation.one_history import one_variant
    from isoabacus.study.config import Study
    from isoabacus.study.engineering.quantities import is_quantity
    from isoabacus.study.loader import opened_study

    texts = {"amplitude": amplitude, "period": period, "dt": dt, "weight": weight}
    given = {name: option_value(name, text, _LIMITS[name][2]) for name, text in texts.items()}
    given = {name: given.get(name, cycles) for name in _LIMITS}
    _check_options(given, displacements)
    size, seconds, load = given["amplitude"], given["period"], given["weight"]
    with opened_study(config) as study:
        if not (isinstance(study, Study) and isinstance(study.structure, IsolatedStructure)):
            raise InputError(
                "only the bearings of `isolated_structure` can be tested",
                key=("model", "type"),
                hint="`isoabacus init isolated_bridge` writes a config that has one.",
            )
        model, values = one_variant(study, parse_assignments(assignments or [], study))
    assert isinstance(model, IsolatedStructure)

    measured, remarks = None, []
    if displacements:
        test = read_bearing_test(displacements, given["dt"])
        time, travel, name = test.time, test.travel, slug(displacements.stem)
        motion = f"The travel of {displacements.name}."
        if test.force is not None and load:
            # Load cells differ on which way is positive. A bearing can only take energy in.
            sign = math.copysign(1, (test.force[1:] * (travel[1:] - travel[:-1])).sum())
            measured = Loop(time, travel, sign * test.force / load)
            remarks += ["The measured force had the opposite sign, and was turned."] * (sign < 0)
        elif test.force is not None:
            remarks.append("Give --weight to compare with the file's measured force.")
    else:
        assert size is not None
        seconds, cycles = seconds or values["isolation_period"], cycles or 3
        time, travel = sine(size, seconds, cycles)
        name = f"sine_{size:g}m_{seconds:g}s"
        motion = f"{counted(cycles, 'cycle')} of ±{size:g} m at a period of {seconds:g} s."
    loop = drive(model, values, time, travel)
    measured_cycles = cycles_of(measured) if measured else None
    tested = Tested(loop, cycles_of(loop), load, measured, measured_cycles)
    if abs(travel).max() > values.get("bearing_capacity", math.inf):
        remarks.append("The travel passes bearing_capacity, where the study counts a collapse.")
    if weight and load and load < _LIGHT_LOAD and not is_quantity(weight):
        remarks.append(f"--weight is in newtons. For {load:g} kN, write --weight {load:g}kN.")
    if not tested.cycles:
        remarks.append("The travel has no whole cycle to both sides, so there is only the loop.")

    shown = [
        f"{words(p.name)} {quantity(float(f'{values[p.name]:.4g}'), p.units)}"
        for p in model.bearing_parameters
        if values.get(p.name)
    ]
    conditions = f"{motion} With {', '.join(shown)}."
    digest = data_digest([model.options, values, given, travel.tolist()])[:6]
    stem = (out or default_folder(study.name) / "bearing") / f"{name}_{digest}"
    files = write_test(tested, f"Test of {model.bearing.title}", conditions, stem)

    console = Console()
    console.print(plain(conditions), "", sep="\n")
    if tested.cycles:
        console.print(table(cycle_grid(tested)), "", sep="\n")
    for line in filter(None, [comparison(tested), *remarks]):
        console.print(plain(line))
    for path in files:
        console.print(plain(str(path)), soft_wrap=True)


def _check_options(given: dict[str, float | None], file: Path | None) -> None:
    for name, value in given.items():
        least, most, units = _LIMITS[name]
        if value is not None and not least <= value <= most:
            raise InputError(
                f"--{name} is {value:g}", hint=f"Give a value from {least:g} to {most:g} {units}."
            )
    if not file and given["amplitude"] is None:
        raise InputError(
            "the test has no travel",
            hint="Give --amplitude in metres for a sine, or --displacements FILE.",
        )
    for name in ("amplitude", "period", "cycles") if file else ("dt",):
        if given[name] is not None:
            other = "a sine, not to --displacements" if file else "--displacements, not to a sine"
            raise InputError(f"--{name} belongs to {other}")
