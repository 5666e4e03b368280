"""What `design.choose` made of each system, and why."""

import numpy as np
import xarray as xr

from isoabacus.describe.cautions import marked
from isoabacus.describe.datasets import Quantity, Where, at, quantities
from isoabacus.describe.sweeps import sweeps_of
from isoabacus.describe.text import listed, words
from isoabacus.study.config import Study
from isoabacus.study.sections.risk import Choose


def has_choice(abacus: xr.Dataset | None) -> bool:
    """Whether an abacus, or an answer of `design_values`, chose among its systems."""
    return abacus is not None and "chosen" in abacus


class Choice:
    """The choice in an abacus. `best` is None when no system is feasible."""

    def __init__(self, abacus: xr.Dataset, study: Study) -> None:
        self.abacus, self.study, self.sweeps = abacus, study, sweeps_of(abacus, study)
        asked = Choose.model_validate_json(abacus.attrs["choose"])
        self.minimise, self.limits = asked.minimise, asked.limits
        self._rows = {which.name: (k, which) for k, which in enumerate(quantities(abacus))}
        self.demands: list[Quantity] = [self._rows[name][1] for name in asked.demands]
        self.best = next(iter(self.places(abacus["chosen"].values)), None)

    def of(self, demand: str, place: Where | None = None) -> Where:
        """The position of a demand, in one system or in all."""
        return (place or {}) | {"demand": self._rows[demand][0]}

    def places(self, these: np.ndarray) -> list[Where]:
        """The systems at which an array is true, from the least value of the minimised demand."""
        order = np.argsort(at(self.abacus, "design_value", self.of(self.minimise)), None, "stable")
        dims, shape = list(map(str, self.abacus["chosen"].dims)), self.abacus["chosen"].shape
        return [
            dict(zip(dims, map(int, np.unravel_index(flat, shape)), strict=True))
            for flat in order[np.ravel(these)[order]]
        ]

    def unusable(self, place: Where | None = None) -> np.ndarray:
        """Where one of the demands of the choice has a value that must not be used."""
        found = [marked(self.abacus, self.of(which.name, place)) for which in self.demands]
        return np.asarray(np.logical_or.reduce(found))

    def verdict(self, place: Where) -> str:
        """Such as "chosen", or "fails: floor acceleration over its limit"."""
        for name, text in (("chosen", "chosen"), ("near_best", "near the best")):
            if at(self.abacus, name, place):
                return text
        if at(self.abacus, "feasible", place):
            return "feasible"
        value = {
            q.name: at(self.abacus, "design_value", self.of(q.name, place)) for q in self.demands
        }
        over = [words(name) for name, limit in self.limits.items() if value[name] > limit]
        impossible = (at(self.abacus, "displacement_over_radius", place) >= 1).any()
        known = "tightest_ratio" in self.abacus and at(self.abacus, "tightest_ratio", place) > 1
        state = f" ({at(self.abacus, 'tightest_state', place)})" if known else ""
        reasons = {
            f"{listed(over)} too large": over,
            f"misses a limit state's target{state}": at(self.abacus, "misses_target", place),
            "cannot be built": impossible,
            "a value must not be used": self.unusable(place) and not impossible,
            "a design value is missing": np.isnan(list(value.values())).any(),
        }
        return f"fails: {'; '.join(text for text, applies in reasons.items() if applies)}"
