"""Spreads the systems of a study over the colours, columns and rows of one figure."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from isoabacus.describe.sweeps import Sweep
from isoabacus.describe.text import listed, words
from isoabacus.plot.selection import MOST_CURVES
from isoabacus.report.drawing.chart import Panel, in_rows

COLUMNS, ROWS, WRAPPED = 4, 4, 8
"""The most values that each place shows legibly. One parameter's panels wrap into two rows."""


@dataclass(frozen=True)
class Facets:
    """Where each swept parameter goes. Those that have no place are held at one value."""

    colour: Sweep | None
    panels: tuple[Sweep, ...]
    held: tuple[Sweep, ...]

    def grid(self, plot: Callable[..., object], wrap: bool = True) -> list[list[Panel]]:
        """Rows of panels, each of which calls `plot` with the values of its parameters."""
        common: dict[str, Any] = {sweep.name: sweep.values[sweep.shown[0]] for sweep in self.held}
        if self.colour is not None:
            common[self.colour.name] = [self.colour.values[k] for k in self.colour.shown]

        def made(*positions: int) -> Panel:
            pairs = list(zip(self.panels, positions, strict=True))
            own = {sweep.name: sweep.values[k] for sweep, k in pairs}
            return Panel(
                partial(plot, **common, **own), "; ".join(s.full_label(k) for s, k in pairs)
            )

        match self.panels:
            case (columns, rows):
                return [[made(column, row) for column in columns.shown] for row in rows.shown]
            case (columns,):
                row = [made(column) for column in columns.shown]
                return in_rows(row, COLUMNS) if wrap else [row]
        return [[made()]]

    def footnote(self, along: int = 1, noun: str = "systems") -> str:
        """What is held and what is left out, when each curve runs over `along` systems."""
        placed = [sweep for sweep in (self.colour, *self.panels) if sweep is not None]
        every = [*placed, *self.held]
        shown = along * math.prod(len(sweep.shown) for sweep in every)
        total = along * math.prod(len(sweep.values) for sweep in every)
        parts = [sweep.full_label(sweep.shown[0]) for sweep in self.held]
        if shown == total:
            return f"With {listed(parts)}." if parts else ""
        parts += [
            f"{len(sweep.shown)} of the {len(sweep.values)} values of {words(sweep.name)}"
            for sweep in placed
            if len(sweep.shown) < len(sweep.values)
        ]
        which = f": only {listed(parts)}" if len(every) > 1 else ""
        return f"Shows {shown:,} of {total:,} {noun}{which}. The tables hold them all."


def arrange(sweeps: Sequence[Sweep], colour: bool = True, panels: int = 2) -> Facets:
    """Give the first sweeps the colours, and up to two (`panels`) the columns and the rows."""
    varied = [sweep for sweep in sweeps if len(sweep.values) > 1]
    coloured = None
    if colour and varied:
        # Two values sit well in two rows, and leave the colours to a parameter with more.
        first = next((s for s in varied[: panels + 1] if len(s.values) > 2), varied[0])
        varied.remove(first)
        coloured = first.thinned(MOST_CURVES)
    placed = varied[:panels]
    limits = (WRAPPED,) if len(placed) == 1 and panels == 2 else (COLUMNS, ROWS)
    # A page is wider than a grid of panels should be tall.
    placed.sort(key=lambda sweep: -min(len(sweep.values), COLUMNS))
    held = [*varied[panels:], *(sweep for sweep in sweeps if len(sweep.values) == 1)]
    return Facets(
        coloured,
        tuple(sweep.thinned(most) for sweep, most in zip(placed, limits, strict=False)),
        tuple(sweep.thinned(1) for sweep in held),
    )
