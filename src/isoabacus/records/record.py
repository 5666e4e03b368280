"""A ground motion, ready to run."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Record:
    """One component of a ground motion, or a pair of horizontal ones.

    `acceleration` is in m/s², with shape (components, samples), and is linear between
    samples. Records that come from one instrument in one earthquake share `recording`,
    and the bootstrap draws them together. `source` says where the record came from, with
    no absolute path.
    """

    name: str
    recording: str
    dt: float
    acceleration: NDArray[np.float64]
    source: str
    synthetic: bool = False

    @cached_property
    def digest(self) -> str:
        """A hash of what a run depends on: the step and the samples, not the name."""
        content = hashlib.sha256(f"{float(self.dt).hex()} {self.acceleration.shape}".encode())
        content.update(np.ascontiguousarray(self.acceleration, dtype="<f8").tobytes())
        return content.hexdigest()[:32]
