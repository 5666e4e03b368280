"""The description of a study's records: `records.nc`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from isoabacus.constants import G
from isoabacus.errors import InputError
from isoabacus.records.record import Record
from isoabacus.records.spectra import intensity

if TYPE_CHECKING:
    from isoabacus.study.config import Study

SPECTRAL_PERIODS = np.array([float(f"{period:.4g}") for period in np.geomspace(0.02, 10, 100)])
SPECTRAL_DAMPING = 0.05

_MEASURES = {
    "sd": "spectral displacement",
    "sa": "pseudo-spectral acceleration",
    "pga": "peak ground acceleration",
}


def records_dataset(records: Sequence[Record], study: Study) -> xr.Dataset:
    """Each record's size, spectrum and unscaled intensity. Pairs give quadratic means."""
    measure, damping = study.intensity.measure, study.intensity.damping
    periods = np.array(study.intensity_periods(), dtype=np.float64)
    unscaled = np.array([intensity(record, measure, periods, damping) for record in records])
    for record, values in zip(records, unscaled, strict=True):
        if not (values > 0).all():
            raise InputError(
                f"'{record.name}' cannot be scaled, as its {_MEASURES[measure]} is zero",
                key=("records",),
            )
    sd = np.array([intensity(r, "sd", SPECTRAL_PERIODS, SPECTRAL_DAMPING) for r in records])
    sa = sd * (2 * np.pi / SPECTRAL_PERIODS) ** 2 / G
    pga = [intensity(record, "pga", 0.0, 0.0)[0] for record in records]
    samples = np.array([record.acceleration.shape[1] for record in records], dtype=np.int32)
    synthetic = np.array([record.synthetic for record in records], dtype=np.int8)
    spectral = ("record", "spectral_period")
    return xr.Dataset(
        {
            "samples": ("record", samples, _about("number of samples", "1")),
            "dt": ("record", [record.dt for record in records], _about("time step", "s")),
            "synthetic": ("record", synthetic, _about("1 if generated, 0 if recorded", "1")),
            "pga": ("record", pga, _about(_MEASURES["pga"], "g")),
            "sa": (spectral, sa, _about(f"{_MEASURES['sa']}, 5% damped", "g")),
            "sd": (spectral, sd, _about(f"{_MEASURES['sd']}, 5% damped", "m")),
            "intensity": (
                ("record", "intensity_period"),
                unscaled,
                _about(f"{_MEASURES[measure]} before scaling", study.intensity.units)
                | {"measure": measure, "damping": damping},
            ),
        },
        coords={
            "record": ("record", [r.name for r in records], _about("record", "1")),
            "recording": ("record", [r.recording for r in records], _about("recording", "1")),
            "source": ("record", [r.source for r in records], _about("source", "1")),
            "spectral_period": ("spectral_period", SPECTRAL_PERIODS, _about("period", "s")),
            "intensity_period": ("intensity_period", periods, _about("intensity's period", "s")),
        },
    )


def _about(long_name: str, units: str) -> dict[str, str | float]:
    return {"long_name": long_name, "units": units}
