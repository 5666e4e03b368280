"""The limits and the ticks of an axis."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from isoabacus.report.chart import Band, Line, Mark, Rule, Scale

_MARGIN = 0.04
_DIGIT = 0.056
"""The width in inches of a character in a tick's label."""
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Ruler:
    """A scale fitted to its data."""

    log: bool
    low: float
    high: float
    ticks: list[float]
    labels: list[str]

    def place(self, values: ArrayLike) -> np.ndarray:
        """Positions from 0 to 1 along the axis. Zero, on a log axis, lies far below it."""
        data = np.asarray(values, dtype=float)
        low, high = self.low, self.high
        if self.log:
            data, low, high = np.log(np.maximum(data, 1e-300)), math.log(low), math.log(high)
        return (data - low) / (high - low)


def fit(scale: Scale, marks: Iterable[Mark], axis: str, inches: float) -> Ruler:
    """Limits that hold the marks, and as many round ticks as the length has room for."""
    values = np.concatenate([np.empty(0), *map(np.ravel, _extent(marks, axis, scale.log))])
    values = values[np.isfinite(values) & ((values > 0) | (not scale.log))]
    forward, back = (math.log10, lambda v: 10.0**v) if scale.log else (float, float)
    low, high = (forward(values.min()), forward(values.max())) if values.size else (0.0, 1.0)
    if scale.floor is not None:
        low = max(low, forward(scale.floor))
    low = low if scale.low is None else forward(scale.low)
    high = high if scale.high is None else forward(scale.high)
    margin = _MARGIN * (high - low)
    if high - low <= 1e-9 * abs(high):
        low = high = high if scale.high is not None else low
        margin = 0.5 if scale.log else 0.1 * abs(high) or 1.0
    if scale.low is None or (low == high and scale.high is not None):
        low -= margin
    if scale.high is None:
        high += margin
    for room in range(min(max(round(inches * 4.5), 3), 12), 2, -1):
        ticks, labels = (_log_ticks if scale.log else _linear_ticks)(low, high, room)
        gap = np.diff([forward(tick) for tick in ticks]).min(initial=np.inf) / (high - low)
        if axis == "y" or gap * inches > _DIGIT * max(map(len, labels), default=0) + 0.07:
            break
    return Ruler(scale.log, back(low), back(high), ticks, labels)


def _extent(marks: Iterable[Mark], axis: str, log: bool) -> Iterator[np.ndarray]:
    for mark in marks:
        if isinstance(mark, Line):
            yield np.asarray(getattr(mark, axis), dtype=float)
        elif isinstance(mark, Rule) and mark.axis == axis:
            yield np.asarray(mark.value, dtype=float)
        elif isinstance(mark, Band) and (axis == "y") == mark.sideways:
            yield np.asarray(mark.x, dtype=float)
        elif isinstance(mark, Band) and not log:
            yield from (np.asarray(edge, dtype=float) for edge in (mark.low, mark.high))


def _linear_ticks(low: float, high: float, room: int) -> tuple[list[float], list[str]]:
    slack = 1e-9 * (high - low)
    candidates = MaxNLocator(room, steps=[1, 2, 5, 10]).tick_values(low, high)
    ticks = [
        0.0 if abs(tick) < slack else float(tick)
        for tick in candidates
        if low - slack <= tick <= high + slack
    ]
    return ticks, [f"{tick:g}".replace("-", "−") for tick in ticks]


def _log_ticks(low: float, high: float, room: int) -> tuple[list[float], list[str]]:
    """Ticks between two powers of ten."""
    if high - low < 0.7:
        return _linear_ticks(10.0**low, 10.0**high, room)
    powers = range(math.floor(low), math.ceil(high) + 1)
    for steps in ((1, 2, 5), (1, 3), (1,))[2 * (high - low > 3.5) :]:
        ticks = [
            step * 10.0**power
            for power in powers
            for step in steps
            if low - 1e-9 <= power + math.log10(step) <= high + 1e-9
        ]
        if len(ticks) <= room + 1:
            break
    if min(ticks) > 1.5e-4 and max(ticks) <= 1e4 and high - low < 3.5:
        return ticks, [f"{tick:g}" for tick in ticks]
    stride = math.ceil(len(ticks) / (room + 1))
    ticks = [tick for tick in ticks if round(math.log10(tick)) % stride == 0]
    return ticks, [_power(tick) for tick in ticks]


def _power(value: float) -> str:
    step, power = f"{value:.0e}".split("e")
    if int(power) in (0, 1):
        return f"{value:g}"
    return f"{'' if step == '1' else step + '×'}10{str(int(power)).translate(_RAISED)}"
