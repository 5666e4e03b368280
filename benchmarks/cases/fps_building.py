"""A quarter of the uniform-rate study, beside scalar C and OpenSees's nearest model.

OpenSees has no Bouc-Wen element whose strength follows the speed. Its sliders are elastic
and perfectly plastic, so that peer's error does not vanish with its step.
"""

import ctypes
import math
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.case import Call, Peer, Run, calls, compile_c, grid, packaged
from benchmarks.sliding_building import Storey, Surface, opensees_peaks
from isoabacus.constants import G


def workload() -> list[Call]:
    values = grid(
        structure_period=[0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0],
        mass_ratio=[0.8],
        friction_rate=[152.4],
        friction=np.linspace(0.042, 0.078, 15),
    )
    levels = 2 ** (np.arange(-21, 9) / 3)
    records = packaged("p695_far_field")[::4]
    return calls(records, values, levels, "sa", values["structure_period"], 0.05)


def scalar(run: Run, step: float) -> dict[str, float]:
    values, record = run.values, run.record
    frequency, fast = 2 * math.pi / values["structure_period"], G * values["friction"]
    building = np.array(
        [
            frequency**2,
            2 * values["structure_damping"] * frequency,
            G / values["radius"],
            values["mass_ratio"],
            fast,
            fast * (1 - 1 / values["friction_ratio"]),
            values["friction_rate"],
            values["slip_displacement"],
            values["smoothness"],
        ]
    )
    ground, peaks = run.scale * record.acceleration[0], np.empty(2)
    compile_c(Path(__file__).with_suffix(".c")).peaks(
        building.ctypes,
        ground.ctypes,
        len(ground),
        ctypes.c_double(record.dt),
        math.ceil(record.dt / step - 1e-9),
        peaks.ctypes,
    )
    return {"bearing": peaks[0], "top_acceleration": peaks[1]}


def opensees(run: Run, step: float) -> dict[str, float]:
    values, mass = run.values, run.values["mass_ratio"]
    surface = Surface(
        1 - mass, G, values["radius"], values["friction"], values["slip_displacement"]
    )
    storey = Storey(mass, 2 * math.pi / values["structure_period"])
    peaks = opensees_peaks(run, [surface], storey, step, tolerance=1e-2)
    return {"bearing": peaks.base, "top_acceleration": peaks.shear / mass}


PEERS = [
    Peer(
        "scalar C, ode3",
        {f"{step} s": partial(scalar, step=step) for step in (0.005, 0.0025, 0.00125, 0.0005)},
        target=50,
    ),
    Peer("OpenSeesPy, nearest model", {"0.005 s": partial(opensees, step=0.005)}, target=5000),
]
