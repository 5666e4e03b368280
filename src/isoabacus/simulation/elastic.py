"""The elastic design: runs at the design intensity that set a parameter of each system."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from isoabacus.errors import InputError
from isoabacus.models.base import Array
from isoabacus.records.record import Record
from isoabacus.simulation.campaign import Campaign
from isoabacus.simulation.variants import Rows
from isoabacus.study.config import Study
from isoabacus.study.systems import parameter_attrs, system_values

if TYPE_CHECKING:
    import xarray as xr


def mean_response(
    campaign: Campaign, values: dict[str, Array], levels: Array, columns: Rows, cores: int = 1
) -> Array:
    """The elastic design's demand, averaged over the records, for each entry of `values`.

    `columns` picks each entry's period among the campaign's intensities.
    """
    model, design = campaign.model, campaign.elastic_design
    assert design is not None
    values = values | {name: np.full(len(levels), v) for name, v in design.overrides.items()}
    demand = [d.name for d in model.demands].index(design.demand)

    def run(record: Record, unscaled: Array) -> Array:
        scales = (levels / unscaled[columns])[None]
        response = model.simulate(record.acceleration, record.dt, scales, values, campaign.stepping)
        return response.demands[demand, 0].astype(float)

    with ThreadPoolExecutor(cores) as pool:
        peaks = np.array(list(pool.map(run, campaign.records, campaign.intensities)))
    # An exact sum does not depend on the order of the records.
    means = np.array([math.fsum(column) for column in peaks.T.tolist()]) / len(peaks)
    if not np.all(np.isfinite(means) & (means > 0)):
        raise InputError(
            "the elastic design's runs give no finite, positive response",
            key=("model", design.given),
            hint=f"Check the parameters, or give {design.derives} instead.",
        )
    return means


def design_elastically(campaign: Campaign, study: Study, cores: int = 1) -> xr.Dataset:
    """Run the elastic design of every system: the content of elastic_design.nc."""
    import xarray as xr

    design, variants = campaign.elastic_design, campaign.variants
    assert design is not None and campaign.design_levels is not None
    values = variants.system_values(np.arange(variants.systems))
    values |= {name: np.full(variants.systems, mean) for name, mean in study.means.items()}
    # Systems that differ only in the given parameter share their elastic runs.
    elastic = np.array([column for name, column in values.items() if name != design.given])
    _, first, shared = np.unique(elastic, axis=1, return_index=True, return_inverse=True)
    means = mean_response(
        campaign,
        {name: column[first] for name, column in values.items()},
        campaign.design_levels[first],
        campaign.period_index[first],
        cores,
    )[shared.ravel()]

    units = next(d.units for d in campaign.model.demands if d.name == design.demand)
    variables = {
        design.derives: (design.derive(means, values), parameter_attrs(study, design.derives)),
        "design_intensity": (
            campaign.design_levels,
            {
                "units": study.intensity.units,
                "long_name": f"intensity with a return period of {design.return_period:g} years",
            },
        ),
        "mean_response": (
            means,
            {"units": units, "long_name": f"mean {design.demand} with {dict(design.overrides)}"},
        ),
    }
    dims = tuple(study.swept)
    return xr.Dataset(
        {name: (dims, v.reshape(variants.shape), attrs) for name, (v, attrs) in variables.items()},
        coords={name: system_values(study, name)[name] for name in dims},
        attrs={"runs": len(first) * len(campaign.records)},
    )


def with_elastic_design(campaign: Campaign, design: xr.Dataset) -> Campaign:
    """The campaign, ready to run."""
    return replace(campaign, elastic_means=design["mean_response"].values.ravel())
