"""From a config as an engineer writes it to one in plain numbers and the model's own keys."""

import math
from typing import Any

from isoabacus.errors import InputError
from isoabacus.models.registry import MODEL_TYPES, get_model
from isoabacus.study.engineering.config_units import as_numbers, has_quantities, without_units
from isoabacus.study.engineering.stand_ins import STAND_INS, replace_stand_ins
from isoabacus.study.sections.model import unknown_key


def plain_config(data: dict[str, Any]) -> dict[str, Any]:
    """The config with no units and no stand-ins. `model.weight` becomes `design.weight`.

    What is malformed is passed on as it is, for the validation to explain.
    """
    section = data.get("model")
    if not isinstance(section, dict) or not (
        has_quantities(data) or {"weight", *STAND_INS} & section.keys()
    ):
        return data
    if section.get("type") not in MODEL_TYPES:
        demands = section.get("demands")
        own = demands if isinstance(demands, dict) else {}
        own = {name: "1" if units in (1, "-") else str(units) for name, units in own.items()}
        return without_units(data, {}, own, None)
    model, section = get_model(section["type"]), dict(section)
    design = data.get("design", {})
    if not isinstance(design, dict):
        return data
    if "weight" in section:
        if model.name != "isolated_structure":
            raise InputError(
                f"{model.name} takes no weight",
                key=("model", "weight"),
                hint="Only `isolated_structure` does.",
            )
        weight = as_numbers(section.pop("weight"), "N", ("model", "weight"))
        if type(weight) not in (int, float) or not 0 < weight < math.inf:
            hint = "Give the weight on all the bearings together, as in `weight: 12000 kN`."
            cause = f"expected one force above zero, but found {weight!r}"
            raise InputError(cause, key=("model", "weight"), hint=hint)
        data = data | {"design": (design := design | {"weight": weight})}
    weight = as_numbers(design.get("weight"), "N", ("design", "weight"))
    weight = weight if type(weight) in (int, float) and weight > 0 else None
    parameters = {p.name: p.units for p in model.parameters if not p.choices}
    section = without_units({"model": section}, parameters, {}, weight)["model"]
    try:
        section = replace_stand_ins(section, parameters, weight)
        options = model.options_for({k: value for k, value in section.items() if value is not None})
    except InputError:
        # A misspelt key would otherwise be reported as what another key lacks.
        if not (misspelt := unknown_key(section, model)):
            raise
        misspelt.error.key = ("model", *misspelt.error.key)
        raise misspelt.error from None
    model = model.configured(options) if options else model
    demands = {demand.name: demand.units for demand in model.demands}
    return without_units(data | {"model": section}, parameters, demands, weight)


def as_written(error: InputError, data: dict[str, Any]) -> InputError:
    """Move an error about a parameter to the key that stood for it in the user's config."""
    section = data.get("model")
    if error.key[:1] == ("model",) and len(error.key) > 1 and isinstance(section, dict):
        for name, stand_in in STAND_INS.items():
            if (
                name in section
                and stand_in.parameter == error.key[1]
                and error.key[1] not in section
            ):
                error.cause = f"as `{stand_in.parameter}`, {error.cause}"
                error.key = ("model", name)
                break
    return error
