"""The curves that the report embeds, for the abacus that its reader can query."""

import base64
import math
from typing import Any

import numpy as np
import xarray as xr

from isoabacus.report.facets import Sweep
from isoabacus.report.text import capital, typeset
from isoabacus.report.view import Systems, interval_name, largest, limit_states, quantities
from isoabacus.results import Results
from isoabacus.risk.advice import PENDULUM_LIMIT, SHARE_LIMIT
from isoabacus.risk.status import Outcome, explain
from isoabacus.study.config import Study
from isoabacus.study.systems import curvature_radius

MOST_CURVES = 6000
"""At about 500 bytes each. The bundled study with 640 systems has 2,560."""

_FLOATS = {"value": "design_curve", "low": "design_curve_low", "high": "design_curve_high"}
_SHARES = {
    "unsimulated": "share_unsimulated_curve",
    "extrapolated": "share_extrapolated_hazard_curve",
}
_NO_SHARE = 255
_ADVICE = {
    "impossible": "This is more than the radius of curvature: no such bearing can exist.",
    "pendulum": f"This is more than {PENDULUM_LIMIT:g} of the radius of curvature, which is "
    "past the range of the linear pendulum law.",
    "unsimulated": f"Over {SHARE_LIMIT:.0%} of the risk comes from levels that were not "
    "simulated. See intensity.levels.",
    "extrapolated": f"Over {SHARE_LIMIT:.0%} of the risk comes from beyond the hazard's own "
    "points. See hazard.tail.",
    "line": "The line is read outside the limit states that it was fitted on. The fragility "
    "method “direct” needs no line.",
    "unbounded": "The records do not bound the interval on one side.",
}


def query_data(results: Results) -> dict[str, Any] | None:
    """What `page/query.js` reads, or None for a study with no abacus."""
    study, abacus, reliability = results.study, results.abacus, results.reliability
    if abacus is None or reliability is None or results.demand is None:
        return None
    assert isinstance(study, Study)
    if not (demands := quantities(abacus)):
        return None
    sweeps = _fitting(Systems(results.demand, study.intensity.measure).sweeps, len(demands))
    kept = {sweep.name: list(sweep.shown) for sweep in sweeps}
    abacus = abacus.isel(kept)
    like, count = abacus["design_value"], abacus["design_value"][0].size
    targets = abacus["target_probability"].values
    first = int(np.argmax(np.isfinite(targets)))
    start = largest(abacus, "design_value", {"demand": first}) or {}

    def by_demand(arrays: list[xr.DataArray | None]) -> str:
        known = [xr.DataArray(np.nan) if array is None else array for array in arrays]
        picked = [array.isel(kept, missing_dims="ignore") for array in known]
        return _encode([array.variable.set_dims(like[0].sizes).values for array in picked], "<f4")

    fitted = [_fitted_thresholds(reliability, which.name) for which in demands]
    return {
        "years": float(abacus.attrs["years"]),
        "interval": interval_name(abacus),
        "byLine": abacus.attrs["method"] != "direct",
        "probabilities": abacus["probability"].values.tolist(),
        "systems": count,
        "sweeps": [
            {
                "name": sweep.name,
                "label": sweep.heading,
                "values": [sweep.values[k] for k in sweep.shown],
            }
            for sweep in sweeps
        ],
        "demands": [
            {
                "name": which.name,
                "label": which.label,
                "longName": capital(which.long_name),
                "units": typeset(which.units),
                "target": None if math.isnan(target) else float(target),
            }
            for which, target in zip(demands, targets, strict=True)
        ],
        "start": {"demand": first, "system": [start.get(sweep.name, 0) for sweep in sweeps]},
        "curves": [*_FLOATS, *_SHARES, "status"],
        "floats": {key: _encode(abacus[name], "<f4") for key, name in _FLOATS.items()}
        | {
            "radius": by_demand([curvature_radius(study, which.name) for which in demands]),
            "fittedFrom": by_demand([ends[0] for ends in fitted]),
            "fittedTo": by_demand([ends[1] for ends in fitted]),
        },
        "bytes": {
            key: _encode((100 * abacus[name]).round().fillna(_NO_SHARE), "u1")
            for key, name in _SHARES.items()
        }
        | {"status": _encode(abacus["design_curve_status"], "u1")},
        "statuses": [explain(o.name.lower()).replace("`", "") if o else "" for o in Outcome],
        "limits": {"share": SHARE_LIMIT, "pendulum": PENDULUM_LIMIT},
        "advice": _ADVICE,
        "note": f"This page holds {count:,} of the {study.system_count:,} systems."
        * (count < study.system_count),
    }


def _fitting(sweeps: list[Sweep], demands: int) -> list[Sweep]:
    """The sweeps, with the longest thinned until the page can hold their curves."""
    sizes = [len(sweep.values) for sweep in sweeps]
    while demands * math.prod(sizes) > MOST_CURVES:
        sizes[sizes.index(max(sizes))] -= 1
    return [sweep.thinned(size) for sweep, size in zip(sweeps, sizes, strict=True)]


def _fitted_thresholds(reliability: xr.Dataset, demand: str) -> list[xr.DataArray | None]:
    """The least and the greatest threshold that each system's line goes through."""
    if not (states := limit_states(reliability, demand)):
        return [None, None]
    own = reliability[["annual_rate"]].isel(limit_state=states)
    used = own["threshold"].where(own["annual_rate"] > 0)
    return [used.min("limit_state"), used.max("limit_state")]


def _encode(values: Any, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()
