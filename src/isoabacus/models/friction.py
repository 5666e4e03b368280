"""The friction law of every sliding surface: μ(v) = f_max − (f_max − f_min)·exp(−α|v|)."""

import numpy as np

from isoabacus.constants import G
from isoabacus.models.base import Array, Parameter, Values

NO_SLIP = 1e-4
"""A bearing that moves less than this, in metres, has not slipped."""

BEARING_FLOOR = 2e-4
"""The absolute error allowed in a bearing's displacement, in metres."""

FRICTION_RATIO = Parameter(
    "friction_ratio", "1", "friction at high speed over that at rest", 3, at_least=1
)


def friction_constants(values: Values, weight: Array | float) -> dict[str, Array]:
    """`fast`, `drop` and `decay` for the kernels' friction law, under a normal force."""
    fast = values["friction"] * weight
    return {
        "fast": fast,
        "drop": fast * (1 - 1 / values["friction_ratio"]),
        "decay": -values["friction_rate"] * np.log2(np.e),
    }


def pendulum_radius(period: Array) -> Array:
    """The radius of curvature, in metres, of a pendulum with this period."""
    return G * (period / (2 * np.pi)) ** 2
