"""One run of a study, with its whole history."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from isoabacus.errors import InputError, suggest
from isoabacus.models.base import History, Model
from isoabacus.models.own.declared import DeclaredModel
from isoabacus.simulation.elastic_design import design_elastically, with_elastic_design
from isoabacus.simulation.prepare import prepare
from isoabacus.simulation.run_set import RunSet
from isoabacus.study.config import Study
from isoabacus.study.engineering.config_units import as_number
from isoabacus.study.engineering.parameters import own_parameters
from isoabacus.study.loader import parse_study


@dataclass(frozen=True)
class SingleRun:
    """A history, and the record, level, scale factor and parameters that gave it."""

    history: History
    record: str
    level: float
    scale: float
    parameters: dict[str, float]


def run_history(
    study: Study,
    record: str | None = None,
    level: float | str | None = None,
    sample: int | None = None,
    parameters: Mapping[str, float | str] | None = None,
) -> SingleRun:
    """Run one time history, exactly as the study would.

    The defaults are the first record, the middle level, the lowest value of each swept
    parameter and the mean of each sampled one. `parameters` may take any valid value.
    As in a config, a number may be text with a unit, such as "0.3 g".
    """
    if isinstance(model := study.structure, DeclaredModel):
        raise model.no_histories()
    own = own_parameters(parameters or {}, study)
    if level is None:
        levels = prepare(study).run_set.levels
        level = float(levels[len(levels) // 2])
    level = as_number(level, study.intensity.units, "level")
    if not 0 < level < np.inf:
        raise InputError(f"the level is {level:g}, but it must be positive and finite")
    system = _one_system(study, level, own)
    run_set = prepare(system).run_set
    if run_set.elastic_design:
        run_set = with_elastic_design(run_set, design_elastically(run_set, system))
    drawn = {k: v for k, v in _sample(study, sample).items() if k in system.sampled}
    drawn |= {k: v for k, v in own.items() if k in system.sampled}
    variants = replace(run_set.variants, fixed=run_set.variants.fixed | drawn, sampled={})
    run_set = replace(run_set, variants=variants)

    index, row = _record_index(run_set, record), np.arange(1)
    motion, scale = run_set.records[index], run_set.scales(index, [0], row).item()
    values = {name: value.item() for name, value in run_set.values(row).items()}
    history = run_set.model.history(motion.acceleration, motion.dt, scale, values, run_set.stepping)
    return SingleRun(history, motion.name, level, scale, values)


def one_variant(study: Study, parameters: Mapping[str, float]) -> tuple[Model, dict[str, float]]:
    """The model and the values that `run_history` would use, found without reading a record."""
    system = _one_system(study, 1.0, dict(parameters))
    swept = {name: values[0] for name, values in system.swept.items()}
    return system.structure, system.fixed | swept | system.means | dict(parameters)


def _one_system(study: Study, level: float, parameters: dict[str, float]) -> Study:
    """The study cut down to one system. Distributions stay: an elastic design needs their means."""
    config = study.resolved()
    for key in ("limit_states", "spectra", "design"):
        del config[key]
    config["intensity"]["levels"] = [level]
    # A swept parameter stays a list, since a model may take a value there that it refuses alone.
    model = config["model"] | {name: values[:1] for name, values in study.swept.items()}
    given = {name: [value] if name in study.swept else value for name, value in parameters.items()}
    design = study.structure.elastic_design
    if design and design.derives in parameters:
        model[design.given] = None
    try:
        parse_study(config | {"model": model | given}, study.base)
    except InputError as error:
        raise InputError(f"{error.key[-1]}: {error.cause}", hint=error.hint) from None
    model |= {name: value for name, value in given.items() if name not in study.sampled}
    system = parse_study(config | {"model": model}, study.base)
    assert isinstance(system, Study)
    return system


def _sample(study: Study, sample: int | None) -> dict[str, float]:
    if sample is None:
        return study.means
    if not 0 <= sample < study.sample_count:
        raise InputError(f"there is no sample {sample}: they go from 0 to {study.sample_count - 1}")
    return {name: values[sample].item() for name, values in study.samples.items()}


def _record_index(run_set: RunSet, name: str | None) -> int:
    names = [record.name for record in run_set.records]
    if name is not None and name not in names:
        raise InputError(f"the study has no record '{name}'", hint=suggest(name, names))
    return names.index(name) if name else 0
