"""Warnings about records that can be read but may not be what the user meant."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from isoabacus.notices import Notice

if TYPE_CHECKING:
    import xarray as xr

EXTREME_SCALE = 10.0
"""Ten times is where a motion's duration and frequency content stop resembling the level's."""


def listing(names: Sequence[str], limit: int = 5) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + more


def scale_notices(records: xr.Dataset, levels: Sequence[float]) -> list[Notice]:
    """A warning if any level needs a record to be amplified more than `EXTREME_SCALE` times."""
    unscaled = records["intensity"].transpose("record", "intensity_period").values
    factors = np.asarray(levels, dtype=np.float64) / unscaled[..., None]
    extreme = factors > EXTREME_SCALE
    if not extreme.any():
        return []
    largest = factors.max(axis=(1, 2))
    order = np.argsort(-largest, kind="stable")[: extreme.any(axis=(1, 2)).sum()]
    names = [f"{records['record'].values[i]} (×{largest[i]:,.0f})" for i in order]
    message = (
        f"{extreme.sum():,} of {extreme.size:,} scale factors are above {EXTREME_SCALE:g}, "
        f"in {len(names)} of {len(largest)} records: {listing(names, 3)}. A weak motion scaled so "
        "far may not resemble a strong one. Stronger records would need less."
    )
    return [Notice("extreme_scale_factor", message)]
