"""The exact step of a linear oscillator."""

from typing import NamedTuple

import numpy as np

from isoabacus.models.base import Array


class Increment(NamedTuple):
    """What a step adds to a quantity, per unit of each cause.

    The causes are the displacement and velocity at the start, a load per unit mass that
    is constant over the step, and one that rises from −1/2 to 1/2 across it.
    """

    displacement: Array
    velocity: Array
    load: Array
    ramp: Array


def exact_step(frequency: Array, damping: Array, step: float) -> tuple[Increment, Increment]:
    """The increments of x and of ẋ for ẍ + 2ξωẋ + ω²x = load, at any damping ratio ξ.

    Increments keep their precision in float32 however short the step, where the new
    values would round to the old ones.
    """
    stiffness, viscosity = np.broadcast_arrays(
        (frequency * step) ** 2, 2 * damping * frequency * step
    )
    # In units of the step: the impulse response y and its first two integrals, from their
    # series over a part of the step short enough to converge, then doubled up to all of it.
    halvings = np.maximum(np.frexp(2 * (np.sqrt(stiffness) + viscosity))[1], 0)
    part = np.ldexp(1.0, -halvings)
    k, c = stiffness * part**2, viscosity * part
    previous, term = np.zeros_like(k), np.ones_like(k)
    y, once, twice = np.zeros((3, *k.shape))
    for n in range(1, 13):
        y, once, twice = y + term, once + term / (n + 1), twice + term / ((n + 1) * (n + 2))
        previous, term = term, -(c * term + k * previous / n) / (n + 1)
    for done in range(halvings.max(initial=0)):
        held, slope = 1 - k * once, 1 - k * once - c * y
        doubled = (
            y * (held + slope) / 2,
            (once * (1 + held) + y * y) / 4,
            (twice * (1 + held) + once * (1 + y)) / 8,
            4 * k,
            2 * c,
        )
        y, once, twice, k, c = np.where(done < halvings, doubled, (y, once, twice, k, c))
    return (
        Increment(-k * once, step * y, step**2 * once, step**2 * (twice - once / 2)),
        Increment(-k * y / step, -k * once - c * y, step * y, step * (once - y / 2)),
    )


def leapfrog_step(frequency: Array, damping: Array, step: float) -> tuple[Array, Array]:
    """The k and c with which a leapfrog step has an oscillator's exact period and decay.

    The step is Δ ← Δ − c·Δ − k·step²·x, then x ← x + Δ. It is stable at any length.
    """
    angle = frequency * step
    root = -angle * (damping + np.sqrt(damping**2 - 1 + 0j))
    product = np.expm1(root) * np.expm1(angle**2 / root)
    return product.real / step**2, -np.expm1(-2 * damping * angle)
