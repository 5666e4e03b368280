"""Elastic response spectra, exact for an acceleration that is linear between samples."""

import cmath
import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isoabacus._kernels.spectrum import peaks
from isoabacus.constants import G
from isoabacus.records.record import Record


def response_spectrum(
    acceleration: ArrayLike, dt: float, periods: ArrayLike, damping: float
) -> NDArray[np.float64]:
    """Sd in m, for an acceleration in m/s² and a damping ratio from 0 to below 1.

    The oscillator ü + 2ζωu̇ + ω²u = −a starts at rest. Its peak is taken at the record's
    own samples, with no padding after the last. The value at one period does not depend,
    even in its last bit, on which others are asked for.
    """
    samples = np.ascontiguousarray(acceleration, dtype=np.float64)
    wanted = np.atleast_1d(np.asarray(periods, dtype=np.float64))
    if samples.ndim != 1 or not np.isfinite(samples).all():
        raise ValueError("acceleration must be one finite series")
    if not (0 < dt < math.inf and 0 <= damping < 1):
        raise ValueError("dt must be positive, and damping from 0 to below 1")
    if not (np.isfinite(wanted) & (wanted >= 0)).all():
        raise ValueError("periods must be finite and not negative")
    flexible = wanted > 0
    poles = [
        2 * math.pi / period * complex(-damping, math.sqrt(1 - damping**2))
        for period in wanted[flexible].tolist()
    ]
    steps = np.array([_step(pole, dt) for pole in poles], dtype=np.complex128).reshape(-1, 3)
    state = np.zeros((3, len(poles)))
    peaks(samples, np.ascontiguousarray(steps.view(np.float64).T), state)
    displacement = np.zeros(wanted.shape)
    displacement[flexible] = state[2] / [pole.imag for pole in poles]
    return displacement


def _step(pole: complex, dt: float) -> tuple[complex, complex, complex]:
    """The exact step of ż = pole·z + a, whose solution gives u = −Im z / Im pole."""
    h = pole * dt
    if abs(h) < 0.5:
        # (e^h − 1 − h)/h² cancels for small h. Its series is at round-off by 16 terms.
        second = 0j
        for order in range(17, 1, -1):
            second = (1 + h * second) / order
    else:
        second = (cmath.exp(h) - 1 - h) / (h * h)
    first = 1 + h * second
    return cmath.exp(h), dt * (first - second), dt * second


def intensity(
    record: Record, measure: str, periods: ArrayLike, damping: float
) -> NDArray[np.float64]:
    """A record's "sd" (m), "sa" (g) or "pga" (g) at each period.

    Sa is the pseudo-acceleration ω²·Sd, and the PGA at period 0. For a pair, the value is
    the quadratic mean of the two components'.
    """
    if measure not in ("sd", "sa", "pga"):
        raise ValueError(f"measure must be 'sd', 'sa' or 'pga', not {measure!r}")
    wanted = np.atleast_1d(np.asarray(periods, dtype=np.float64))
    values = []
    for component in record.acceleration:
        value = np.full(wanted.shape, np.abs(component).max() / G)
        if measure == "sd":
            value = response_spectrum(component, record.dt, wanted, damping)
        elif measure == "sa":
            flexible = wanted != 0
            sd = response_spectrum(component, record.dt, wanted[flexible], damping)
            value[flexible] = sd * np.square(2 * np.pi / wanted[flexible]) / G
        values.append(value)
    if len(values) == 1:
        return values[0]
    return np.sqrt(sum(np.square(value) for value in values) / len(values))
