"""The bridge: the thesis's study, and three other ways to solve its runs."""

import ctypes
import math
import os
import tempfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from benchmarks.case import Call, Peer, Run, calls, compile_c, grid, packaged
from isoabacus.constants import G
from isoabacus.models.base import Array, Values

DEMANDS = ("bearing_pier", "bearing_abutment", "pier_top")
LEVELS = np.linspace(0.10, 0.45, 8)
SYSTEMS = {
    "pier_period": [0.05, 0.10, 0.15, 0.20],
    "isolation_period": [1, 2, 3, 4],
    "mass_ratio": [0.10, 0.15, 0.20],
}

SLIP = 1e-5
"""How far OpenSees's elastic sliders move, in metres, before they slide."""
FLOPS_PER_WORK = 113
"""Counted in the kernel's step with three modes. Minima, maxima and signs are left out."""


def frictions(count: int) -> Array:
    """Midpoints of equal shares of the thesis's normal distribution, cut at ±3σ."""
    shares = (np.arange(count) + 0.5) / count
    return 0.03 + 0.025 / 3 * ndtri(ndtr(-3) + shares * (ndtr(3) - ndtr(-3)))


def study(values: Values, levels: Array = LEVELS) -> list[Call]:
    """The thesis's records and intensity measure, for any variants and levels."""
    return calls(packaged("bridge30"), values, levels, "sd", values["isolation_period"], 0.0)


def workload() -> list[Call]:
    return study(grid(**SYSTEMS, friction=frictions(15)))


def other_workloads() -> dict[str, list[Call]]:
    """Studies of other shapes, which share less between the lanes of a vector."""
    one = {"pier_period": [0.1], "isolation_period": [2], "mass_ratio": [0.15]}
    sampled = grid(**one, friction=frictions(1000))
    sampled["pier_period"] = np.random.default_rng(1).uniform(0.05, 0.2, 1000)
    return {
        "no friction samples": study(grid(**SYSTEMS, friction=[0.03])),
        "one system": study(grid(**one, friction=frictions(15))),
        "sampled pier period, one level": study(sampled, np.array([0.3])),
    }


class Bridge(NamedTuple):
    """One link of the pier and one bearing, per unit of the deck's mass."""

    mass: float
    stiffness: float
    viscosity: float
    spring: float
    fast: float
    slow: float
    rate: float

    @classmethod
    def of(cls, values: Mapping[str, float]) -> "Bridge":
        count = values["pier_masses"]
        mass = values["mass_ratio"] / count
        frequency = 2 * math.pi / values["pier_period"]
        stiffness = mass * (frequency / (2 * math.sin(math.pi / (4 * count + 2)))) ** 2
        fast = values["friction"] * G / 2
        return cls(
            mass,
            stiffness,
            2 * values["pier_damping"] / frequency * stiffness,
            (2 * math.pi / values["isolation_period"]) ** 2 / 2,
            fast,
            fast / values["friction_ratio"],
            values["friction_rate"],
        )


def _substeps(run: Run, step: float) -> int:
    return math.ceil(run.record.dt / step - 1e-9)


def compiled(method: str, step: float, run: Run) -> dict[str, float]:
    """Solve with the C file `fps_bridge_<method>.c`."""
    ground = run.scale * run.record.acceleration[0]
    peaks = (ctypes.c_double * 3)()
    compile_c(Path(__file__).with_name(f"fps_bridge_{method}.c")).solve(
        ctypes.c_void_p(ground.ctypes.data),
        ctypes.c_long(len(ground)),
        ctypes.c_double(run.record.dt),
        ctypes.c_long(_substeps(run, step)),
        ctypes.c_long(int(run.values["pier_masses"])),
        (ctypes.c_double * 7)(*Bridge.of(run.values)),
        peaks,
    )
    return dict(zip(DEMANDS, peaks, strict=True))


def opensees(step: float, run: Run) -> dict[str, float]:
    """Flat sliders beside linear springs, with envelope recorders and one `analyze` call."""
    import openseespy.opensees as ops

    bridge, top = Bridge.of(run.values), int(run.values["pier_masses"])
    deck = top + 1
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for node in range(deck + 1):
        ops.node(node, 0.0, 0.0)
        ops.fix(node, int(node == 0), int(node != deck), 1)
    ops.uniaxialMaterial("Elastic", 1, bridge.stiffness, bridge.viscosity)
    for node in range(1, deck):
        ops.mass(node, bridge.mass, 0.0, 0.0)
        ops.element("zeroLength", node, node - 1, node, "-mat", 1, "-dir", 1)
    ops.mass(deck, 1.0, 0.0, 0.0)
    ops.uniaxialMaterial("Elastic", 2, bridge.spring)
    ops.uniaxialMaterial("Elastic", 3, 1e6)
    ops.frictionModel("VelDependent", 1, bridge.slow * 2 / G, bridge.fast * 2 / G, bridge.rate)
    for tag, support in ((100, top), (200, 0)):
        ops.element("zeroLength", tag, support, deck, "-mat", 2, "-dir", 1)
        ops.element(
            *("flatSliderBearing", tag + 1, support, deck, 1, bridge.fast / SLIP),
            *("-P", 3, "-Mz", 3, "-orient", 0.0, 1.0, 0.0, -1.0, 0.0, 0.0),
        )

    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(deck, 0.0, -G, 0.0)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-7, 50)
    # Newton's own method fails on many runs once the sliders are stiff enough to be accurate.
    ops.algorithm("KrylovNewton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    ops.analyze(1)
    ops.loadConst("-time", 0.0)

    ground, dt = run.record.acceleration[0], run.record.dt
    ops.timeSeries("Path", 2, "-dt", dt, "-values", *ground.tolist(), "-factor", run.scale)
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    with tempfile.TemporaryDirectory() as folder:
        slid, moved = f"{folder}/bearing", f"{folder}/nodes"
        ops.recorder("EnvelopeElement", "-file", slid, "-ele", 100, "deformation")
        ops.recorder("EnvelopeNode", "-file", moved, "-node", deck, top, "-dof", 1, "disp")
        substeps = _substeps(run, step)
        failed = ops.analyze((len(ground) - 1) * substeps, dt / substeps)
        ops.wipe()
        if failed:
            return dict.fromkeys(DEMANDS, math.nan)
        peaks = [np.loadtxt(slid)[2], *np.loadtxt(moved)[2]]
    return dict(zip(DEMANDS, peaks, strict=True))


independent = partial(compiled, "euler")

PEERS = [
    Peer(
        "OpenSeesPy",
        {f"{step} s": partial(opensees, step) for step in (0.01, 0.005, 0.0025, 0.00125)},
        target=15_000,
    ),
    Peer("ode3, as the thesis", {"0.0005 s": partial(compiled, "ode3", 0.0005)}, target=250),
    Peer(
        "ode3, any step",
        {f"{step} s": partial(compiled, "ode3", step) for step in (0.002, 0.001, 0.0005)},
    ),
]
