"""Reliability studies and design abacuses for seismically isolated structures.

The names here are the Python API: one function for each stage, on xarray objects. Each is
imported when first used, since every job of a study starts by importing this package.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_MODULES = {
    "InputError": "errors",
    "RunError": "errors",
    "Study": "study.config",
    "load_study": "study.loader",
    "parse_study": "study.loader",
    "run": "api",
    "open_results": "results",
    "notices_of": "notices",
    "study_records": "api",
    "response_spectrum": "records.spectra",
    "simulate": "api",
    "run_history": "simulation.single",
    "build_hazard": "hazard.build",
    "demand_statistics": "risk.demand",
    "fit_fragility": "risk.fragility",
    "integrate_risk": "risk.reliability",
    "design_abacus": "risk.abacus",
    "uniform_rate_spectra": "risk.spectra",
    "design_values": "risk.design",
    "capacity": "risk.capacity",
    "capacity_fragility": "risk.capacity",
    "capacity_reliability": "risk.capacity",
    "Results": "results",
    "write_tables": "report.tables",
    "draw_figures": "report.figures",
    "write_report": "report.html",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'isoabacus' has no attribute {name!r}")
    return getattr(import_module(f"isoabacus.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
