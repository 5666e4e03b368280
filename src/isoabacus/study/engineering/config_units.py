"""Turns every quantity of a config that carries a unit into a number in the key's own units."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from isoabacus.errors import InputError, Key, suggest
from isoabacus.measures import MEASURES
from isoabacus.study.engineering.quantities import convert, in_units, is_quantity

OVER_WEIGHT = ("base_shear", "strength")
"""The ratios that may be given as forces, once the config has a `weight`."""

_BY_UNITS = {
    "s": "period period_84 periods long_period soil_period duration dt max_step tc_star tb tc td "
    "timeout run_seconds",
    "g": "ag ag_16 ag_84 sa sms sm1 top_level",
    "m/s2": "pga",
    "m/s": "vs30",
    "km": "radius_km depth_km near_field",
    "degree": "longitude latitude",
    "year": "years return_period",
    "1/year": "annual_rate rates",
    "minute": "job_minutes",
    "N": "weight",
    "1": "damping probability target confidence interval bandwidth dispersion",
}
_UNITS = {name: units for units, names in _BY_UNITS.items() for name in names.split()}
"""The units of the keys whose units are always the same."""

_OWN_NAMES = {"parameters", "demands", "units"}
"""Under these keys of a user's own model, the names are the user's and so is their meaning."""


def as_numbers(value: Any, units: str, key: Key, weight: float | None = None) -> Any:
    """A number, list or distribution whose quantities are all in the same units."""
    if isinstance(value, list):
        return [as_numbers(v, units, (*key, n), weight) for n, v in enumerate(value)]
    if isinstance(value, dict):
        return {
            name: as_numbers(v, "1" if name == "dispersion" else units, (*key, name), weight)
            for name, v in value.items()
        }
    if not is_quantity(value):
        return value
    is_share = units == "1" and set(key) & set(OVER_WEIGHT)
    if is_share and (force := in_units(value, "N", key)) is not None:
        if weight is None:
            hint = "Add the isolated weight under `model`, as in `weight: 12000 kN`."
            raise InputError(f"'{value}' is a force, and needs a `weight`", key=key, hint=hint)
        return float(f"{force / weight:.12g}")
    return convert(value, units, key)


def as_number(value: Any, units: str, name: str, weight: float | None = None) -> float:
    """One argument of a command or a function: a number, or text with or without a unit."""
    if not isinstance(value, bool):
        with suppress(TypeError, ValueError):
            return float(value)
    if is_quantity(value):
        return float(as_numbers(value, units, (name,), weight))
    example = "0.02 or 2%" if units in ("", "1") else f"a number in {units}, or one with its unit"
    raise InputError(
        f"expected one number, but found {value!r}", key=(name,), hint=f"Give {example}."
    )


def without_units(
    data: dict[str, Any],
    parameters: Mapping[str, str],
    demands: Mapping[str, str],
    weight: float | None,
) -> dict[str, Any]:
    """A copy of a config with numbers for its quantities, given the model's own units by name."""

    def of_demand(name: str, key: Key) -> str | None:
        if demands and name not in demands:
            raise InputError(
                f"the model has no demand '{name}'", key=key, hint=suggest(name, demands)
            )
        return demands.get(name)

    def units_at(key: Key) -> str | None:
        names = [part for part in key if isinstance(part, str)]
        section, leaf, parent = names[0], names[-1], names[-2:][0]
        if section == "model" and _OWN_NAMES & set(names):
            return None
        if parent in ("limits", "zero_below"):
            return of_demand(leaf, key)
        if (section, leaf) == ("expected_spectrum", "pga"):
            return str(data[section].get("unit", "g"))
        if (
            section == "limit_states"
            and len(names) > 1
            and leaf in (*names[1:2], "value", "values")
        ):
            return "1" if "values" in names else of_demand(names[1], key[:2])
        if parent == "ratio_to":
            return parameters.get(leaf)
        if parent == "target" and leaf in demands:
            return "1"
        if leaf == "levels" or parent == "reference":
            own = data[section] if leaf == "levels" else data[section].get("reference", {})
            measure = MEASURES.get(str(own.get("measure")))
            return str(own.get("unit") or (measure.units if measure else "1"))
        return _UNITS.get(leaf)

    def walk(value: Any, key: Key) -> Any:
        if key[:1] == ("model",) and len(key) == 2 and key[1] in parameters:
            return as_numbers(value, parameters[str(key[1])], key, weight)
        if isinstance(value, dict):
            return {name: walk(v, (*key, name)) for name, v in value.items()}
        if isinstance(value, list):
            return [walk(v, (*key, n)) for n, v in enumerate(value)]
        if is_quantity(value) and (units := units_at(key)) is not None:
            return as_numbers(value, units, key, weight)
        return value

    converted: dict[str, Any] = walk(data, ())
    return converted


def has_quantities(value: Any) -> bool:
    """Whether any text in a config may be a quantity."""
    if isinstance(value, dict | list):
        return any(map(has_quantities, value.values() if isinstance(value, dict) else value))
    return is_quantity(value)
