"""Read the files of `hazard: {type: file}` into one site's curves."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from isoabacus.errors import InputError
from isoabacus.hazard.files import expand
from isoabacus.hazard.formats.base import NotHazardError, Reading, Request, Site, UnknownFileError
from isoabacus.hazard.match import covers, needed_periods
from isoabacus.hazard.measures import parse_imt
from isoabacus.hazard.points import Points, TooFewPointsError, annual_rates, make_points
from isoabacus.hazard.reading.merge import Found, by_period
from isoabacus.hazard.reading.read import blamed_on, read_file
from isoabacus.hazard.reading.sites import SAME_SITE_KM, choose_site, describe, separation_km
from isoabacus.notices import Notice
from isoabacus.records.checks import listing
from isoabacus.study.sections.hazard import FileHazard, HazardFile
from isoabacus.textfile import printable

NEVER_HAZARD = (
    ".ini", ".log", ".md", ".rst", ".py", ".m", ".yaml", ".pdf", ".png", ".jpg", ".svg", ".docx",
    ".zip", ".gz", ".hdf5", ".npz", ".geojson", ".gpkg",
)  # fmt: skip
"""Among the files of a folder or a pattern, these are passed over unopened."""


def load_curves(
    config: FileHazard, base: Path, periods: Sequence[float]
) -> tuple[list[Points], str, list[Notice]]:
    """The curves from which `periods` can be interpolated, their origin in words, and notices.

    If the files do not cover all of `periods`, every curve that they hold is given.
    """
    readings, top_levels, notices = _read_files(config, base)
    site, site_notices = _common_site(readings, config)
    found = by_period(readings, top_levels)
    if not found:
        raise InputError(
            "holds no curve of PGA or of a spectral ordinate",
            file=next(iter(readings)),
            hint="Records are scaled to PGA, Sa or Sd, and the hazard must be in one of them.",
        )
    curves, used, too_short = [], [], {}
    for period in needed_periods(list(found), periods):
        try:
            curves.append(_points(found[period]))
            used.append(found[period])
        except TooFewPointsError as error:
            too_short[period] = error
    # Where every curve is given, one that says too little need not stop the study.
    if too_short and (not curves or covers(list(found), periods)):
        raise too_short[min(too_short)]
    if too_short:
        names = listing([str(found[period].curve.imt) for period in too_short])
        message = f"The hazard files give fewer than two usable points of {names}: not used."
        notices.append(Notice("hazard_periods_left_out", message))

    sources = [readings[path] for each in used for path in each.paths]
    notices += site_notices + [notice for reading in sources for notice in reading.notices]
    notices += _first_of_each([notice for each in reversed(used) for notice in each.notices])
    notices += _short_curves(used, found.values())
    if not all(reading.mean for reading in sources):
        message = (
            "A hazard file holds a quantile, an extreme or one branch of the logic tree. "
            "A mean failure rate needs the mean hazard."
        )
        notices.append(Notice("hazard_not_mean", message))
    formats = " and ".join(dict.fromkeys(reading.format for reading in sources))
    origin = formats + (f", site {describe(site)}" if site else "")
    return curves, origin, list(dict.fromkeys(notices))


def _read_files(
    config: FileHazard, base: Path
) -> tuple[dict[Path, Reading], dict[Path, float | None], list[Notice]]:
    """Each file's reading and `top_level`, and a notice of the files that were passed over."""
    readings: dict[Path, Reading] = {}
    top_levels: dict[Path, float | None] = {}
    passed_over: dict[Path, NotHazardError] = {}
    for entry in config.files:
        request, paths = _request(config, entry), expand(entry.path, base)
        # A file that two entries match keeps the facts of the first.
        for path in (path for path in paths if path not in readings):
            try:
                if len(paths) > 1 and path.suffix.lower() in NEVER_HAZARD:
                    raise NotHazardError("is not a table", file=path)
                readings[path], top_levels[path] = read_file(path, request), request.top_level
            except NotHazardError as error:
                passed_over[path] = error
        if not any(path in readings for path in paths):
            raise max((passed_over[path] for path in paths), key=_is_unknown)
    notices = []
    for unknown in (True, False):
        names = [
            printable(f"{path.name} {error.cause}")
            for path, error in passed_over.items()
            if _is_unknown(error) == unknown
        ]
        if names:
            message = f"Passed over among the hazard files: {listing(names, separator='; ')}."
            notices.append(Notice("hazard_files_passed_over", message, warning=unknown))
    return readings, top_levels, notices


