"""Finding records that are the same motion, whatever their name, unit, scale or sign."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from isoabacus.notices import Notice
from isoabacus.records.checks import listing
from isoabacus.records.record import Record

# The seconds about the peak, which a provider's trimming and padding leave alone. Twelve
# hold several cycles of soft soil, whose different motions are alike over one or two.
_WINDOW = np.linspace(-6, 6, 601)
_ALIKE = 0.98
_BLOCK = 256


def find_duplicates(records: Sequence[Record]) -> dict[int, int]:
    """The index of each record that repeats an earlier one, with the index of that one."""
    owners = [
        i for i, record in enumerate(records) if not record.synthetic for _ in record.acceleration
    ]
    prints = np.array(
        [_fingerprint(c, r.dt) for r in records if not r.synthetic for c in r.acceleration]
    )
    found: dict[int, int] = {}
    for start in range(0, len(prints), _BLOCK):
        alike = np.abs(prints[start : start + _BLOCK] @ prints[: start + _BLOCK].T) > _ALIKE
        for row, matches in enumerate(alike, start):
            first = owners[int(matches.argmax())]
            if matches.any() and first < owners[row]:
                found.setdefault(owners[row], found.get(first, first))
    return found


def duplicate_notices(records: Sequence[Record], duplicates: dict[int, int]) -> list[Notice]:
    """A warning that names each repeat with its original."""
    if not duplicates:
        return []
    pairs = [f"{records[i].name} repeats {records[j].name}" for i, j in duplicates.items()]
    message = f"Duplicate records weigh twice in the statistics: {listing(pairs)}."
    return [Notice("duplicate_records", message)]


def _fingerprint(acceleration: NDArray[np.float64], dt: float) -> NDArray[np.float64]:
    size = np.abs(acceleration)
    # The first near-peak, so that rounding cannot choose between two equal ones.
    peak = int((size >= 0.999 * size.max()).argmax())
    times = dt * (np.arange(len(acceleration)) - peak)
    window = np.interp(_WINDOW, times, acceleration / (size.max() or 1), left=0, right=0)
    return window / (np.linalg.norm(window) or 1)
