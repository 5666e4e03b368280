"""The `model` section for the user's own function, or own table of results."""

import keyword
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, field_validator, model_validator

from isoabacus.errors import InputError, Key, suggest
from isoabacus.models.base import Model
from isoabacus.models.friction import NO_SLIP
from isoabacus.models.own.declared import NO_DEMANDS
from isoabacus.models.registry import get_model
from isoabacus.study.engineering.config_units import as_numbers
from isoabacus.study.sections.base import KeyFault
from isoabacus.study.sections.distributions import Distribution
from isoabacus.study.sections.model import ModelConfig, ascending, value_form

RUN_NAMES = frozenset(
    ("record", "recording", "sample", "im", "status", "collapsed", "failed", "scale_factor")
)
"""What the files under ida/ hold besides the demands and the parameters."""
RESULT_NAMES = re.compile(
    r"""(annual_rate|collapse_rate|curve|demand|demand_hazard|dispersion|median|probability|ratio
    |spectrum)(_low|_high)?
    |(design_(curve|value|status)|limit|reach|record|resampled|scale_factor|share)_\w+
    |collapse_(log_\w+|reached|share)|demand_(long_name|units|value)|design_(curve|status|value)
    |effective_(capacity|dispersion|spectrum_\w+|weights)|failed_(resamples|runs)|fit_(error|status)
    |line_(extrapolated|reach)|target(_in_interval|_probability|_rate)?|(ladder|spectral|usable)_period
    |design_force\w*|formula\w*|misses_target|tightest_(state|ratio)|near_best|term|run_(peak|status)|(suite|envelope)_(mean|largest)
    |chosen|contradicted_by_count|counted_quantile|displacement_over_radius|driving_im|feasible
    |geometric_mean|intercept|ladder_sa|lognormal_distance|non_finite|observed_share|one_direction
    |p16|p50|p84|point|r_squared|rank|rate|resample|runs|slope|tail|threshold|verdict|weight
    |zero_share|along|ax|legend|records|results""",
    re.VERBOSE,
)
"""What the other result files hold, and the plots take: no swept parameter can be called so."""

FAILED_RUNS = (
    "How the statistics count a run that failed: `exclude` leaves it out, which understates the "
    "risk if the strongest runs fail, and `collapse` takes it as a collapse."
)

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}

Name = Annotated[str, Field(min_length=1)]
Number = float | int
Numbers = Annotated[list[Number], Field(min_length=1), AfterValidator(ascending)]


def _form(value: Any) -> str:
    if isinstance(value, bool | str):
        return "<flag>" if isinstance(value, bool) else "<text>"
    return value_form(value)


def _not_a_number(text: str) -> str:
    if re.match(r"\s*[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?(\s|%|$)", text):
        raise KeyFault(
            f"expected a number, but found the text {text!r}",
            hint="Write it with a decimal point and no quotes. It may carry a unit once "
            "`model.units` says which unit the function takes.",
        )
    return text


Argument = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[Numbers, Tag("<list>")]
    | Annotated[Distribution, Tag("<mapping>")]
    | Annotated[str, AfterValidator(_not_a_number), Tag("<text>")]
    | Annotated[bool, Tag("<flag>")],
    Discriminator(_form),
]


class OwnModelConfig(ModelConfig):
    """What a function and a table have in common."""

    demands: dict[str, Name]
    components: Literal[1, 2] = Field(
        1, description="Horizontal components that shake the structure at once."
    )
    units: dict[str, Name] = Field(
        {}, description="Units of the parameters, by name. Needed only for labels and conversions."
    )
    zero_below: dict[str, Annotated[float, Field(ge=0)]] = Field(
        {},
        description="For any demand, the value under which it counts as zero and stays out of "
        "logarithms, as for a bearing that does not slip. Default: 0.1 mm for a length, else 0.",
    )
    failed_runs: Literal["exclude", "collapse"] | None
    parameters: Any

    @field_validator("demands", "units", mode="before")
    @classmethod
    def _units_by_name(cls, value: Any) -> Any:
        if isinstance(value, list | str):
            raise KeyFault(
                "give each name with its units", hint='For example {drift: "1", bearing: m}.'
            )
        if not isinstance(value, dict):
            return value
        return {name: "1" if units in (1, "-", "") else units for name, units in value.items()}

    @model_validator(mode="after")
    def _usable_names(self) -> Self:
        for name in self.demands:
            check_name(name, ("demands", name), name in RUN_NAMES)
        for name in self.zero_below.keys() - self.demands.keys():
            hint = suggest(name, self.demands)
            raise KeyFault(f"there is no demand '{name}'", "zero_below", name, hint=hint)
        for name, value in self.values():
            taken = not isinstance(value, float) and name in {*RUN_NAMES, *self.demands}
            taken |= isinstance(value, list) and bool(RESULT_NAMES.fullmatch(name))
            check_name(name, ("parameters", name), taken)
        if isinstance(self.parameters, dict):
            for name in self.units.keys() - self.parameters.keys():
                hint = suggest(name, self.parameters) if self.parameters else "Remove it."
                raise KeyFault(f"there is no parameter '{name}'", "units", name, hint=hint)
        return self

    def values(self) -> Iterator[tuple[str, Any]]:
        for name, value in self.parameters.items() if isinstance(self.parameters, dict) else ():
            if isinstance(value, list):
                yield name, [float(each) for each in value]
            elif not isinstance(value, bool | str):
                yield name, float(value) if isinstance(value, int) else value

    def key_of(self, parameter: str) -> Key:
        return ("model", "parameters", parameter)

    def structure_in(self, base: Path) -> Model:
        return get_model(self.type, self._options(base))

    def _options(self, base: Path) -> dict[str, Any]:
        lengths = {n: NO_SLIP / _METRES[u] for n, u in self.demands.items() if u in _METRES}
        return {
            "demands": self.demands or {NO_DEMANDS: "1"},
            "zero_below": lengths | self.zero_below,
            "parameters": {name: self.units.get(name, "") for name, _ in self.values()},
            "components": self.components,
            "base": str(base.absolute()),
        }


