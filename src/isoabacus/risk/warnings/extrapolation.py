"""Results that rest on what was not simulated, not in the hazard's data, or not shaken."""

from collections.abc import Iterable, Iterator

import xarray as xr

from isoabacus.notices import Notice
from isoabacus.risk.warnings.wording import count, span
from isoabacus.study.config import Study

SHARE_LIMIT = 0.1
"""Of a risk, from unsimulated intensities or from extrapolated hazard."""

CAP_GAP = 1.1
"""Factor by which another tail may raise a design value that the hazard's cap holds down."""

_NO_MATTER = "No other tail changes them by 1%."
_MORE_HAZARD = {
    "ntc": "The code's data end at a return period of 2,475 years; only a hazard study of the "
    "site, given as `hazard: {type: file}`, reaches further.",
    "file": "Ask for the hazard at stronger intensities, or longer return periods.",
    "table": "Add points at longer return periods to `hazard.curves`.",
}


def one_direction_bearings(study: Study) -> list[str]:
    """The demands that are a bearing's travel, if the model is shaken in one direction only."""
    model = study.structure
    return [
        demand.name
        for demand in model.demands
        if model.components == 1
        and (demand.radius or (demand.name.startswith("bearing") and demand.units == "m"))
    ]


def one_direction(demands: Iterable[str], study: Study) -> Iterator[Notice]:
    """If any of these demands sizes a bearing for one direction of shaking."""
    if set(demands) & set(one_direction_bearings(study)):
        yield Notice(
            "one_direction",
            "This model is shaken in one direction. A real bearing is shaken in two, which gives "
            "about 1.5 times the travel, so these sizes are too small to build. Size a bearing "
            "with the model `isolated_structure`.",
        )


def extrapolations(
    result: xr.Dataset, subject: str, demand: xr.Dataset, study: Study
) -> Iterator[Notice]:
    """Large shares of a risk from outside the levels, or from outside the hazard's points."""
    share = result["share_unsimulated"]
    if (large := share > SHARE_LIMIT).any():
        levels, units = demand["im"].values, study.intensity.units
        remedy = "Set `intensity.levels: auto`."
        if study.intensity.levels == "auto":
            remedy = "List a wider range under `intensity.levels`."
        if study.is_table:
            remedy = "Add runs at those intensities to the table."
        yield Notice(
            "unsimulated_intensity",
            f"For {count(large, share, subject)}, {span(share, large, '.0%')} of the risk comes "
            f"from intensities that were not simulated (outside {levels[0]:.3g} to "
            f"{levels[-1]:.3g} {units}), where the response is extrapolated. {remedy}",
        )
    if (extrapolated := result["share_extrapolated_hazard"] > SHARE_LIMIT).any():
        sentences, more = [], _MORE_HAZARD.get(study.hazard.type if study.hazard else "", "")
        share = result["share_above_hazard"]
        where = " at the periods that drive it" * bool(result.attrs.get("shape_corrected"))
        matters = False
        if (large := extrapolated & (share > SHARE_LIMIT / 2)).any():
            matters = _tail_matters(result, large)
            sentences.append(
                f"For {count(large, share, subject)}, {span(share, large, '.0%')} of the risk "
                f"comes from above the hazard's last point{where}, where `hazard.tail` continues "
                + (f"the curve.{_tails(result)} {more}" if matters else f"the curve. {_NO_MATTER}")
            )
        share = result["share_below_hazard"]
        if (large := extrapolated & (share > SHARE_LIMIT / 2)).any():
            sentences.append(
                f"For {count(large, share, subject)}, {span(share, large, '.0%')} of the risk "
                "comes from below the hazard's first point, where the curve is continued toward "
                "frequent, weak shaking. Give a hazard that starts at a shorter return period."
            )
            matters = True
        message = " ".join(sentence.strip() for sentence in sentences)
        yield Notice("extrapolated_hazard", message, warning=matters)


def _tail_matters(result: xr.Dataset, these: xr.DataArray) -> bool:
    """It does not where the last point exceeds the value for certain: its rate is then enough."""
    if "design_value_by_tail" not in result:
        return True
    change = abs(result["design_value_by_tail"] / result["design_value"] - 1)
    return bool((these & ~((change.max("tail") < 0.01) & (change.count("tail") > 1))).any())


def capped_hazard(abacus: xr.Dataset) -> Iterator[Notice]:
    """A cap leaves no risk beyond the hazard's points, so no share shows what it decides."""
    ratio = abacus["design_value_by_tail"].max("tail") / abacus["design_value"]
    if abacus.attrs["hazard_tail"] == "cap" and (held := ratio > CAP_GAP).any():
        yield Notice(
            "capped_hazard",
            f"{count(held, ratio)} are lower bounds: `hazard.tail: cap` takes the hazard's last "
            f"point as the strongest shaking there can be.{_tails(abacus)} Choose another tail "
            "unless the site has such a limit.",
        )


def _tails(result: xr.Dataset) -> str:
    """What the other tails would do to the design values, as a sentence after a space."""
    if "design_value_by_tail" not in result:
        return ""
    ratios = result["design_value_by_tail"] / result["design_value"]
    effects = [
        f"{span(ratio, ratio.notnull(), '.2f')} with `{tail}`"
        for tail in ratios["tail"].values
        if tail != result.attrs["hazard_tail"] and (ratio := ratios.sel(tail=tail)).notnull().any()
    ]
    return f" Another tail multiplies them by {', and by '.join(effects)}." if effects else ""
