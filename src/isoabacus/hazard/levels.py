"""Intensity levels chosen from the hazard and the design targets alone."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from isoabacus.hazard.curve import hazard_curve

if TYPE_CHECKING:
    import xarray as xr

FREQUENT_RATE = 0.1
TARGET_MARGIN = 100.0
# A curve that never reaches FREQUENT_RATE starts where this share of all its events is above.
PLATEAU_SHARE = 0.95
# Fewer levels than this give no fragility curve.
FEWEST_LEVELS = 4

# Written out, since pow() may round differently elsewhere and stored runs are found by level.
_STEPS = (1.0, 1.2599210498948732, 1.5874010519681996)


def ladder(k: int) -> float:
    """The level 2^(k/3)."""
    return math.ldexp(_STEPS[k % 3], k // 3)


def auto_levels(hazard: xr.Dataset, smallest_rate: float) -> list[float]:
    """Levels 2^(k/3) that span, at every period, the intensities that drive the risk.

    They run from the one exceeded 0.1 times a year to the one exceeded at a hundredth of
    `smallest_rate`, or to the curve's end if it stops short of that.
    """
    lows, highs = [], []
    for period in hazard["period"].to_numpy():
        curve = hazard_curve(hazard, float(period))
        frequent = min(FREQUENT_RATE, PLATEAU_SHARE * float(curve.rate(curve.support[0])))
        lows.append(float(curve.intensity(frequent)))
        highs.append(float(curve.intensity(smallest_rate / TARGET_MARGIN)))
    first = math.floor(3 * math.log2(min(lows)) + 1e-9)
    last = math.ceil(3 * math.log2(max(highs + lows)) - 1e-9)
    return [ladder(k) for k in range(min(first, last - FEWEST_LEVELS + 1), last + 1)]
