"""Call a compiled kernel with named fields and checked shapes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isoabacus.models.base import Array
from isoabacus.models.dispatch import load_kernel

Singles = NDArray[np.float32]


@dataclass(frozen=True)
class Batch:
    """Runs that can share vectors: they have one step and one size.

    `constants` has the kernel's fields for each of `variants`. `variant` and `scale`
    have one entry for each run.
    """

    substeps: int
    size: int
    constants: Mapping[str, ArrayLike]
    variants: int
    variant: NDArray[np.intp]
    scale: Array


class CompiledKernel:
    """A model's kernel for the active instruction set, loaded with one record."""

    def __init__(self, name: str, acceleration: Array) -> None:
        self._module = load_kernel(name)
        shape = np.shape(acceleration)
        if len(shape) != 2 or shape[0] != self._module.components or not shape[1]:
            raise ValueError(
                f"{name} needs accelerations with shape ({self._module.components}, samples), "
                f"not {shape}"
            )
        self._acceleration = _singles(np.transpose(acceleration))
        self._outlook = _outlook(self._acceleration, self._module.stretch)
        self._constants = _slices(self._module.constants_widths)
        self._state = _slices(self._module.state_widths)

    def peaks(self, batch: Batch) -> tuple[dict[str, Array], NDArray[np.uint8]]:
        """Each run's final value of the state's `peak_*` fields, and its status."""
        names = [name for name in self._state if name.startswith("peak_")]
        final, status, _ = self._run(batch, [self._state[name].start for name in names], None)
        return {
            name.removeprefix("peak_"): column.astype(float)
            for name, column in zip(names, final.T, strict=True)
        }, status

    def trace(self, batch: Batch, entries: int | None) -> tuple[dict[str, Array], int]:
        """The first run's state at the start and after each step, and its status.

        Arrays in the state are cut to their first `entries`.
        """
        fields = {name: range(at.start, at.stop)[:entries] for name, at in self._state.items()}
        wanted = [index for indices in fields.values() for index in indices]
        steps = (len(self._acceleration) - 1) * batch.substeps
        rows = np.empty((steps + 1, len(wanted)), np.float32)
        _, status, count = self._run(batch, wanted, rows)
        state = {}
        for name, at in _slices({name: len(indices) for name, indices in fields.items()}).items():
            is_array = self._module.state_widths[name] > 1
            state[name] = rows[:count, at if is_array else at.start].astype(float)
        return state, int(status[0])

    def _run(
        self, batch: Batch, wanted: Iterable[int], trace: Singles | None
    ) -> tuple[Singles, NDArray[np.uint8], int]:
        fields = np.fromiter(wanted, np.intc)
        final = np.empty((len(batch.scale), len(fields)), np.float32)
        status = np.empty(len(batch.scale), np.uint8)
        count = self._module.run(
            self._acceleration,
            self._outlook,
            batch.substeps,
            batch.size,
            self._table(batch),
            batch.variant.astype(np.intc),
            _singles(batch.scale),
            fields,
            final,
            status,
            trace,
        )
        return final, status, count

    def _table(self, batch: Batch) -> Singles:
        """The kernel's Constants, a row for each variant. Short arrays end in zeros."""
        widths = self._module.constants_widths
        if unmatched := widths.keys() ^ batch.constants.keys():
            raise KeyError(f"only one of model and kernel has the constants {sorted(unmatched)}")
        table = np.zeros((batch.variants, sum(widths.values())), np.float32)
        with np.errstate(over="ignore"):
            for name, at in self._constants.items():
                value = np.asarray(batch.constants[name])
                if value.ndim < 2:
                    table[:, at.start] = value
                elif value.shape[1] <= widths[name]:
                    table[:, at.start : at.start + value.shape[1]] = value
                else:
                    raise ValueError(f"the kernel holds at most {widths[name]} entries of {name}")
        return table


def _singles(values: ArrayLike) -> Singles:
    # What overflows becomes infinite, and the run's status reports it.
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(values, np.float32)


def _slices(widths: Mapping[str, int]) -> dict[str, slice]:
    slices, start = {}, 0
    for name, width in widths.items():
        slices[name] = slice(start, start + width)
        start += width
    return slices


def _outlook(acceleration: Singles, stretch: int) -> Singles:
    """The fields of the kernels' Outlook, from every `stretch`-th sample to the end."""
    largest = np.maximum.accumulate(np.abs(acceleration[::-1]))[::-1][::stretch]
    outlook = np.zeros((len(largest), 2), np.float32)
    outlook[:, : largest.shape[1]] = largest
    return outlook
