"""`design.choose`: which systems meet the limits, and which of them is best."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from isoabacus.notices import Notice, attach_notices
from isoabacus.risk.warnings.design_values import FAR_OUTSIDE
from isoabacus.study.sections.risk import Choose
from isoabacus.variables import attributes

VARIABLES = {
    "feasible": "the system meets every limit and target, with values that may be used",
    "chosen": "the feasible system with the least design value",
    "near_best": "feasible, and within the interval of the chosen system's design value",
}

MOST_NAMED = 5


def with_choice(abacus: xr.Dataset, choose: Choose) -> xr.Dataset:
    """The abacus with `feasible`, `chosen` and `near_best` over its systems, and their notices."""
    value = abacus["design_value"]
    objective = value.sel(demand=choose.minimise, drop=True)
    unusable = (
        value.isnull() | abacus["contradicted_by_count"] | (abacus["line_reach"] > FAR_OUTSIDE)
    )
    unusable = unusable.sel(demand=choose.demands).any("demand")
    unusable |= (abacus["displacement_over_radius"] >= 1).any("demand")
    excess = xr.zeros_like(objective)
    for name, limit in choose.limits.items():
        excess = np.fmax(excess, value.sel(demand=name, drop=True) / limit)  # type: ignore[assignment]
    feasible = ~unusable & ~abacus["misses_target"] & (excess <= 1)

    best = np.where(feasible, objective, np.inf).argmin()
    chosen = feasible & (np.arange(feasible.size) == best).reshape(feasible.shape)
    bound = abacus["design_value_high"].sel(demand=choose.minimise).values.ravel()[best]
    found = {
        "feasible": feasible,
        "chosen": chosen,
        "near_best": feasible & ~chosen & (objective <= bound),
    }
    abacus = abacus.assign(
        {name: (v.dims, v.values, attributes("1", VARIABLES[name])) for name, v in found.items()}
    ).assign_attrs(choose=choose.model_dump_json())
    notices = (
        _of_choice(abacus, choose) if feasible.any() else _of_none(abacus, choose, unusable, excess)
    )
    return attach_notices(abacus, notices)


def _places(marked: xr.DataArray) -> list[dict[str, int]]:
    return [
        dict(zip(map(str, marked.dims), index, strict=True))
        for index in np.argwhere(marked.values).tolist()
    ]


def _named(abacus: xr.Dataset, place: Mapping[str, int]) -> str:
    values = [f"{name} = {abacus[name].values[index]:.4g}" for name, index in place.items()]
    return ", ".join(values) or "the one system"


def _of_choice(abacus: xr.Dataset, choose: Choose) -> Iterator[Notice]:
    [best] = _places(abacus["chosen"])
    edges = [
        f"{'smaller' if index == 0 else 'larger'} `{name}`"
        for name, index in best.items()
        if abacus.sizes[name] > 1 and index in (0, abacus.sizes[name] - 1)
    ]
    if edges:
        yield Notice(
            "choice_on_edge",
            f"The chosen design ({_named(abacus, best)}) lies on the edge of the sweep, so a "
            f"better one may lie outside it. Try a {', and a '.join(edges)}.",
        )
    high = abacus["design_value_high"].isel(best)
    if close := [name for name, limit in choose.limits.items() if high.sel(demand=name) > limit]:
        yield Notice(
            "choice_near_limit",
            f"The chosen design meets its limit on {' and '.join(close)}, but the limit lies "
            "inside the interval, so other records could put it over.",
            warning=False,
        )
    if others := _places(abacus["near_best"]):
        names = "; ".join(_named(abacus, place) for place in others[:MOST_NAMED])
        more = f"; and {len(others) - MOST_NAMED} more" if len(others) > MOST_NAMED else ""
        yield Notice(
            "choice_near_best",
            f"These designs cannot be told from the chosen one, as their {choose.minimise} lies "
            f"inside its interval: {names}{more}.",
            warning=False,
        )


def _of_none(
    abacus: xr.Dataset, choose: Choose, unusable: xr.DataArray, excess: xr.DataArray
) -> Iterator[Notice]:
    counts = {
        "pass a limit under `design.choose`": excess > 1,
        "miss the target of a limit state": abacus["misses_target"],
        "have a design value that is missing or must not be used": unusable,
    }
    causes = [f"{int(these.sum()):,} {words}" for words, these in counts.items() if these.any()]
    message = f"No design is feasible. Of {excess.size:,}, {' and '.join(causes)}."
    nearest = ""
    if (over := excess.where(~unusable & (excess > 1))).notnull().any():
        place = _places(over == over.min())[0]
        value = abacus["design_value"].isel(place)
        name = max(
            choose.limits, key=lambda name: float(value.sel(demand=name)) / choose.limits[name]
        )
        nearest = (
            f" The nearest is {_named(abacus, place)}, whose {name} is "
            f"{float(value.sel(demand=name)):.3g} against the limit of {choose.limits[name]:g}."
        )
    remedy = "Widen the sweep, or ease a limit."
    # A system that meets every limit is nearer than one that does not.
    missed = abacus["tightest_ratio"].where(~unusable & (excess <= 1))
    if (missed := missed.where(missed > 1)).notnull().any():
        place = _places(missed == missed.min())[0]
        state = abacus["tightest_state"].isel(place).item()
        nearest = (
            f" The nearest is {_named(abacus, place)}, whose probability of {state} is "
            f"{float(missed.min()):.3g} times the target."
        )
        remedy = "Widen the sweep, or ease that limit state under `limit_states`."
    yield Notice("nothing_feasible", f"{message}{nearest} {remedy}")