def _is_unknown(error: NotHazardError) -> bool:
    return isinstance(error, UnknownFileError)


def _points(found: Found) -> Points:
    raw = found.curve
    with blamed_on(found.paths[0], raw.line):
        try:
            rates = annual_rates(raw.values, raw.kind, raw.years)
            return make_points(raw.imt, raw.unit, raw.levels, rates)
        except TooFewPointsError as error:
            if found.notices:
                error.hint = found.notices[0].message
            elif len(raw.levels) < 2:
                error.hint = "Of spectra and maps, give at least two return periods."
            raise


def _short_curves(used: Sequence[Found], found: Iterable[Found]) -> list[Notice]:
    """Beside full curves, a reader would not look for the periods that have only a few points."""
    short = [each for each in used if each.of_spectra]
    if not short or all(each.of_spectra for each in found):
        return []
    files = dict.fromkeys(printable(path.name) for each in short for path in each.paths)
    years = min(1 / _points(each).rate[-1] for each in short)
    message = (
        f"The hazard files have no full curve of {listing([str(s.curve.imt) for s in short], 12)}. "
        f"There the hazard is the few points of {listing(list(files))}, which end as early as a "
        f"return period of {years:,.0f} years. `hazard.tail` continues them, however far the "
        "other periods' curves reach. Export curves at these periods too."
    )
    return [Notice("hazard_short_curves", message, warning=False)]


def _first_of_each(notices: list[Notice]) -> list[Notice]:
    """One notice of each kind, which counts the other periods that it holds for."""
    by_code = defaultdict(list)
    for notice in notices:
        by_code[notice.code].append(notice)
    return [
        Notice(code, first.message + (f" Other periods affected: {len(more)}." if more else ""))
        for code, (first, *more) in by_code.items()
    ]


def _request(config: FileHazard, entry: HazardFile) -> Request:
    name = entry.imt or config.imt
    imt = parse_imt(name) if name else None
    if name and imt is None:
        raise InputError(
            f"'{name}' is not an intensity measure that a study can use",
            key=("hazard", "files" if entry.imt else "imt"),
            hint="Write PGA, or SA or SD with the period in seconds, as in SA(1.0).",
        )
    return Request(
        partial(choose_site, config=config),
        imt,
        entry.unit or config.unit,
        entry.values or config.values,
        entry.years or config.years,
        config.damping,
        entry.sheet or config.sheet,
        entry.layout or config.layout,
        entry.return_period or config.return_period,
        entry.top_level or config.top_level,
    )


def _common_site(
    readings: dict[Path, Reading], config: FileHazard
) -> tuple[Site | None, list[Notice]]:
    sites = [(path, reading.site) for path, reading in readings.items() if reading.site]
    if not sites:
        if {config.site, config.site_row, config.longitude, config.vs30} != {None}:
            raise InputError("the config chooses a site, but the files name none", key=("hazard",))
        return None, []
    first, site = max(sites, key=lambda pair: pair[1].vs30 is not None)
    for path, other in sites:
        if separation_km(site, other) > SAME_SITE_KM or other.vs30 not in (None, site.vs30):
            raise InputError(
                f"is for {describe(other)}, but {first} is for {describe(site)}", file=path
            )
    if config.longitude is not None and config.latitude is not None:
        distance = separation_km(site, Site("", config.longitude, config.latitude))
        if distance > SAME_SITE_KM:
            message = (
                f"The hazard is that of the files' nearest site, {describe(site)}, which is "
                f"{distance:.1f} km from the one asked for."
            )
            return site, [Notice("hazard_nearest_site", message)]
    return site, []
