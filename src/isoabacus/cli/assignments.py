"""Arguments of the form NAME=VALUE, whose values may carry units."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from isoabacus.errors import InputError

if TYPE_CHECKING:
    from isoabacus.study.config import Study


def split_assignments(
    arguments: list[str], kind: str = "parameter", example: str = "isolation_period=2.5"
) -> dict[str, float | str]:
    """The values by name. One with a unit stays text."""
    from isoabacus.study.engineering.quantities import is_quantity

    values: dict[str, float | str] = {}
    for argument in arguments:
        name, _, text = (part.strip() for part in argument.partition("="))
        try:
            value: float | str = float(text)
        except ValueError:
            value = text if is_quantity(text) else math.nan
        if not name or not (isinstance(value, str) or math.isfinite(value)):
            raise InputError(
                f"{argument!r} is not a {kind} with a number", hint=f"Write it as in {example}."
            )
        if name in values:
            raise InputError(f"{name!r} is given twice")
        values[name] = value
    return values


def parse_assignments(arguments: list[str], study: Study | None = None) -> dict[str, float]:
    """The model's own parameters in SI units, from arguments such as `radius=3962mm`.

    Without a study to say what their units are, the values must be bare numbers.
    """
    from isoabacus.study.engineering.parameters import own_parameters

    given = split_assignments(arguments)
    if study is None:
        if texts := [name for name, value in given.items() if isinstance(value, str)]:
            raise InputError(f"give '{texts[0]}' as a bare number, in SI units")
        return {name: float(value) for name, value in given.items()}
    return own_parameters(given, study)


def option_value(name: str, text: str | None, units: str) -> float | None:
    """The number of an option such as `--amplitude 300mm`, in `units`."""
    from isoabacus.study.engineering.config_units import as_number

    return None if text is None else as_number(text, units, f"--{name}")
