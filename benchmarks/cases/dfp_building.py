"""A fiftieth of the double pendulum study, beside an OpenSees model of it."""

import math
from functools import partial

import numpy as np

from benchmarks.case import Call, Peer, Run, calls, grid, packaged
from benchmarks.sliding_building import Storey, Surface, opensees_peaks
from isoabacus.constants import G
from isoabacus.models.dfp_building import MODEL


def workload() -> list[Call]:
    """The study's 30 records and 9 levels, at one behaviour factor and three frictions."""
    records = packaged("bridge30")
    values = grid(
        isolation_period=[3, 4, 5, 6],
        isolation_degree=[2, 4, 6, 8],
        mass_ratio=[0.6, 0.8],
        post_yield_ratio=[-0.03, 0.03],
        behaviour_factor=[1.5],
        friction=[0.03, 0.04, 0.05],
    )
    periods, design = values["isolation_period"], MODEL.elastic_design
    assert design is not None
    elastic = values | {
        name: np.full(len(periods), value)
        for name, value in {**design.overrides, "friction": 0.04}.items()
    }
    earthquake = np.where(periods < 6, 0.3115, 0.2643)  # L'Aquila's 475-year Sd
    ductility = [
        Call(unit.record, unit.scales * earthquake, elastic).simulate(MODEL).demands[-1, 0]
        for unit in calls(records, elastic, [1.0], "sd", periods, 0.0)
    ]
    values[design.derives] = design.derive(np.mean(ductility, axis=0, dtype=float), values)
    return calls(records, values, 0.05 * np.arange(1, 10), "sd", periods, 0.0)


def opensees(run: Run, step: float, slip: float, tolerance: float) -> dict[str, float]:
    values = run.values
    slider, friction = values["slider_mass_ratio"], values["friction"]
    period, ratio = values["isolation_period"], values["radius_ratio"]
    radius = G * (period / (2 * math.pi)) ** 2 / (1 + ratio)
    slab = 1 - values["mass_ratio"] - slider
    surfaces = [
        Surface(slider, G, radius, friction * values["lower_friction_share"], slip),
        Surface(slab, G * (1 - slider), radius * ratio, friction, slip),
    ]
    storey = Storey(
        values["mass_ratio"],
        2 * math.pi * values["isolation_degree"] / period,
        values["yield_displacement"],
        values["post_yield_ratio"],
    )
    peaks = opensees_peaks(run, surfaces, storey, step, tolerance)
    return {
        "bearing_lower": peaks.slips[0],
        "bearing_upper": peaks.slips[1],
        "bearing_total": peaks.base,
        "ductility": peaks.drift / storey.yield_displacement,
    }


PEERS = [
    Peer(
        "OpenSeesPy",
        {
            f"{step} s, slip {slip * 1e3:g} mm, tolerance {tolerance:g}": partial(
                opensees, step=step, slip=slip, tolerance=tolerance
            )
            for step, slip, tolerance in [
                (0.005, 1e-4, 1e-2),
                (0.005, 1e-4, 1e-3),
                (0.0025, 5e-5, 1e-3),
                (0.001, 2e-5, 1e-4),
            ]
        },
        target=5000,
    )
]
