"""Runs small studies through every stage in this process, for the report to describe."""

import numpy as np
import xarray as xr

from isoabacus.notices import attach_notices
from isoabacus.records.dataset import records_dataset
from isoabacus.results import open_results, write_dataset
from isoabacus.risk.abacus import design_abacus
from isoabacus.risk.demand import demand_statistics
from isoabacus.risk.fragility import fit_fragility
from isoabacus.risk.reliability import integrate_risk
from isoabacus.risk.spectra import uniform_rate_spectra
from isoabacus.simulation.elastic import design_elastically, with_elastic_design
from isoabacus.simulation.gather import write_level
from isoabacus.simulation.prepare import prepare
from isoabacus.simulation.step_check import check_step


def analyse(study, folder):
    """Write the result files of a time-history study, and open them again."""
    prepared = prepare(study)
    campaign, found = prepared.campaign, {"hazard": prepared.hazard}
    if campaign.elastic_design:
        found["elastic_design"] = design_elastically(campaign, study)
        campaign = with_elastic_design(campaign, found["elastic_design"])
    records = records_dataset(campaign.records, study)
    found["records"] = attach_notices(records, prepared.record_notices)
    found["step_check"] = check_step(campaign, study.step_check, study.intensity.units)
    demand = found["demand"] = demand_statistics(_levels(campaign, study, folder), study)
    if study.limit_states:
        fragility = found["fragility"] = fit_fragility(demand, study)
        if (hazard := prepared.hazard) is not None:
            found["reliability"] = integrate_risk(demand, fragility, hazard, study)
            found["abacus"] = design_abacus(demand, fragility, found["reliability"], hazard, study)
            found["spectra"] = uniform_rate_spectra(demand, hazard, study)
    for name, dataset in found.items():
        if dataset is not None:
            write_dataset(dataset, folder / f"{name}.nc", study)
    return open_results(folder)


def _levels(campaign, study, folder):
    levels, rows = np.arange(len(campaign.levels)), np.arange(campaign.variants.count)
    runs = [campaign.simulate(record, levels, rows) for record in range(len(campaign.records))]

    def read(record, level):
        return np.vstack([runs[record].demands[:, level], runs[record].status[level]])

    for level in levels:
        path = folder / f"level_{level}.nc"
        write_level(path, campaign, study, level, read, {})
        yield xr.load_dataset(path)
