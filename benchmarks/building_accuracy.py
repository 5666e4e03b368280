"""Step errors of the two isolated buildings, against the same runs at an eighth of the step.

Usage: python -m benchmarks.building_accuracy

For each model it takes every run of a tenth of the benchmark's variants, and then random
structures from the whole range that the model accepts.
"""

from collections.abc import Sequence

import numpy as np

from benchmarks.case import Call, packaged
from benchmarks.cases import dfp_building, fps_building
from isoabacus.constants import G
from isoabacus.models.base import Array, Model, Status, Stepping
from isoabacus.models.dfp_building import MODEL as DOUBLE
from isoabacus.models.fps_building import MODEL as SINGLE

STRUCTURES = 400


def draw(model: Model, random: np.random.Generator) -> dict[str, Array]:
    """One structure, log-uniform between the limits of each parameter that has them.

    A range that starts at zero starts at a hundredth of its top instead.
    """

    def between(least: float, most: float) -> Array:
        return np.exp(random.uniform(np.log(least), np.log(most), 1))

    values = {}
    for parameter in model.parameters:
        if not parameter.optional:
            most = parameter.at_most or 10
            value = between(max(parameter.at_least or 0, 0) or most / 100, most)
            values[parameter.name] = value.round() if parameter.integer else value
    values["mass_ratio"] = random.uniform(0.05, 0.95, 1)
    if model is DOUBLE:
        frequency = 2 * np.pi * values["isolation_degree"] / values["isolation_period"]
        values["yield_displacement"] = G * between(0.02, 0.5) / frequency**2
        values["post_yield_ratio"] *= random.choice([-0.5, 1])
    return values


def report(label: str, model: Model, work: Sequence[Call]) -> None:
    floors = np.array([demand.floor for demand in model.demands])[:, None, None]
    errors, statuses = [], []
    for call in work:
        coarse, fine = call.simulate(model), call.simulate(model, Stepping(refinement=8))
        gap = np.maximum(np.abs(coarse.demands - fine.demands) - floors, 0)
        errors.append((gap / np.maximum(fine.demands, 1e-12)).max(axis=0).ravel())
        statuses.append([coarse.status.ravel(), fine.status.ravel()])
    error, (ours, finer) = np.concatenate(errors), np.hstack(statuses)
    shown = ", ".join(f"{p}%: {np.nanpercentile(error, p):.2%}" for p in (95, 99, 99.9, 100))
    print(
        f"{model.name}, {label}: {len(error)} runs; error percentiles {shown}; "
        f"over 2%: {np.sum(error > 0.02)}; collapsed: {np.sum(finer == Status.COLLAPSED)}; "
        f"other status: {np.sum(ours != finer)}; non-finite: {np.sum(ours == Status.NON_FINITE)}",
        flush=True,
    )


def main() -> None:
    random = np.random.default_rng(1)
    records = packaged("p695_far_field")
    for model, case in ((DOUBLE, dfp_building), (SINGLE, fps_building)):
        study = []
        for call in case.workload():
            some = random.permutation(call.scales.shape[1])[::10]
            values = {name: value[some] for name, value in call.values.items()}
            study.append(Call(call.record, call.scales[:, some], values))
        report("bundled study", model, study)
        scales = np.array([[0.1], [0.5], [1.5], [4.0]])
        chosen = random.integers(len(records), size=STRUCTURES)
        report(
            "whole range", model, [Call(records[i], scales, draw(model, random)) for i in chosen]
        )


if __name__ == "__main__":
    main()
