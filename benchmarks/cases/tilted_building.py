"""The bundled study of tilted buildings, beside the leanest OpenSees model of it."""

import math
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.case import Call, Peer, Run, calls, grid
from isoabacus.constants import G
from isoabacus.records.synthetic import generate
from isoabacus.study.synthetic_config import SyntheticMotions

PERIODS = [0.6, 0.8, 1.0, 1.1, 1.2, 1.3, 1.39, 1.5, 1.6, 1.7, 1.8, 1.9, 2.02]


def workload() -> list[Call]:
    records = generate(SyntheticMotions(count=13, soil_period=[1.26, 1.74]), components=2)
    values = grid(period=PERIODS, tilt=np.linspace(0, 0.03, 7), post_yield_ratio=[0.03])
    levels = 2 ** (np.arange(-12, 6) / 3)
    return calls(records, values, levels, "sa", values["period"], 0.05)


def opensees(run: Run, step: float) -> dict[str, float]:
    """A unit mass on one zero-length element, by Newmark's average acceleration."""
    import openseespy.opensees as ops

    values, record = run.values, run.record
    frequency = 2 * math.pi / values["period"]
    strength = values["seismic_coefficient"] * G
    direction = math.radians(values["tilt_direction"])
    load = values["tilt"] * G
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.0, 0.0, "-mass", 1.0, 1.0)
    ops.fix(1, 1, 1)
    ops.uniaxialMaterial("Steel01", 1, strength, frequency**2, values["post_yield_ratio"])
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, 1, "-dir", 1, 2)
    ops.timeSeries("Constant", 3)
    ops.pattern("Plain", 3, 3)
    ops.load(2, load * math.cos(direction), load * math.sin(direction))
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("ProfileSPD")
    ops.test("NormUnbalance", 1e-6, 20)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    ops.analyze(1)
    ops.wipeAnalysis()
    ops.rayleigh(2 * values["damping"] * frequency, 0.0, 0.0, 0.0)
    for axis, samples in enumerate(record.acceleration.tolist(), 1):
        ops.timeSeries("Path", axis, "-dt", record.dt, "-values", *samples, "-factor", run.scale)
        ops.pattern("UniformExcitation", axis, axis, "-accel", axis)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("ProfileSPD")
    ops.test("NormUnbalance", 1e-6, 20)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    with tempfile.TemporaryDirectory() as folder:
        envelope = Path(folder) / "envelope.txt"
        ops.recorder("EnvelopeNode", "-file", str(envelope), "-node", 2, "-dof", 1, 2, "disp")
        failed = ops.analyze(round(record.dt * (record.acceleration.shape[1] - 1) / step), step)
        ops.wipe()
        x, y = np.loadtxt(envelope)[2] * frequency**2 / strength
    if failed:
        x = y = math.nan
    return {"ductility_x": x, "ductility_y": y, "ductility": math.hypot(x, y)}


PEERS = [
    Peer(
        "OpenSeesPy",
        {f"{step} s": partial(opensees, step=step) for step in (0.04, 0.02, 0.01, 0.005)},
        target=5000,
    )
]
