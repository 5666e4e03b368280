"""Reads a study's records and hazard, and lays out its runs."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from isoabacus.errors import InputError
from isoabacus.hazard.build import build_hazard
from isoabacus.hazard.curve import hazard_curve
from isoabacus.hazard.levels import auto_levels
from isoabacus.models.base import Array
from isoabacus.notices import Notice
from isoabacus.records.load import load_records
from isoabacus.records.record import Record
from isoabacus.records.spectra import intensity
from isoabacus.simulation.campaign import Campaign
from isoabacus.simulation.variants import Variants
from isoabacus.study.checks import check_run_count
from isoabacus.study.config import Study
from isoabacus.study.risk_config import smallest_target_rate

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Prepared:
    """A study whose every input has been read and found sound."""

    campaign: Campaign
    record_notices: list[Notice]
    hazard: xr.Dataset | None


def prepare(study: Study) -> Prepared:
    """Read all of a study's inputs. Raises InputError if any is at fault."""
    model = study.structure
    records, notices = load_records(study.records, study.base, model.components)
    hazard = build_hazard(study) if study.hazard else None
    periods = np.array(study.intensity_periods())
    variants = Variants(
        {name: np.array(values) for name, values in study.swept.items()}, study.fixed, study.samples
    )
    period_index = np.zeros(variants.systems, np.int64)
    if isinstance(study.intensity.period, str):
        values = variants.system_values(np.arange(variants.systems))
        period_index = np.searchsorted(periods, values[study.intensity.period])

    context: list[object] = [study.intensity.measure, study.intensity.damping]
    design_levels = None
    if design := study.elastic_design:
        assert hazard is not None
        rate = 1 / design.return_period
        by_period = [float(hazard_curve(hazard, p).source_intensity(rate)) for p in periods]
        design_levels = np.array(by_period)[period_index]
        context += [sorted(record.digest for record in records), study.means]

    campaign = Campaign(
        model_type=model.name,
        stepping=study.solver.stepping,
        context=json.dumps(context),
        records=records,
        levels=_levels(study, hazard),
        periods=periods,
        intensities=np.array([_intensities(record, study, periods) for record in records]),
        period_index=period_index,
        variants=variants,
        design_levels=design_levels,
    )
    check_run_count(campaign.runs)
    return Prepared(campaign, notices, hazard)


def _levels(study: Study, hazard: xr.Dataset | None) -> Array:
    if study.intensity.levels != "auto":
        return np.array(study.intensity.levels)
    rate = smallest_target_rate(study)
    assert hazard is not None and rate is not None
    return np.array(auto_levels(hazard, rate))


def _intensities(record: Record, study: Study, periods: Array) -> Array:
    values = intensity(record, study.intensity.measure, periods, study.intensity.damping)
    if not np.all(np.isfinite(values) & (values > 0)):
        raise InputError(
            f"{record.name} has no finite, positive {study.intensity.measure} to scale from",
            key=("records",),
            hint="Check the record and `intensity.period`.",
        )
    return values
