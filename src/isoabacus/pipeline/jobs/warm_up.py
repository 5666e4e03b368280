"""What the controller and the job server do once, so that no job has to."""

import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path

_MODULES = {
    "records": ["isoabacus.records.dataset"],
    "step_check": ["isoabacus.simulation.step_check"],
    "tally": ["isoabacus.risk.demand", "isoabacus.pipeline.jobs.tally_file"],
    "fragility": ["isoabacus.risk.fragility"],
    "effective_intensity": ["isoabacus.risk.effective.stages"],
    "reliability": ["isoabacus.risk.reliability"],
    "abacus": ["isoabacus.risk.abacus"],
    "tables": ["isoabacus.report.tables"],
    "figures": ["isoabacus.report.figures"],
    "report": ["isoabacus.report.html"],
}


def warm_up_steps(stages: Sequence[str]) -> list[Callable[[], object]]:
    """Short steps, in the order in which the jobs of these stages and methods will need them."""
    first = ["isoabacus.pipeline.jobs.shard", "isoabacus.pipeline.jobs.stages"]
    later = [module for stage in stages for module in _MODULES.get(stage, [])]
    return [
        *(partial(import_module, module) for module in first),
        _use_netcdf,
        _keep_freed_memory,
        *(partial(import_module, module) for module in later),
    ]


def keep_pint_from_xarray() -> None:
    """At its first index xarray imports pint, if it can, for arrays that we never give it."""
    import xarray as xr

    if "pint" not in sys.modules:
        sys.modules["pint"] = None  # type: ignore[assignment]
        try:
            xr.Dataset(coords={"first": [0]})
        finally:
            del sys.modules["pint"]


def _keep_freed_memory() -> None:
    """Once glibc has freed a block this large, it reuses smaller ones and maps no fresh pages."""
    bytes(2**24)


def _use_netcdf() -> None:
    """xarray looks for its backends and optional libraries at the first file."""
    import xarray as xr

    with tempfile.TemporaryDirectory() as folder:
        dataset = xr.Dataset({"value": ("name", [1.0])}, {"name": ["text"]})
        dataset.to_netcdf(Path(folder, "first.nc"), engine="netcdf4")
        xr.load_dataset(Path(folder, "first.nc"), engine="netcdf4")
