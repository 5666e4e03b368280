"""Spreads the systems of a study over the colours, columns and rows of one figure."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from isoabacus.report.chart import Key, Panel, colours, in_rows, key
from isoabacus.report.text import capital, listed, quantity, with_units, words

Where = dict[str, int]
"""A position along each of some swept parameters."""

COLOURS, COLUMNS, ROWS, WRAPPED = 7, 4, 4, 8
"""The most values that each place shows legibly. One parameter's panels wrap into two rows."""


@dataclass(frozen=True)
class Sweep:
    """A swept parameter, and the positions of the values that a figure shows."""

    name: str
    units: str
    values: tuple[float, ...]
    shown: tuple[int, ...] = ()

    def thinned(self, most: int) -> "Sweep":
        """Show values from the least to the greatest, or the middle one alone."""
        order = np.argsort(self.values)
        last = len(order) - 1
        picks = np.linspace(0, last, min(most, len(order))).round() if most > 1 else [last // 2]
        return Sweep(self.name, self.units, self.values, tuple(int(order[int(k)]) for k in picks))

    @property
    def heading(self) -> str:
        """Such as "Pier period (s)"."""
        return with_units(capital(words(self.name)), self.units)

    def label(self, position: int) -> str:
        """Such as "pier period 0.1 s"."""
        return f"{words(self.name)} {quantity(self.values[position], self.units)}"


@dataclass(frozen=True)
class Facets:
    """Where each swept parameter goes. Those that have no place are held at one value."""

    colour: Sweep | None
    panels: tuple[Sweep, ...]
    held: tuple[Sweep, ...]

    def series(self, where: Where) -> list[tuple[Where, str]]:
        """The systems in one panel, each with its colour."""
        if self.colour is None:
            return [(where, colours(1)[0])]
        shades = colours(len(self.colour.shown))
        return [
            (where | {self.colour.name: position}, shade)
            for position, shade in zip(self.colour.shown, shades, strict=True)
        ]

    def legend(self) -> list[Key]:
        """The meaning of the colours."""
        if (sweep := self.colour) is None:
            return []
        labels = [quantity(sweep.values[position], sweep.units) for position in sweep.shown]
        labels[0] = capital(sweep.label(sweep.shown[0]))
        return [key(*pair) for pair in zip(labels, colours(len(labels)), strict=True)]

    def grid(self, panel: Callable[[Where, str], Panel], wrap: bool = True) -> list[list[Panel]]:
        """Rows of panels, each made from its position and its title."""
        held = {sweep.name: sweep.shown[0] for sweep in self.held}

        def made(*positions: int) -> Panel:
            pairs = list(zip(self.panels, positions, strict=True))
            title = "; ".join(sweep.label(position) for sweep, position in pairs)
            return panel(held | {sweep.name: position for sweep, position in pairs}, title)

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
        parts = [sweep.label(sweep.shown[0]) for sweep in self.held]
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
        coloured = first.thinned(COLOURS)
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


def by_influence(sweeps: Sequence[Sweep], influence: Mapping[str, float]) -> list[Sweep]:
    """The sweeps from the most to the least influential; equals keep the config's order."""
    return sorted(sweeps, key=lambda sweep: -round(influence.get(sweep.name, 0.0), 6))
