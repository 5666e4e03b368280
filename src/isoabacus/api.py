"""The parts of the Python API that join several layers."""

import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from threading import Event

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from isoabacus.errors import InputError, RunError
from isoabacus.models.own.function import FunctionModel
from isoabacus.notices import attach_notices, data_label
from isoabacus.pipeline.output.folder import default_folder
from isoabacus.pipeline.planning.fingerprint import input_files
from isoabacus.pipeline.planning.machine import usable_cores
from isoabacus.records.dataset import records_dataset, weigh_notices
from isoabacus.records.load import load_records
from isoabacus.results import Results, file_attributes, open_dataset, open_results
from isoabacus.simulation.elastic_design import design_elastically, with_elastic_design
from isoabacus.simulation.gather import write_level
from isoabacus.simulation.prepare import prepare
from isoabacus.simulation.store.run_file import stacked
from isoabacus.simulation.trial import require_a_success
from isoabacus.study.config import Study
from isoabacus.study.loader import load_study, opened_study


def run(
    config: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    cores: int | None = None,
    profile: str | None = None,
    mpi: int | None = None,
    until: str | None = None,
    retry_failed: bool = False,
) -> Results:
    """Do what `isoabacus run` does, redoing only what has changed, and open the results.

    The study runs in a process of its own, so this also works in a notebook.

    Args:
        config: The study's YAML file.
        out: The output folder. Default: `results/<name>`.
        cores: Cores to use on this machine. Default: all, or 2 on a cluster's login node.
        profile: "slurm", or the name or folder of a Snakemake profile, to queue the simulation.
        mpi: Simulate over this many MPI ranks.
        until: Stop after this stage. "abacus" leaves out the figures and the report.
        retry_failed: Try again the runs of your own model that failed.

    Raises:
        InputError: The config, a file that it names or an argument is at fault.
        RunError: The study did not finish. The same call resumes it.

    Example:
        >>> results = run("study.yaml", until="abacus")
        >>> results.abacus["design_value"].sel(demand="bearing_pier")  # in m, for each system
    """
    study = load_study(config)
    folder = Path(out or default_folder(study.name))
    options = {"out": folder, "cores": cores, "profile": profile, "mpi": mpi, "until": until}
    command = [sys.executable, "-P", "-m", "isoabacus", "run", str(Path(config).absolute())]
    command += [f"--{name}={value}" for name, value in options.items() if value is not None]
    command += ["--retry-failed"] * retry_failed
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        message = re.split(r"(?m)^Error: ", done.stderr)[-1].strip()
        raise InputError(message) if done.returncode == 2 else RunError(message)
    return open_results(folder) if any(folder.glob("*.nc")) else Results(study)


def study_inputs(config: str | PathLike[str]) -> list[Path]:
    """The files that a study reads: its config first, then those of its model, records and hazard.

    They are the inputs of a rule that runs the study in a workflow of your own.

    Example:
        >>> [path.name for path in study_inputs("study.yaml")]
        ['study.yaml', 'RSN6_IMPVALL.I_I-ELC180.AT2', 'hazard.csv']
    """
    with opened_study(config) as study:
        return [Path(config), *input_files(study)]


def study_records(study: Study) -> xr.Dataset:
    """A study's records before scaling, with their spectra: the content of records.nc.

    Returns:
        For each `record`: `pga` in g, `dt` in s, the 5%-damped spectra `sa` in g and `sd` in m
        along `spectral_period` in s, and `intensity` in the study's own measure.

    Example:
        >>> records = study_records(load_study("study.yaml"))
        >>> records["sa"].sel(spectral_period=1.0, method="nearest")  # in g
    """
    records, notices = load_records(study.records, study.base, study.structure.components)
    if study.is_table:
        if not records:
            raise InputError("the study has a table of runs, and no records", key=("records",))
        records = prepare(study).run_set.records  # under the table's own names
    return attach_notices(records_dataset(records, study), weigh_notices(notices, study))


def simulate(study: Study, cores: int | None = None) -> list[xr.Dataset]:
    """Every run of a study, in memory and with no store: one dataset for each level.

    The datasets are those that `run` writes under `ida/`, to the last bit. A run takes about
    50 bytes here, so use `run` for more than some 10⁷ of them.

    Args:
        study: A study of time histories, from `load_study` or `parse_study`.
        cores: Threads to use. Default: all cores.

    Returns:
        The levels in ascending order. Each has the peak of every demand, in the units of its
        attribute `units` (m for a displacement), by swept parameter, `record` and `sample`.
        `status` says how each run ended, and `im` is the level: in m for sd, or else in g.

    Example:
        >>> levels = simulate(load_study("study.yaml"))
        >>> levels[-1]["bearing_pier"].median(["record", "sample"])  # in m, for each system
    """
    prepared, cores = prepare(study), cores or usable_cores()
    run_set = prepared.run_set
    if run_set.elastic_design:
        run_set = with_elastic_design(run_set, design_elastically(run_set, study, cores))
    levels, rows = range(len(run_set.levels)), np.arange(run_set.variants.count)
    function, stop = run_set.model if isinstance(run_set.model, FunctionModel) else None, Event()
    with function.running(stop) if function else nullcontext(), ThreadPoolExecutor(cores) as pool:
        if function:
            require_a_success(run_set)
        responses = pool.map(
            lambda r: run_set.simulate(r, levels, rows), range(len(run_set.records))
        )
        try:
            runs = [stacked(response) for response in responses]
        finally:
            stop.set()

    def read(record: int, level: int) -> NDArray[np.float32]:
        return runs[record][level]

    attributes = file_attributes(study, data_label(prepared.record_notices))
    datasets = []
    with tempfile.TemporaryDirectory() as folder:
        for level in levels:
            path = Path(folder, f"{level}.nc")
            write_level(path, run_set, study, level, read, attributes)
            datasets.append(open_dataset(path))
    return datasets