def check_name(name: str, key: Key, taken: bool) -> None:
    """Refuse a name that a result file could not hold."""
    if not re.fullmatch(r"[^\W\d_]\w{0,99}", name) or keyword.iskeyword(name):
        hint = "Use letters, digits and underscores, start with a letter, and avoid Python's words."
        raise KeyFault(f"'{name}' cannot be a name", *key, hint=hint)
    if taken:
        raise KeyFault(
            f"the results already have something that is called '{name}'",
            *key,
            hint=f"Choose another name, such as 'model_{name}'.",
        )


class PythonModel(OwnModelConfig):
    """Your own model, as a Python function that is called once for each run."""

    type: Literal["python"] = Field(description="The kind of model.")
    function: str = Field(
        description="`FILE.py:NAME`. It is called as `NAME(acceleration, dt, **parameters)`, and "
        "returns a dict of the demands, or `{'collapsed': True}`."
    )
    inputs: list[Name] = Field(
        [], description="Other files, folders or patterns that the results depend on."
    )
    demands: dict[str, Name] = Field(
        min_length=1, description='The units of each demand, by its name. "1" is a pure number.'
    )
    parameters: dict[str, Argument] = Field(
        {},
        description="The function's keyword arguments. A number, a word or true or false is "
        "fixed, a list of numbers is swept, and a distribution is sampled.",
    )
    timeout: float | None = Field(
        None, gt=0, description="Seconds after which a run has failed. Default: no limit."
    )
    run_seconds: float | None = Field(
        None,
        gt=0,
        description="Roughly how long a run takes, to size cluster jobs. Default: from the stored "
        "runs, or else from a trial run.",
    )
    failed_runs: Literal["exclude", "collapse"] = Field("exclude", description=FAILED_RUNS)

    @model_validator(mode="before")
    @classmethod
    def _in_own_units(cls, data: Any) -> Any:
        if not all(isinstance(data.get(key), dict) for key in ("parameters", "units")):
            return data
        parameters = dict(data["parameters"])
        for name in parameters.keys() & data["units"].keys():
            try:
                parameters[name] = as_numbers(parameters[name], str(data["units"][name]), ())
            except InputError as error:
                raise KeyFault(error.cause, "parameters", name, hint=error.hint) from None
        return data | {"parameters": parameters}

    @field_validator("inputs", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @field_validator("function")
    @classmethod
    def _file_and_name(cls, value: str) -> str:
        file, _, name = value.rpartition(":")
        if not (file.endswith(".py") and name.isidentifier()) or "\0" in file:
            raise KeyFault(
                f"{value!r} does not name a file and a function in it",
                hint="Write it as frame.py:simulate.",
            )
        return value

    def _options(self, base: Path) -> dict[str, Any]:
        given = self.parameters.items()
        return super()._options(base) | {
            **{key: getattr(self, key) for key in ("function", "inputs", "timeout", "run_seconds")},
            "constants": {name: value for name, value in given if isinstance(value, bool | str)},
            "whole": [
                name
                for name, value in given
                if all(type(v) is int for v in (value if isinstance(value, list) else [value]))
            ],
        }


class TableModel(OwnModelConfig):
    """Runs that you have done elsewhere, as a table with a row for each."""

    type: Literal["table"] = Field(description="The kind of model.")
    file: Name = Field(
        description="Text, a spreadsheet or a MATLAB file. Its columns are `record`, `im`, the "
        "demands, any swept parameters, and any of `collapsed`, `failed`, `recording` and `sample`."
    )
    sheet: str | None = Field(None, description="The sheet to read, if a workbook has several.")
    demands: dict[str, Name] = Field(
        {},
        description='The units of each demand, by its name. "1" is a pure number. Without any, '
        f"the table only counts collapses, and its one demand is `{NO_DEMANDS}`.",
    )
    columns: dict[str, Name] = Field(
        {}, description="The table's own heading for a column, such as `{im: Sa(T1)}`."
    )
    im_unit: Name | None = Field(
        None,
        description="The unit of `im`, if its heading gives none. Default: g, or m for `sd`.",
    )
    parameters: list[Name] | dict[str, Number | Numbers] | None = Field(
        None,
        description="The columns that are swept parameters, or the values to take of each. "
        "Default: the columns that tell rows of the same record and `im` apart.",
    )
    layout: Literal["auto", "stripes", "curves"] = Field(
        "auto",
        description="`stripes` takes each row as it is. `curves` follows each record up the "
        "intensities, interpolates, and keeps it collapsed above its collapse.",
    )
    failed_runs: Literal["exclude", "collapse"] | None = Field(
        None,
        description=f"{FAILED_RUNS} Once it is given, a row with an empty demand is a failed run.",
    )

    def _options(self, base: Path) -> dict[str, Any]:
        return super()._options(base) | {"file": self.file}


OWN_CONFIGS: dict[str, type[OwnModelConfig]] = {"python": PythonModel, "table": TableModel}
