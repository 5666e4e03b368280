"""The hazard stage: from a study's `hazard` section to one curve per intensity period."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from isoabacus.errors import InputError
from isoabacus.hazard import ntc
from isoabacus.hazard.dataset import hazard_dataset
from isoabacus.hazard.design_spectrum import italian_ordinates, source_ordinates, spectrum_at
from isoabacus.hazard.files import grid_file
from isoabacus.hazard.match import match_curves
from isoabacus.hazard.measures import Imt, sd_per_sa
from isoabacus.hazard.plausibility import plausibility_notices
from isoabacus.hazard.points import Points, annual_rates, make_points
from isoabacus.hazard.uniform_hazard import covered_periods, uniform_hazard
from isoabacus.measures import LADDER_PERIODS, MEASURES
from isoabacus.notices import Notice, attach_notices, notices_of
from isoabacus.study.config import Study
from isoabacus.study.sections.hazard import (
    FileHazard,
    HazardConfig,
    NtcHazard,
    SiteStudy,
    SourcesHazard,
    TableHazard,
)

# Design targets reach down to about this annual rate, so a curve that stops above it decides them.
EARLY_END = 1e-5


def build_hazard(study: SiteStudy) -> xr.Dataset:
    """The site's hazard curves, in the study's measure, damping and periods: hazard.nc.

    Intensities are in g, or in m for `sd`, and rates are per year. For `effective_intensity` it
    also has the 5%-damped uniform-hazard spectra, over all the periods that the hazard covers.
    For `equivalent_linear.return_period` it has the spectrum at that return period.

    Example:
        >>> hazard = build_hazard(study)
        >>> hazard["annual_rate"].isel(period=0).interp(im=0.2)  # exceedances of 0.2 g a year
    """
    if study.hazard is None:
        raise InputError("the study has no `hazard` section")
    intensity = study.intensity
    dataset = site_hazard(
        study.hazard, intensity.measure, intensity.damping, study.intensity_periods(), study.base
    )
    if isinstance(study, Study) and study.fragility.is_effective:
        dataset.attrs["method"] = study.fragility.method
        periods = covered_periods(_spectral_periods(study.hazard, study.base))
        if len(periods) > 1:
            spectra = site_hazard(study.hazard, "sa", 0.05, list(periods.values()), study.base)
            dataset = dataset.assign(uniform_hazard(spectra, list(periods)))
            dataset.attrs["source"] = spectra.attrs["source"]
            said = {notice.code for notice in notices_of(dataset)}
            attach_notices(dataset, _of_spectra(notices_of(spectra), said))
    formula = study.equivalent_linear if isinstance(study, Study) else None
    if formula and formula.return_period:
        dataset = dataset.assign(_design_spectrum(study.hazard, study.base, formula.return_period))
    return dataset.assign_attrs(component=study.hazard.component)


def _design_spectrum(config: HazardConfig, base: Path, years: float) -> dict[str, xr.Variable]:
    if isinstance(config, NtcHazard):
        site = _ntc_site(config, base)[0]
        return spectrum_at(years, italian_ordinates(site, config.soil, config.topography))
    periods = sorted(_spectral_periods(config, base))
    spectra = site_hazard(config, "sa", 0.05, periods, base) if periods else None
    return spectrum_at(years, () if spectra is None else source_ordinates(spectra))


def _spectral_periods(config: HazardConfig, base: Path) -> list[float]:
    """The periods at which the source gives 5%-damped spectra."""
    if isinstance(config, NtcHazard):
        return LADDER_PERIODS
    if not math.isclose(config.damping, 0.05) and config.damping_correction == "none":
        return []
    return [curve.period for curve in _curves(config, base, LADDER_PERIODS)[0] if curve.period]


def _of_spectra(notices: Sequence[Notice], said: set[str]) -> list[Notice]:
    """What the other periods add to the notices. That they are interpolated is no news."""
    return [
        notice
        for notice in notices
        if (notice.warning or notice.code != "hazard_interpolated") and notice.code not in said
    ]


def _curves(
    config: TableHazard | FileHazard | SourcesHazard, base: Path, periods: Sequence[float]
) -> tuple[list[Points], str, list[Notice]]:
    """The curves from which `periods` can be interpolated, their origin in words, and notices."""
    if isinstance(config, TableHazard):
        return _table_curves(config), "a table in the config", []
    if isinstance(config, FileHazard):
        from isoabacus.hazard.reading.load import load_curves

        return load_curves(config, base, periods)
    from isoabacus.hazard.sources import source_curves

    return source_curves(config, periods), "Cornell's integral over area sources", []


def site_hazard(
    config: HazardConfig,
    measure: str,
    damping: float,
    periods: Sequence[float],
    base: Path = Path(),
) -> xr.Dataset:
    """The hazard in "sd" (m), "sa" or "pga" (g) at `periods`, which are [0] for PGA."""
    if isinstance(config, NtcHazard):
        site, source = _ntc_site(config, base)
        points = [
            ntc.ntc_points(site, period, damping, config.soil, config.topography).scaled(
                sd_per_sa(period) if measure == "sd" else 1.0
            )
            for period in periods
        ]
        notices = ntc.fit_notices(site, points)
    else:
        curves, source, notices = _curves(config, base, periods)
        points, matching = match_curves(curves, config, measure, damping, periods)
        notices += (
            plausibility_notices(curves) + matching + _zero_notices(points, MEASURES[measure].units)
        )
        if config.illustrative:
            message = "The hazard is illustrative. It describes no real site: do not design to it."
            notices.insert(0, Notice("illustrative_hazard", message, warning=False))
    dataset = hazard_dataset(points, measure, config.tail, fitted=isinstance(config, NtcHazard))
    dataset.attrs.update(hazard_type=config.type, source=source, damping=damping)
    return attach_notices(dataset, notices)


def _ntc_site(config: NtcHazard, base: Path) -> tuple[ntc.Site, str]:
    if config.rows:
        site, place = ntc.site_from_rows(config.rows), "the config's rows"
    elif config.grid is not None and config.longitude is not None and config.latitude is not None:
        from isoabacus.hazard.ntc_grid import grid_site

        path = grid_file(config.grid, base)
        site = grid_site(path, config.longitude, config.latitude, config.grid_unit)
        place = f"longitude {config.longitude}, latitude {config.latitude}"
    else:
        site, place = ntc.LAQUILA, "L'Aquila"
    return site, f"NTC 2018, {place}, soil {config.soil}, topography {config.topography}"


def _table_curves(config: TableHazard) -> list[Points]:
    unit = config.unit or MEASURES[config.measure].units
    curves = []
    for index, curve in enumerate(config.curves):
        ((kind, values),) = curve.given.items()
        imt = Imt(config.measure, curve.period) if curve.period else Imt("pga")
        try:
            rates = annual_rates(values, kind, curve.years)
            curves.append(make_points(imt, unit, curve.levels, rates))
        except InputError as error:
            error.key = ("hazard", "curves", index)
            raise
    return curves


def _zero_notices(points: Sequence[Points], units: str) -> list[Notice]:
    ended = [each for each in points if each.zero_level]
    if not ended:
        return []
    worst = max(ended, key=lambda each: each.rate[-1])
    where = f" at {worst.period:g} s" if worst.period else ""
    message = (
        f"The hazard source gives zero from {worst.zero_level:.3g} {units}{where}, after "
        f"{worst.rate[-1]:.2g} a year at the level before. Curves that end in zero are taken at "
        "their word, and no tail extends them."
    )
    early = bool(worst.rate[-1] > EARLY_END)
    if early:
        message += " If the zeros are only rounding, remove them: they hide risk."
    return [Notice("hazard_ends_in_zero", message, warning=early)]
