"""Choose among the builds of a kernel, by what the processor can run."""

import importlib
import os
from types import ModuleType

from isoabacus.errors import InputError, suggest

ISAS = ("baseline", "avx2", "avx512")
"""Instruction sets, slowest first. `baseline` is SSE2 on x86-64 and NEON on ARM."""


def available_isas() -> tuple[str, ...]:
    """The instruction sets that were built and that this machine runs, slowest first."""
    cpu = importlib.import_module("isoabacus._kernels.cpu")
    return tuple(isa for isa in ISAS if isa in cpu.built and cpu.supported[isa])


def active_isa() -> str:
    """The instruction set that ISOABACUS_ISA names, or else the fastest available."""
    available = available_isas()
    forced = os.environ.get("ISOABACUS_ISA", "").strip().lower()
    if not forced:
        return available[-1]
    if forced not in ISAS:
        raise InputError(
            f"the environment variable ISOABACUS_ISA is '{forced}', which is no instruction set",
            hint=suggest(forced, ISAS),
        )
    if forced not in available:
        raise InputError(
            f"the environment variable ISOABACUS_ISA asks for {forced}, "
            "which this machine cannot run",
            hint=f"Unset it, or choose from: {', '.join(available)}.",
        )
    return forced


def forced_isa() -> str | None:
    """The instruction set that the user insists on, if any."""
    return active_isa() if os.environ.get("ISOABACUS_ISA") else None


def load_kernel(name: str, isa: str | None = None) -> ModuleType:
    """A model's compiled module, for the active instruction set unless one is given."""
    return importlib.import_module(f"isoabacus._kernels.{name}_{isa or active_isa()}")
