"""What the two isolated buildings share: a storey on a base slab, stepped by leapfrog."""

from collections.abc import Mapping

import numpy as np

from isoabacus.constants import G
from isoabacus.models.base import Array, Parameter, Series, Values
from isoabacus.models.kernel import Trace

FRICTION_RATE = Parameter(
    "friction_rate", "s/m", "rate of friction's rise with speed", 30, at_least=0, at_most=300
)


def storey_step(frequency: Array, values: Values) -> Array:
    """The longest step, in seconds, for a storey with this fixed-base circular frequency.

    The storey is quickest while the bearing slides and the slab swings against it. At
    0.1 rad a step leapfrog shortens that period by 0.04%. The dashpot is explicit, and
    may take 4% of the storey's speed in a step.
    """
    slab = 1 - values["mass_ratio"]
    swing = frequency / np.sqrt(slab)
    dashpot = 2 * values["structure_damping"] * frequency / slab
    return 1 / np.maximum(swing / 0.1, dashpot / 0.04)


def friction_slope(values: Values) -> Array:
    """The steepest slope of friction against speed, over the slab's mass, in 1/s."""
    drop = values["friction"] * (1 - 1 / values["friction_ratio"])
    return G * drop * values["friction_rate"] / (1 - values["mass_ratio"])


class MidSteps:
    """A leapfrog trace at the start and in the middle of each step, where its forces act."""

    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        self.time = self._between(trace.time)
        self.ground = self._between(trace.ground[0])

    def __getitem__(self, field: str) -> Array:
        """A field of the state. Speeds are kept at the ends of steps, so they are averaged."""
        values = self._trace.state[field]
        return self._between(values) if field.endswith("speed") else values

    def integral(self, power: Array) -> Array:
        """The running integral over time, by the trapezoidal rule."""
        return np.append(0.0, np.cumsum(self._between(power)[1:] * np.diff(self.time)))

    @staticmethod
    def _between(values: Array) -> Array:
        return np.append(values[0], (values[1:] + values[:-1]) / 2)


def specific_energies(terms: Mapping[str, Array]) -> dict[str, Series]:
    """Label energies per unit of total mass: no result of these models depends on the mass."""
    return {name: Series(term, "J/kg", f"{name} energy") for name, term in terms.items()}
