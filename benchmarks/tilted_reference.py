"""Write the table of OpenSees results against which the tests check soil and P-delta.

    python -m benchmarks.tilted_reference tests/reference/tilted_building_opensees_peaks.csv

The model has the building's real geometry, and shares no algebra with the kernel: a footing
on sway and rocking springs, a rigid mast, the frames between the mast's top and the mass, and
a leaning column whose axial load gives P-delta.
"""

import csv
import math
import sys
import tempfile
from pathlib import Path

import numpy as np
import openseespy.opensees as ops

from benchmarks.case import packaged
from isoabacus.constants import G
from isoabacus.records.record import Record
from isoabacus.records.spectra import intensity

STEP = 0.0005
GROUND, FOOTING, MAST, MASS, FOOT, HEAD = range(1, 7)


def build(v: dict[str, float]) -> None:
    mass, height = v["mass"], v["height"]
    frequency = 2 * math.pi / v["period"]
    stiffness = mass * frequency**2
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node in (GROUND, FOOTING, FOOT):
        ops.node(node, 0.0, 0.0, 0.0)
    for node in (MAST, MASS, HEAD):
        ops.node(node, 0.0, 0.0, height)
    ops.mass(MASS, mass, mass, 0.0, 0.0, 0.0, 0.0)
    ops.fix(GROUND, 1, 1, 1, 1, 1, 1)
    ops.fix(FOOTING, 0, 0, 1, 0, 0, 1)
    ops.fix(MASS, 0, 0, 1, 1, 1, 1)
    ops.fix(FOOT, 0, 0, 1, 0, 0, 1)
    ops.equalDOF(FOOTING, FOOT, 1, 2)
    ops.equalDOF(MASS, HEAD, 1, 2)

    ops.uniaxialMaterial("Elastic", 1, v["sway_stiffness"], v["sway_dashpot"])
    ops.uniaxialMaterial("Elastic", 2, v["rocking_stiffness"], v["rocking_dashpot"])
    ops.element("zeroLength", 1, GROUND, FOOTING, "-mat", 1, 1, 2, 2, "-dir", 1, 2, 4, 5)
    strength = v["seismic_coefficient"] * mass * G
    ops.uniaxialMaterial("Steel01", 3, strength, stiffness, v["post_yield_ratio"])
    ops.uniaxialMaterial("Elastic", 4, 0.0, 2 * v["damping"] * frequency * mass)
    ops.element("zeroLength", 2, MAST, MASS, "-mat", 3, 3, 4, 4, "-dir", 1, 2, 1, 2)

    ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
    ops.geomTransf("PDelta", 2, 1.0, 0.0, 0.0)
    rigid = 1e5 * stiffness * height**3
    ops.element("elasticBeamColumn", 3, FOOTING, MAST, 1.0, rigid, rigid, 1.0, 1.0, 1.0, 1)
    ops.element("elasticBeamColumn", 4, FOOT, HEAD, 1.0, rigid, rigid, 1.0, 1e-5, 1e-5, 2)

    tilt, direction = v["tilt"] * mass * G, math.radians(v["tilt_direction"])
    ops.timeSeries("Constant", 3)
    ops.pattern("Plain", 3, 3)
    ops.load(MASS, tilt * math.cos(direction), tilt * math.sin(direction), 0.0, 0.0, 0.0, 0.0)
    ops.load(HEAD, 0.0, 0.0, -v["p_delta"] * stiffness * height, 0.0, 0.0, 0.0)


def prepare(kind: str, *integrator: str | float) -> None:
    ops.wipeAnalysis()
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-8, 50)
    ops.algorithm("Newton")
    ops.integrator(*integrator)
    ops.analysis(kind)


def solve(record: Record, scale: float, values: dict[str, float]) -> dict[str, float]:
    """Peak ductilities. A frame that runs away past 10,000 yield drifts has collapsed."""
    build(values)
    prepare("Static", "LoadControl", 0.0)
    if ops.analyze(1):
        raise RuntimeError("OpenSees found no static equilibrium")
    for axis, samples in enumerate(record.acceleration.tolist(), 1):
        ops.timeSeries("Path", axis, "-dt", record.dt, "-values", *samples, "-factor", scale)
        ops.pattern("UniformExcitation", axis, axis, "-accel", axis)
    prepare("Transient", "Newmark", 0.5, 0.25)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "envelope.txt"
        ops.recorder("EnvelopeElement", "-file", str(path), "-ele", 2, "deformation")
        failed = ops.analyze(round(record.dt * (record.acceleration.shape[1] - 1) / STEP), STEP)
        ops.wipe()
        drift = np.loadtxt(path)[2, :2]
    x, y = drift * (2 * math.pi / values["period"]) ** 2 / (values["seismic_coefficient"] * G)
    if max(x, y) > 1e4:
        return {"ductility_x": math.nan, "ductility_y": math.nan, "collapsed": 1}
    if failed:
        raise RuntimeError(f"OpenSees did not converge on {record.name}")
    return {"ductility_x": x, "ductility_y": y, "collapsed": 0}


def draw(rng: np.random.Generator, case: int) -> dict[str, float]:
    """A building on soil from nearly rigid to softer than its frame, to four digits."""
    period = rng.choice([0.2, 0.6, 1.0, 1.39, 2.02])
    mass, height = rng.uniform(2e5, 3e6), rng.uniform(6, 30)
    stiffness = mass * (2 * math.pi / period) ** 2
    sway = stiffness * 10 ** rng.uniform(-0.2, 2)
    rocking = stiffness * height**2 * 10 ** rng.uniform(-0.2, 2)
    radiates = case % 4 != 3
    values = {
        "period": period,
        "seismic_coefficient": rng.choice([0.15, 0.2, 0.3]),
        "tilt": rng.choice([0, 0.01, 0.02, 0.03]),
        "tilt_direction": rng.choice([0, 30, 90, 180, 235]),
        "post_yield_ratio": rng.choice([0, 0.03, 0.1]),
        "damping": rng.choice([0.02, 0.05]),
        "p_delta": rng.choice([0.02, 0.05, 0.1]) if case % 2 else 0,
        "mass": mass,
        "height": height,
        "sway_stiffness": sway,
        "sway_dashpot": radiates * sway * rng.uniform(0.01, 0.15),
        "rocking_stiffness": rocking,
        "rocking_dashpot": radiates * rocking * rng.uniform(0.002, 0.03),
    }
    return {name: float(f"{value:.4g}") for name, value in values.items()}


def main(output: Path) -> None:
    rng = np.random.default_rng(1)
    pairs = packaged("p695_far_field", components=2)
    pairs = [pair for pair in pairs if pair.dt * pair.acceleration.shape[1] < 60]
    rows = []
    for case in range(32):
        record, values = pairs[case % len(pairs)], draw(rng, case)
        own = intensity(record, "sa", np.array([values["period"]]), 0.05)[0]
        scale = float(f"{rng.uniform(0.25, 1.2) / own:.4g}")
        row = {"scale": scale, **values, **solve(record, scale, values)}
        rows.append({"record": record.name} | {name: f"{x:.6g}" for name, x in row.items()})
    with output.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
