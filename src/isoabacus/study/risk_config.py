"""The parts of a config that lead from demands to design values."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from isoabacus.errors import InputError, Key, suggest
from isoabacus.study.section import Section

if TYPE_CHECKING:
    from isoabacus.study.config import Study

Positive = Annotated[float, Field(gt=0)]
Probability = Annotated[float, Field(gt=0, lt=1)]

RAREST_RATE = 1e-10
"""Per year. The risk integral ends a hundred times lower, and a target must lie well inside."""


def _form(value: Any) -> str:
    return "<mapping>" if isinstance(value, dict | Section) else "<number>"


class AnnualRate(Section):
    """A target given as a rate."""

    annual_rate: float = Field(gt=0, description="Accepted exceedances per year.")


Target = Annotated[
    Annotated[Probability, Tag("<number>")] | Annotated[AnnualRate, Tag("<mapping>")],
    Discriminator(_form),
]


def target_rate(target: float | AnnualRate, years: float) -> float:
    """A target as exceedances per year, for Poisson arrivals."""
    return target.annual_rate if isinstance(target, AnnualRate) else -math.log1p(-target) / years


class Threshold(Section):
    """A limit state with a name or an accepted probability."""

    value: float = Field(gt=0, description="The threshold, in the demand's units.")
    name: str | None = Field(None, min_length=1, description="Label in tables and figures.")
    target: Target | None = Field(
        None, description="Accepted probability in `design.years`, or `{annual_rate: ...}`."
    )


def _as_thresholds(entries: list[float | Threshold]) -> list[Threshold]:
    full = [e if isinstance(e, Threshold) else Threshold(value=e) for e in entries]
    return sorted(full, key=lambda threshold: threshold.value)


def _distinct(entries: list[float | Threshold]) -> list[float | Threshold]:
    thresholds = _as_thresholds(entries)
    _refuse_repeats([t.value for t in thresholds], "threshold")
    _refuse_repeats([t.name for t in thresholds if t.name], "name")
    return entries


def _refuse_repeats(items: list[Any], kind: str) -> None:
    for index, item in enumerate(items):
        if item in items[:index]:
            raise ValueError(f"the {kind} {item!r} is given twice")


Thresholds = Annotated[
    list[
        Annotated[
            Annotated[Positive, Tag("<number>")] | Annotated[Threshold, Tag("<mapping>")],
            Discriminator(_form),
        ]
    ],
    Field(min_length=1),
    AfterValidator(_distinct),
]


class Multiples(Section):
    """Thresholds that are multiples of a model parameter."""

    times: str = Field(description="A fixed or swept parameter, such as `radius`.")
    values: Thresholds = Field(description="The multiples, each a number or a named threshold.")


LimitStates = dict[
    str,
    Annotated[
        Annotated[Thresholds, Tag("<list>")] | Annotated[Multiples, Tag("<mapping>")],
        Discriminator(lambda v: "<mapping>" if isinstance(v, dict | Section) else "<list>"),
    ],
]


def thresholds_of(entry: list[float | Threshold] | Multiples) -> list[Threshold]:
    """One demand's thresholds (or multiples) in their full form, smallest first."""
    return _as_thresholds(entry.values if isinstance(entry, Multiples) else entry)


class FragilityConfig(Section):
    """How the probability of exceeding a threshold is found at any intensity."""

    method: Literal["probit_regression", "mle", "direct"] = Field(
        "probit_regression",
        description="`probit_regression` and `mle` fit a lognormal curve across the levels, and "
        "read the design value from a line through the thresholds. `direct` interpolates the "
        "demand between levels, and solves for the design value.",
    )


def _design_form(value: Any) -> str:
    if isinstance(value, dict) and value and not _means_rate(value):
        return "<by demand>"
    return "<single>"


def _means_rate(mapping: dict[Any, Any]) -> bool:
    """Whether a mapping is meant as `{annual_rate: ...}`, even if misspelt."""
    return any(str(key).startswith("annual") or str(key).endswith("rate") for key in mapping)


class DesignConfig(Section):
    """The design life, and the risk that is accepted in it."""

    years: float = Field(50.0, gt=0, description="Design life in years.")
    target: (
        Annotated[
            Annotated[Target, Tag("<single>")] | Annotated[dict[str, Target], Tag("<by demand>")],
            Discriminator(_design_form),
        ]
        | None
    ) = Field(
        None,
        description="Accepted probability in `years`, or `{annual_rate: ...}`, for every demand "
        "with limit states; or a mapping from demands to either. Without it there are abacuses "
        "but no design value.",
    )

    def rate_for(self, demand: str) -> float | None:
        """The accepted annual rate for one demand, if it has one."""
        target = self.target.get(demand) if isinstance(self.target, dict) else self.target
        return None if target is None else target_rate(target, self.years)


