"""The parameters of one system, as a user names them to a command, a function or a plot."""

import math
from collections.abc import Mapping

from isoabacus.errors import InputError, suggest
from isoabacus.study.config import Study
from isoabacus.study.engineering.config_units import as_number
from isoabacus.study.engineering.stand_ins import StandIn, replace_stand_ins, stand_ins_of

_SAME_SYSTEM = 3e-4
"""A radius or a stiffness with four digits gives a period this near to the one it was made from."""


def stand_ins_in(study: Study) -> dict[str, StandIn]:
    """The keys that may stand for a study's parameters. A user's own model has none."""
    model = study.structure
    names = [parameter.name for parameter in model.parameters]
    return {} if study.failed_runs else stand_ins_of(model.name, names)


def own_parameters(given: Mapping[str, object], study: Study) -> dict[str, float]:
    """The model's own parameters in SI units, from such as `{"radius": "3962 mm"}`.

    A value that is one of the study's, as rounded for print, becomes that one.
    """
    weight, stand_ins = study.design.weight, stand_ins_in(study)
    units = {parameter.name: parameter.units for parameter in study.structure.parameters}
    numbers = {}
    for name, value in given.items():
        if isinstance(value, str) and name not in units and name not in stand_ins:
            hint = suggest(name, [*units, *stand_ins])
            raise InputError(f"the study has no parameter '{name}'", hint=hint)
        own_units = stand_ins[name].units if name in stand_ins else units.get(name, "1")
        numbers[name] = as_number(value, own_units, name, weight)
    replaced = {stand_ins[name].parameter for name in numbers if name in stand_ins}
    if replaced:
        # A conversion may read the kind of bearing, and fixed numbers such as `storeys`.
        known = {k: v for k, v in study.resolved()["model"].items() if k not in replaced}
        section = replace_stand_ins(known | numbers, units, weight)
        numbers = {name: value for name, value in numbers.items() if name not in stand_ins}
        numbers |= {name: section[name] for name in replaced}
    return {name: _on_grid(value, name, study, name in replaced) for name, value in numbers.items()}


def _on_grid(value: float, name: str, study: Study, converted: bool) -> float:
    grid = study.swept.get(name) or [study.fixed.get(name, value)]
    nearest = min(grid, key=lambda each: abs(each - value))
    printed = value in (float(f"{nearest:.4g}"), float(f"{nearest:.6g}"))
    same = printed or (converted and math.isclose(nearest, value, rel_tol=_SAME_SYSTEM))
    return nearest if same else value
