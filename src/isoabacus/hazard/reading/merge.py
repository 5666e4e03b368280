"""From the readings of several files to one curve for each period."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from isoabacus.errors import InputError
from isoabacus.hazard.formats.base import Ordinate, RawCurve, Reading
from isoabacus.hazard.reading.clipping import without_clipped
from isoabacus.notices import Notice

_ONE_CURVE = "Give one curve per period: the mean hazard, from all sources."


@dataclass(frozen=True)
class Found:
    """A period's curve, the files that it comes from, and what was left out of it."""

    curve: RawCurve
    paths: list[Path]
    notices: list[Notice] = field(default_factory=list)
    of_spectra: bool = False
    """Whether its few points come from spectra or maps, as no file has its curve."""


def by_period(
    readings: dict[Path, Reading], top_levels: dict[Path, float | None]
) -> dict[float, Found]:
    """The best that the files hold at each period.

    The mean comes before other statistics, and a full curve before the few points that spectra
    and maps give. Those points may be spread over files.
    """
    curves: dict[tuple[float, bool], list[tuple[Path, RawCurve]]] = defaultdict(list)
    ordinates: dict[tuple[float, bool], list[tuple[Path, Ordinate]]] = defaultdict(list)
    for path, reading in readings.items():
        for curve in reading.curves:
            curves[curve.imt.period, reading.mean].append((path, curve))
        for ordinate in reading.ordinates:
            ordinates[ordinate.imt.period, reading.mean].append((path, ordinate))
    levels = {key: [each.level for _, each in group] for key, group in ordinates.items()}
    levels |= {key: list(group[0][1].levels) for key, group in curves.items()}

    found = {}
    for period, mean in sorted(levels, key=lambda key: not key[1]):
        key = period, mean
        if period in found:
            continue
        if key in curves:
            found[period] = _only_curve(curves[key])
            continue
        distinct = _distinct(ordinates[key], readings)
        paths = list(dict.fromkeys(path for path, _ in distinct))
        kept, notices = without_clipped(
            [each for _, each in distinct],
            (others for other, others in levels.items() if other != key),
            min(filter(None, map(top_levels.get, paths)), default=None),
        )
        imt = distinct[0][1].imt
        curve = RawCurve(imt, "g", [o.level for o in kept], [o.rate for o in kept], "annual_rate")
        found[period] = Found(curve, paths, notices, of_spectra=True)
    return found


def _only_curve(group: list[tuple[Path, RawCurve]]) -> Found:
    (first, curve), *others = group
    for path, _ in others:
        after = "" if path == first else f", after the one in {first}"
        raise InputError(f"has a second curve for {curve.imt}{after}", file=path, hint=_ONE_CURVE)
    return Found(curve, [first])


def _distinct(
    group: list[tuple[Path, Ordinate]], readings: dict[Path, Reading]
) -> list[tuple[Path, Ordinate]]:
    """Each return period once: one run's spectra and maps repeat each other."""
    kept: list[tuple[Path, Ordinate]] = []
    # A map's name has its return period in whole years, so exact probabilities come first.
    for path, new in sorted(group, key=lambda pair: "maps" in readings[pair[0]].format):
        twins = [(p, old) for p, old in kept if _same_rate(old.rate, new.rate, p != path)]
        if not twins:
            kept.append((path, new))
        elif not math.isclose(twins[0][1].level, new.level, rel_tol=1e-4):
            other = "" if twins[0][0] == path else f", after the one in {twins[0][0]}"
            raise InputError(
                f"has a second value of {new.imt} at the annual rate {new.rate:.3g}{other}",
                file=path,
                hint=_ONE_CURVE,
            )
    return kept


def _same_rate(one: float, other: float, rounded: bool) -> bool:
    if not (rounded and one and other):
        return one == other
    return math.isclose(1 / one, 1 / other, rel_tol=0.005, abs_tol=1.0)
