"""Design values for any probability and life, from a finished study and with no new runs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from pydantic import ValidationError

from isoabacus.errors import InputError, suggest
from isoabacus.notices import Notice, attach_notices, notices_of
from isoabacus.risk.abacus import design_abacus
from isoabacus.risk.decisions.choice import VARIABLES, with_choice
from isoabacus.risk.fragility import fit_fragility
from isoabacus.risk.reliability import integrate_risk
from isoabacus.risk.warnings.design_values import abacus_notices
from isoabacus.risk.warnings.extrapolation import SHARE_LIMIT
from isoabacus.study.config import Study
from isoabacus.study.engineering.config_units import as_number, without_units
from isoabacus.study.engineering.parameters import own_parameters
from isoabacus.study.engineering.slips import slip_notices
from isoabacus.study.reading.validation_errors import explain
from isoabacus.study.sections.risk import DesignConfig, target_rate
from isoabacus.study.targets import (
    check_choice,
    check_reachable,
    designed_demands,
    smallest_target_rate,
)

if TYPE_CHECKING:
    from isoabacus.results import Results


def design_values(
    results: Results,
    probability: float | str | None = None,
    years: float | str | None = None,
    parameters: Mapping[str, float | str] | None = None,
    demand: str | None = None,
    choose: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """What `abacus.nc` would hold had the study aimed at `probability` in `years`.

    Both default to the study's own. `parameters` picks values of swept parameters: between grid
    points every number is interpolated linearly, and outside the grid is an error. Parameters
    that are not given stay dimensions. `choose` is as `design.choose`, and changes only the keys
    and the limits that it gives. Values are in each demand's own units, and the notices include
    those of the study's inputs. As in a config, a number may be text with a unit, such as "2%".

    Example:
        >>> results = open_results("results/isolated_bridge")
        >>> answer = design_values(results, 0.002, 100, {"isolation_period": 3.5}, "bearing")
        >>> answer["design_value"]  # the travel in m that is exceeded with 0.2% in 100 years
    """
    study, runs, hazard = results.study, results.demand, results.hazard
    if not isinstance(study, Study):
        raise InputError("a safety-factor study has failure rates, but no design values")
    if not study.limit_states or study.hazard is None:
        raise InputError("design values need a study with `limit_states` and a `hazard`")
    if runs is None or hazard is None:
        raise InputError(
            "the results lack demand.nc or hazard.nc", hint="Run the study to its end."
        )
    chance = None if probability is None else as_number(probability, "1", "probability")
    life = study.design.years if years is None else as_number(years, "year", "years")
    asked = _asking(study, chance, life, demand, choose)
    point = _on_grid(study, parameters or {})
    around = {name: _neighbours(study.swept[name], value) for name, value in point.items()}

    near, choice = runs.sel(around), asked.design.choose
    fragility = fit_fragility(near, asked, hazard)
    reliability = integrate_risk(near, fragility, hazard, asked)
    corners = design_abacus(near, fragility, reliability, hazard, asked)
    of_the_grid = [name for name in corners if str(name).startswith("formula") or name in VARIABLES]
    answer = corners.drop_dims("probability").drop_vars(of_the_grid)
    for name, value in point.items():
        answer = _between(answer, name, value)
    answer["displacement_over_radius"] = _over_radius(answer, study)
    answer.attrs = {key: value for key, value in corners.attrs.items() if key != "notices"}
    if choice:
        answer = with_choice(answer, choice)
    answer = answer.sel(demand=[demand]) if demand else answer
    inputs = (results.demand, results.step_check, results.elastic_design, hazard, results.records)
    notices = [
        *abacus_notices(answer, near, asked),
        *slip_notices(asked),
        *_beyond_levels(answer, study),
        *(
            notice
            for notice in notices_of(fragility)
            if notice.code in ("few_recordings", "shape_not_corrected", "default_method")
        ),
        *_interpolation(around),
        *(notice for dataset in inputs if dataset is not None for notice in notices_of(dataset)),
    ]
    return attach_notices(answer, notices)


def _asking(
    study: Study,
    probability: float | None,
    years: float,
    demand: str | None,
    choose: Mapping[str, Any] | None,
) -> Study:
    """The study with the question as its `design` section."""
    if not 0 < years < math.inf:
        raise InputError(f"the design life must be a positive number of years, not {years:g}")
    design: dict[str, Any] = study.design.model_dump() | {"years": float(years)}
    if probability is not None:
        if not 0 < probability < 1:
            raise InputError(
                f"the probability must be between 0 and 1, not {probability:g}",
                hint="For 0.15%, give 0.0015 or 0.15%.",
            )
        check_reachable(target_rate(probability, years))
        design["target"] = float(probability)
    elif design["target"] is None:
        raise InputError(
            "the study has no `design.target`", hint="Give the probability to design for."
        )
    if choose:
        before = design["choose"] or {"limits": {}}
        design["choose"] = (
            before | dict(choose) | {"limits": before["limits"] | choose.get("limits", {})}
        )
    units = {demand.name: demand.units for demand in study.structure.demands}
    data = without_units({"design": design}, {}, units, study.design.weight)["design"]
    try:
        asked = study.model_copy(update={"design": DesignConfig.model_validate(data)})
    except ValidationError as error:
        raise explain(error, data) from None
    check_choice(asked)
    names = designed_demands(asked)
    if demand is not None and demand not in names:
        raise InputError(
            f"the study has no limit states for '{demand}'", hint=suggest(demand, names)
        )
    return asked


def _on_grid(study: Study, given: Mapping[str, float | str]) -> dict[str, float]:
    """The swept parameters among those given, once each is known to lie within the study."""
    parameters = own_parameters(given, study)
    for name, value in parameters.items():
        if name in study.sampled:
            raise InputError(f"'{name}' is sampled in this study, so it has no value to choose")
        grid = study.swept.get(name) or ([study.fixed[name]] if name in study.fixed else None)
        if grid is None:
            hint = suggest(name, study.swept or study.fixed)
            raise InputError(f"the study has no parameter '{name}'", hint=hint)
        if not grid[0] <= value <= grid[-1]:
            span = " to ".join(dict.fromkeys(f"{end:g}" for end in (grid[0], grid[-1])))
            raise InputError(
                f"{name}={value:.15g} is outside the study, which covers {span}",
                hint="Add that value to the config and run it again: stored runs are reused.",
            )
        whole = any(p.name == name and p.integer for p in study.structure.parameters)
        if whole and value != round(value):
            raise InputError(f"'{name}' is a whole number, not {value:g}")
    return {name: float(parameters[name]) for name in study.swept if name in parameters}


def _neighbours(grid: list[float], value: float) -> list[float]:
    return sorted({max(v for v in grid if v <= value), min(v for v in grid if v >= value)})


def _between(corners: xr.Dataset, name: str, value: float) -> xr.Dataset:
    """Interpolate along a parameter. A fault or a flag on either side carries over."""
    first, last = (corners.isel({name: end}, drop=True) for end in (0, -1))
    ends, result = corners[name].values, first.copy()
    for key, array in first.data_vars.items():
        if len(ends) == 1 or name not in corners[key].dims:
            continue
        if array.dtype == bool:
            values = array.values | last[key].values
        elif array.dtype.kind == "f":
            part = (value - ends[0]) / (ends[1] - ends[0])
            values = (1 - part) * array.values + part * last[key].values
        else:
            values = np.where(array.values == "ok", last[key].values, array.values)
        result[key] = array.copy(data=values)
    return result.assign_coords({name: ((), value, corners[name].attrs)})


def _over_radius(answer: xr.Dataset, study: Study) -> xr.DataArray:
    """The ratio to the radius at the point itself, which is not linear in the parameters."""
    value = answer["design_value"]
    swept = xr.broadcast(*(value[name] for name in study.swept))
    shape = value.shape[1:]
    values = study.fixed | study.means | dict(zip(study.swept, swept, strict=True))
    flat = {name: np.broadcast_to(v, shape).astype(float).ravel() for name, v in values.items()}
    declared = {demand.name: demand.radius for demand in study.structure.demands}
    radii = [
        radius(flat).reshape(shape) if (radius := declared[name]) else np.full(shape, np.nan)
        for name in value["demand"].values
    ]
    return answer["displacement_over_radius"].copy(data=value.values / np.stack(radii))


def _beyond_levels(answer: xr.Dataset, study: Study) -> list[Notice]:
    """Automatic levels were chosen for the config's targets, which may be less rare than this."""
    rarer = float(answer["target_rate"].min()) < (smallest_target_rate(study) or 0.0)
    unsimulated = (answer["share_unsimulated"] > SHARE_LIMIT).any()
    if study.is_table or not (study.intensity.levels == "auto" and rarer and unsimulated):
        return []
    message = (
        "The levels were chosen for the study's own targets, and this one is rarer. "
        "Make it `design.target` and run again: stored runs are reused."
    )
    return [Notice("rarer_than_study", message)]


def _interpolation(around: Mapping[str, list[float]]) -> list[Notice]:
    spans = [f"{name} = {v[0]:g} and {v[1]:g}" for name, v in around.items() if len(v) == 2]
    message = f"The values are interpolated linearly between {'; '.join(spans)}."
    return [Notice("interpolated", message, warning=False)] if spans else []
