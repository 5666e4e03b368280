"""A sheet of traces and spectra, to see what was read."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from isoabacus.constants import G
from isoabacus.errors import InputError
from isoabacus.records.record import Record
from isoabacus.records.spectra import intensity

MAX_PLOTTED = 60
SUFFIXES = (".png", ".pdf", ".svg")

_PERIODS = np.geomspace(0.02, 10, 200)
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def plot_records(records: Sequence[Record], path: Path) -> None:
    """Draw one row for each record: its acceleration, and its 5%-damped Sa and Sd."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"a figure's name must end in one of {', '.join(SUFFIXES)}", file=path)
    if len(records) > MAX_PLOTTED:
        raise InputError(
            f"one figure holds up to {MAX_PLOTTED} channels, and there are {len(records)}",
            hint="Plot fewer files at a time.",
        )
    with rc_context(_STYLE):
        height = 1.5 * len(records) + 0.4
        figure = Figure(figsize=(11, height))
        rows = figure.subplots(len(records), 3, squeeze=False, width_ratios=(3, 1, 1))
        figure.subplots_adjust(0.07, 0.5 / height, 0.98, 1 - 0.3 / height, 0.25, 0.5)
        for record, (trace, *spectra) in zip(records, rows, strict=True):
            acceleration = record.acceleration[0] / G
            trace.plot(record.dt * np.arange(len(acceleration)), acceleration, linewidth=0.5)
            trace.set_title(f"{record.name}   PGA {np.abs(acceleration).max():.3g} g", loc="left")
            trace.set_ylabel("Acceleration (g)")
            trace.margins(x=0)
            for axes, measure, label in zip(
                spectra, ("sa", "sd"), ("Sa (g)", "Sd (m)"), strict=True
            ):
                axes.semilogx(_PERIODS, intensity(record, measure, _PERIODS, 0.05), linewidth=1)
                axes.set_xticks([0.1, 1, 10], ["0.1", "1", "10"])
                axes.set(ylabel=label, ylim=(0, None), xlim=(_PERIODS[0], _PERIODS[-1]))
        for axes, label in zip(rows[-1], ("Time (s)", "Period (s)", "Period (s)"), strict=True):
            axes.set_xlabel(label)
        for axes in rows[0][1:]:
            axes.set_title("5% damping", loc="left")
        try:
            figure.savefig(path, dpi=130)
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", file=path) from None