class BootstrapConfig(Section):
    """The resampling of whole recordings that gives every interval."""

    resamples: int = Field(400, ge=100, le=20_000, description="Number of resamples.")
    confidence: float = Field(0.9, ge=0.5, le=0.99, description="Coverage of the intervals.")
    seed: int = Field(1, ge=0, description="Seed of the draws.")


class SpectraConfig(Section):
    """Uniform-rate spectra: the demand exceeded at a given rate, along a swept parameter."""

    along: str | None = Field(
        None, description="The swept parameter on the spectra's axis. Default: no spectra."
    )
    rates: list[Positive] = Field([], description="Annual rates of exceedance, one per spectrum.")
    ratio_to: dict[str, float] | None = Field(
        None,
        min_length=1,
        description="Values of other swept parameters to divide by, such as `{tilt: 0}`.",
    )

    @model_validator(mode="after")
    def _complete(self) -> SpectraConfig:
        if self.along is None and (self.rates or self.ratio_to):
            raise ValueError("spectra need `along`, the name of a swept parameter")
        if self.along is not None and not self.rates:
            raise ValueError("spectra need `rates`, such as [0.008]")
        _refuse_repeats(self.rates, "rate")
        return self


def designed_demands(study: Study) -> list[str]:
    """The demands that get an abacus, in the model's order."""
    return [demand.name for demand in study.structure.demands if demand.name in study.limit_states]


def target_rates(study: Study) -> list[float]:
    """Every annual rate that the study aims at: of designs, limit states and spectra."""
    rates = [study.design.rate_for(name) for name in designed_demands(study)]
    rates += [
        target_rate(threshold.target, study.design.years)
        for entry in study.limit_states.values()
        for threshold in thresholds_of(entry)
        if threshold.target is not None
    ]
    rates += study.spectra.rates
    return sorted({rate for rate in rates if rate is not None})


def smallest_target_rate(study: Study) -> float | None:
    """The rarest event that the study must resolve, per year."""
    return min(target_rates(study), default=None)


def check_risk_config(study: Study) -> None:
    """Refuse names and settings that do not agree with the rest of the config."""
    for name, entry in study.limit_states.items():
        _check_demand(study, name, ("limit_states", name))
        if isinstance(entry, Multiples):
            _check_multiplier(study, entry.times, ("limit_states", name, "times"))
    if isinstance(study.design.target, dict):
        for name in study.design.target:
            key = ("design", "target", name)
            _check_demand(study, name, key)
            if name not in study.limit_states:
                raise InputError(
                    f"'{name}' has a design target but no limit states",
                    key=key,
                    hint="List its thresholds under `limit_states`.",
                )
    if (smallest := smallest_target_rate(study)) is not None:
        in_spectra = smallest in study.spectra.rates
        in_design = smallest in map(study.design.rate_for, study.limit_states)
        section = "spectra" if in_spectra else "design" if in_design else "limit_states"
        check_reachable(smallest, (section,))
    if study.spectra.along is not None:
        _check_spectra(study, study.spectra, study.spectra.along)


def check_reachable(rate: float, key: Key = ()) -> None:
    """Refuse a target that is rarer than the risk integral can resolve."""
    if rate < RAREST_RATE:
        raise InputError(
            f"a target of {rate:.3g} a year is rarer than {RAREST_RATE:g}, "
            "which is as far as the risk is integrated",
            key=key,
        )


def _check_demand(study: Study, name: str, key: Key) -> None:
    names = [demand.name for demand in study.structure.demands]
    if name not in names:
        raise InputError(
            f"{study.structure.name} has no demand '{name}'", key=key, hint=suggest(name, names)
        )


def _check_multiplier(study: Study, name: str, key: Key) -> None:
    if name in study.sampled:
        raise InputError(
            f"'{name}' is sampled, and the samples of a system must share its thresholds",
            key=key,
            hint="Name a fixed or swept parameter.",
        )
    values = {**{n: [value] for n, value in study.fixed.items()}, **study.swept}
    if name not in values:
        raise InputError(f"there is no parameter '{name}'", key=key, hint=suggest(name, values))
    if min(values[name]) <= 0:
        raise InputError(f"thresholds must be positive, but '{name}' is not", key=key)


def _check_spectra(study: Study, spectra: SpectraConfig, along: str) -> None:
    def check_swept(name: str, key: Key) -> None:
        if name not in study.swept:
            hint = suggest(name, study.swept) if study.swept else "Give it a list of values."
            raise InputError(f"'{name}' is not a swept parameter", key=key, hint=hint)

    if study.hazard is None:
        raise InputError("spectra need a `hazard`", key=("spectra",))
    check_swept(along, ("spectra", "along"))
    for name, value in (spectra.ratio_to or {}).items():
        key = ("spectra", "ratio_to", name)
        check_swept(name, key)
        if name == along:
            raise InputError(
                f"the spectra run along '{name}'", key=key, hint="Name another swept parameter."
            )
        if value not in study.swept[name]:
            listed = ", ".join(f"{v:g}" for v in study.swept[name])
            raise InputError(f"{value:g} is not among the values of '{name}': {listed}", key=key)
