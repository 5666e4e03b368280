"""OpenSees's part in the buildings' benchmarks: a storey on a stack of sliding surfaces."""

import math
import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import numpy as np

from benchmarks.case import Run

_STOREY = 30
"""The tag of the storey's element and first material. Springs take 10 + their surface's."""


@dataclass(frozen=True)
class Surface:
    """A sliding surface and the mass just above it, per unit of the total mass."""

    mass: float
    weight: float
    radius: float
    friction: float
    slip_displacement: float


@dataclass(frozen=True)
class Storey:
    mass: float
    frequency: float
    yield_displacement: float = 1e3
    post_yield_ratio: float = 0.0

    @property
    def collapse_displacement(self) -> float:
        ratio = self.post_yield_ratio
        return self.yield_displacement * (1 - 1 / ratio) if ratio < 0 else math.inf


@dataclass(frozen=True)
class Peaks:
    """`slips` runs from the lowest surface up. `shear` is the storey's whole force."""

    slips: list[float]
    base: float
    drift: float
    shear: float


def opensees_peaks(
    run: Run, surfaces: Sequence[Surface], storey: Storey, step: float, tolerance: float
) -> Peaks:
    """One run. The peaks are NaN if OpenSees fails, and infinite if the storey collapses."""
    import openseespy.opensees as ops

    ops.logFile(os.devnull, "-noEcho")
    _build(ops, run.values, surfaces, storey)
    record, top = run.record, len(surfaces)
    ops.timeSeries(
        "Path", 2, "-dt", record.dt, "-values", *record.acceleration[0], "-factor", run.scale
    )
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    # The sliders' tangent lacks the slope of friction against speed. Plain Newton then
    # fails ten times as often, and undamped Newmark lets a light slider ring.
    _analysis(ops, "Transient", "KrylovNewton", ("HHT", 0.7), tolerance)
    step = record.dt / math.ceil(record.dt / step - 1e-9)
    with tempfile.TemporaryDirectory() as folder:
        files = [str(Path(folder) / name) for name in ("deformation", "base", "shear")]
        elements = [*range(11, 11 + top), _STOREY]
        ops.recorder("EnvelopeElement", "-file", files[0], "-ele", *elements, "deformation")
        ops.recorder("EnvelopeNode", "-file", files[1], "-node", top, "-dof", 1, "disp")
        ops.recorder("EnvelopeElement", "-file", files[2], "-ele", _STOREY, "force")
        steps = round(record.dt * (record.acceleration.shape[1] - 1) / step)
        # Looking every 200 steps ends a collapsed run at no noticeable cost.
        for done in range(0, steps, 200):
            converged = _advance(ops, min(200, steps - done), step)
            drift = ops.nodeDisp(top + 1, 1) - ops.nodeDisp(top, 1)
            if not converged or abs(drift) >= storey.collapse_displacement:
                break
        ops.wipe()
        deformation, base, shear = (np.loadtxt(file, ndmin=2)[2] for file in files)
    collapsed = deformation[top] >= storey.collapse_displacement
    if collapsed or not converged:
        value = math.inf if collapsed else math.nan
        return Peaks([value] * top, value, value, value)
    return Peaks(list(deformation[:top]), base[0], deformation[top], shear[0])


def _build(
    ops: ModuleType, values: Mapping[str, float], surfaces: Sequence[Surface], storey: Storey
) -> None:
    """Flat sliders beside linear springs, one above another, under their weight."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(0, 0.0, 0.0)
    ops.fix(0, 1, 1, 1)
    ops.uniaxialMaterial("Elastic", 1, 1e8)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    above = [surface.weight for surface in surfaces[1:]] + [0.0]
    for tag, (surface, carried) in enumerate(zip(surfaces, above, strict=True), 1):
        ops.node(tag, 0.0, 0.0, "-mass", surface.mass, 0.0, 0.0)
        ops.fix(tag, 0, 0, 1)
        ops.load(tag, 0.0, carried - surface.weight, 0.0)
        slow = surface.friction / values["friction_ratio"]
        ops.frictionModel("VelDependent", tag, slow, surface.friction, values["friction_rate"])
        grip = surface.friction * surface.weight / surface.slip_displacement
        upright = ("-orient", 0, 1, 0, -1, 0, 0)
        ops.element("flatSliderBearing", tag, tag - 1, tag, tag, grip, "-P", 1, "-Mz", 1, *upright)
        ops.uniaxialMaterial("Elastic", 10 + tag, surface.weight / surface.radius)
        ops.element("zeroLength", 10 + tag, tag - 1, tag, "-mat", 10 + tag, "-dir", 1)
    top = len(surfaces)
    stiffness = storey.mass * storey.frequency**2
    strength = stiffness * storey.yield_displacement
    dashpot = 2 * values["structure_damping"] * storey.mass * storey.frequency
    ops.node(top + 1, 0.0, 0.0, "-mass", storey.mass, 0.0, 0.0)
    ops.fix(top + 1, 0, 1, 1)
    ops.uniaxialMaterial("Steel01", _STOREY, strength, stiffness, storey.post_yield_ratio)
    ops.uniaxialMaterial("Elastic", _STOREY + 1, 0.0, dashpot)
    ops.element("zeroLength", _STOREY, top, top + 1, "-mat", _STOREY, _STOREY + 1, "-dir", 1, 1)
    _analysis(ops, "Static", "Newton", ("LoadControl", 1.0), 1e-6)
    ops.analyze(1)
    ops.loadConst("-time", 0.0)
    ops.wipeAnalysis()


def _analysis(
    ops: ModuleType, kind: str, algorithm: str, integrator: tuple[str, float], tolerance: float
) -> None:
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    # A test on the displacement increment accepts Krylov steps that are far from balance.
    ops.test("NormUnbalance", tolerance, 10)
    ops.algorithm(algorithm)
    ops.integrator(*integrator)
    ops.analysis(kind)


def _advance(ops: ModuleType, steps: int, step: float, splits: int = 4) -> bool:
    """Take steps, splitting in four any that fails to converge. Python runs only then."""
    end = ops.getTime() + steps * step
    while (left := round((end - ops.getTime()) / step)) > 0 and ops.analyze(left, step):
        if not splits or not _advance(ops, 4, step / 4, splits - 1):
            return False
    return True
