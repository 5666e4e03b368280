"""Synthetic runs with known statistics, and the chain of stages on them."""

from types import SimpleNamespace

import numpy as np
import xarray as xr
from scipy.special import ndtri

from isoabacus.hazard.build import build_hazard
from isoabacus.notices import notices_of
from isoabacus.risk.abacus import design_abacus
from isoabacus.risk.demand import demand_statistics
from isoabacus.risk.fragility import fit_fragility
from isoabacus.risk.reliability import integrate_risk
from isoabacus.study.loader import parse_study

METHODS = ["probit_regression", "mle", "direct"]
LEVELS = [0.025, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6]
THRESHOLDS = [0.2, 0.3, 0.4, 0.5]
# H(im) = K0·im^−K, and ln(demand) is normal about ln(im).
K0, K, DISPERSION = 1e-6, 3.0, 0.4
TARGET = 0.0015
TARGET_RATE = -np.log1p(-TARGET) / 50


def true_rate(threshold, dispersion=DISPERSION):
    return K0 * np.asarray(threshold) ** -K * np.exp((K * dispersion) ** 2 / 2)


def true_value(rate, dispersion=DISPERSION):
    return (true_rate(1.0, dispersion) / rate) ** (1 / K)


def make_study(method="direct", model=None, levels=LEVELS, points=(0.02, 0.1, 5.0), **sections):
    curve = {"period": 4.0, "levels": list(points), "annual_rate": [K0 * s**-K for s in points]}
    fixed = {"type": "fps_bridge", "pier_period": 0.1, "isolation_period": 4, "mass_ratio": 0.1}
    return parse_study(
        {
            "name": "synthetic",
            "model": {**fixed, "friction": 0.03, **(model or {})},
            "records": [{"set": "bridge30"}],
            "intensity": {"measure": "sd", "period": 4.0, "levels": levels},
            "limit_states": {"bearing_pier": THRESHOLDS},
            "fragility": {"method": method},
            "hazard": {"type": "table", "measure": "sd", "curves": [curve]},
            "design": {"target": TARGET},
            "bootstrap": {"resamples": 100},
        }
        | sections
    )


def ideal_scatter(records=40, dispersion=DISPERSION):
    """Normal scores with exactly the stated mean and deviation, as (record, sample)."""
    scores = ndtri((np.arange(records) + 0.5) / records)
    return (dispersion * scores / scores.std(ddof=1))[:, None]


def make_levels(study, demand=None, status=None, recordings=None, levels=None):
    """One dataset a level. `demand(im)` and `status(im)` broadcast to (*swept, record, sample)."""
    demand = demand or (lambda im: im * np.exp(ideal_scatter()))
    dims, datasets = (*study.swept, "record", "sample"), []
    for im in levels or study.intensity.levels:
        values = np.asarray(demand(im), np.float32)
        shape = (*map(len, study.swept.values()), *values.shape[-2:])
        codes = np.broadcast_to(np.asarray(status(im) if status else 0, np.uint8), shape)
        values = np.where(codes == 0, values, np.float32("nan"))
        names = [f"r{k:03d}" for k in range(shape[-2])]
        variables = {d.name: (dims, values) for d in study.structure.demands}
        variables["status"] = (dims, codes)
        variables["scale_factor"] = ("record", im / np.linspace(0.1, 0.3, len(names)))
        coords = {"record": names, "recording": ("record", recordings or names), "im": im}
        datasets.append(xr.Dataset(variables, study.swept | coords))
    return datasets


def run_chain(study, levels=None, records=None, cores=1):
    hazard = build_hazard(study)
    demand = demand_statistics(levels or make_levels(study), study, records)
    fragility = fit_fragility(demand, study, hazard, cores=cores)
    reliability = integrate_risk(demand, fragility, hazard, study, cores=cores)
    abacus = design_abacus(demand, fragility, reliability, hazard, study, cores=cores)
    stages = {"demand": demand, "fragility": fragility, "reliability": reliability}
    stages["abacus"] = abacus
    said = {}
    for notice in (n for dataset in stages.values() for n in notices_of(dataset)):
        said[notice.code] = f"{said.get(notice.code, '')} {notice.message}".strip()
    return SimpleNamespace(study=study, hazard=hazard, stages=stages, said=said, **stages)
