"""A bridge pier: a shear chain of equal masses and equal springs, fixed at its foot."""

from functools import cache
from typing import NamedTuple

import numpy as np

from isoabacus.models.base import Array, Values

_CANTILEVER_ROOT = 1.875
"""The first root of cos(x)·cosh(x) = −1, as Potì's eq. 4.21 rounds it."""


class Modes(NamedTuple):
    """Free-top modes, each scaled to move the top by one.

    `frequency` is a multiple of the first, and `mass` a share of the pier's.
    """

    frequency: Array
    mass: Array
    participation: Array


@cache
def chain_modes(masses: int, kept: int) -> Modes:
    """The first `kept` modes of a chain, of which the last stands for all the higher ones.

    That one is the shape that they take together under a force on the top. It is
    orthogonal to the others, and keeps the top's deflection exact under any static load.
    """
    angle = (2 * np.arange(masses) + 1) * np.pi / (2 * masses + 1)
    shape = np.sin(np.outer(np.arange(1, masses + 1), angle)) / np.sin(masses * angle)
    flexibility = 1 / ((shape**2).mean(axis=0) * np.sin(angle / 2) ** 2)
    rest = flexibility[kept - 1 :]
    shape = np.column_stack(
        [shape[:, : kept - 1], (shape[:, kept - 1 :] * rest).sum(1) / rest.sum()]
    )
    mass = (shape**2).mean(axis=0)
    frequency = 1 / np.sqrt(mass * np.append(flexibility[: kept - 1], rest.sum()))
    return Modes(frequency / np.sin(angle[0] / 2), mass, shape.mean(axis=0) / mass)


def pier_modes(masses: Array, kept: int) -> Modes:
    """`chain_modes` for each variant, as arrays with shape (variant, mode)."""
    counts, position = np.unique(masses, return_inverse=True)
    table = np.array([chain_modes(int(count), kept) for count in counts])
    return Modes(*table[position].transpose(1, 0, 2))


def pier_height(values: Values) -> Array:
    """The height of a uniform cantilever with the pier's mass, rigidity and first period."""
    mass = values["mass_ratio"] * values["deck_mass"]
    frequency = 2 * np.pi / values["pier_period"]
    return np.cbrt(_CANTILEVER_ROOT**4 * values["pier_rigidity"] / (mass * frequency**2))
