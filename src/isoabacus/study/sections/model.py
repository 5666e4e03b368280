"""The `model` section: a number is fixed, a list is swept, a distribution is sampled."""

import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag, create_model

from isoabacus.errors import InputError, Key, suggest
from isoabacus.models.base import Model, Parameter
from isoabacus.models.registry import get_model
from isoabacus.study.engineering.stand_ins import stand_ins_of
from isoabacus.study.sections.base import KeyFault, Section
from isoabacus.study.sections.distributions import Distribution


def ascending(values: list[float]) -> list[float]:
    """Sort a list, so that its order in the config changes nothing, and refuse repeats."""
    value, count = Counter(values).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{value:g} is listed more than once")
    return sorted(values)


def value_form(value: Any) -> str:
    """Which of the three forms a parameter's value has."""
    if isinstance(value, list):
        return "<list>"
    return "<mapping>" if isinstance(value, dict | Section) else "<number>"


ParameterValue = Annotated[
    Annotated[float, Tag("<number>")]
    | Annotated[list[float], Field(min_length=1), AfterValidator(ascending), Tag("<list>")]
    | Annotated[Distribution, Tag("<mapping>")],
    Discriminator(value_form),
]


class ModelConfig(Section):
    """The structure. Each model has a subclass with a field for each of its parameters."""

    type: str
    structure: ClassVar[Model]
    """The model that the subclass was made from."""

    def structure_in(self, base: Path) -> Model:
        """The model, for a config in the folder `base`."""
        return self.structure

    def values(self) -> Iterator[tuple[str, Any]]:
        """The parameters by name. Of these, floats, lists and distributions reach the runs."""
        return iter(self)

    def key_of(self, parameter: str) -> Key:
        """Where a parameter stands in the config."""
        return ("model", parameter)


def read_model(data: Mapping[str, Any]) -> ModelConfig:
    """Validate a `model` section against the model as its own keys set it up.

    The result has only the parameters that apply, so its defaults can be written out and
    read again.
    """
    model = get_model(data["type"])
    try:
        options = model.options_for({k: value for k, value in data.items() if value is not None})
    except InputError as error:
        fault = KeyFault(error.cause, *error.key[1:], hint=error.hint)
        # A misspelt key would otherwise be reported as the missing half of a part.
        raise unknown_key(data, model) or fault from None
    config_class = model_config_class(model.name, json.dumps(options))
    takes = config_class.model_fields
    if misspelt := unknown_key(data, model, takes):
        raise misspelt
    return config_class.model_validate(
        {key: value for key, value in data.items() if key in takes or value is not None}
    )


def unknown_key(
    data: Mapping[str, Any], model: Model, also: Collection[str] = ()
) -> KeyFault | None:
    """The fault of the first key of a `model` section that neither the model nor `also` has."""
    names = [parameter.name for parameter in model.parameters]
    weight = ["weight"] * (model.name == "isolated_structure")
    known = [*dict.fromkeys(["type", *also, *names, *stand_ins_of(model.name, names), *weight])]
    for key in data:
        if key not in known:
            return KeyFault("unknown key", key, hint=suggest(str(key), known))
    return None


@cache
def model_config_class(name: str, options: str = "{}") -> type[ModelConfig]:
    """The config class of one model, made from its own declaration. `options` are in JSON."""
    model = get_model(name, json.loads(options))
    fields: dict[str, Any] = {"type": (Literal[name], Field(description="The model's name."))}
    for parameter in model.parameters:
        units = "" if parameter.units in ("", "1") else f" ({parameter.units})"
        description = f"{parameter.long_name[:1].upper()}{parameter.long_name[1:]}{units}."
        if limits := describe_limits(parameter):
            description += f" Must be {limits}."
        if parameter.choices:
            choice = Field(parameter.choices[0], description=description)
            fields[parameter.name] = (Literal[parameter.choices], choice)
        elif parameter.default is not None:
            default = float(parameter.default)
            fields[parameter.name] = (ParameterValue, Field(default, description=description))
        elif parameter.optional:
            fields[parameter.name] = (ParameterValue | None, Field(None, description=description))
        else:
            fields[parameter.name] = (ParameterValue, Field(description=description))
    config_class = create_model(name, __base__=ModelConfig, __doc__=model.title, **fields)
    config_class.structure = model
    return config_class


def describe_limits(parameter: Parameter) -> str:
    """A parameter's valid range in words, such as "above 0 and at most 10"."""
    words = [
        f"{limit.replace('_', ' ')} {getattr(parameter, limit):g}"
        for limit in ("above", "at_least", "below", "at_most")
        if getattr(parameter, limit) is not None
    ]
    return " and ".join(["a whole number"] * parameter.integer + words)


def first_invalid(parameter: Parameter, values: Sequence[float]) -> float | None:
    """The first value that the parameter cannot take, if there is one."""
    for value in values:
        if not (
            (parameter.above is None or value > parameter.above)
            and (parameter.at_least is None or value >= parameter.at_least)
            and (parameter.below is None or value < parameter.below)
            and (parameter.at_most is None or value <= parameter.at_most)
            and (not parameter.integer or float(value).is_integer())
        ):
            return value
    return None
