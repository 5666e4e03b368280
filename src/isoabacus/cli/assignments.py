"""Arguments of the form PARAM=VALUE."""

import math

from isoabacus.errors import InputError


def parse_assignments(arguments: list[str]) -> dict[str, float]:
    """The values by name."""
    values: dict[str, float] = {}
    for argument in arguments:
        name, _, text = (part.strip() for part in argument.partition("="))
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not name or not math.isfinite(value):
            raise InputError(
                f"{argument!r} is not a parameter with a number",
                hint="Write it as in isolation_period=2.5.",
            )
        if name in values:
            raise InputError(f"{name!r} is given twice")
        values[name] = value
    return values
