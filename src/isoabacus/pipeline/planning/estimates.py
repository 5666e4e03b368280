"""Rough time and disk that a study will take, for `check` and the progress bar.

The kernel is timed on this machine. The other figures are those of a 2 GHz Skylake core.
"""

import math

from isoabacus.models.own.function import FunctionModel
from isoabacus.pipeline.planning.machine import Machine
from isoabacus.pipeline.planning.pending_work import PendingWork
from isoabacus.pipeline.stage_graph import BY_LEVEL, BY_SYSTEM, STAGES
from isoabacus.simulation.run_set import RunSet
from isoabacus.simulation.worker import SAVE_BYTES
from isoabacus.study.config import Study

LAUNCH_SECONDS = 3.0
"""Importing the libraries and reading the inputs, before the first job."""
START_SECONDS = 0.2
"""A job's start, and its files."""
SECONDS_PER_RUN = {"gather": 2e-7, "tally": 4e-7}
SECONDS_PER_SYSTEM = {
    "fragility": 8e-3,
    "reliability": 4e-2,
    "abacus": 1.5e-2,
    "spectra": 2e-2,
    "tables": 1e-2,
}
EFFECTIVE_FACTOR = 3.0
"""On the time of a system's risk, where the weights of an effective intensity are fitted."""
REACH_SECONDS = 2e-6
"""For each run that the demand stage follows up the levels, for an effective intensity."""
FORK_SECONDS = 0.25
FIGURE_SECONDS, PANEL_SECONDS, MOST_PANELS = 12.0, 0.4, 48
"""The figures of any study, and what each system adds until their panels are full."""
REPORT_BYTES = 10e6
PROCESS_BYTES = 200e6


def stage_seconds(pending: PendingWork, machine: Machine) -> dict[str, float]:
    """The wall time of each stage, if it runs."""
    cores = stage_threads(pending, machine)
    seconds = {
        stage: START_SECONDS
        + SECONDS_PER_RUN.get(stage, 0) * pending.runs_total
        + _shared_seconds(pending, stage) / cores.get(stage, 1)
        for stage in STAGES
    }
    levels = len(pending.prepared.run_set.levels) if pending.prepared else 1
    for stage in BY_LEVEL:
        at_once = levels if queues_levels(pending, machine) else min(levels, machine.cores)
        seconds[stage] = (seconds[stage] + START_SECONDS * (levels - 1)) / at_once
    shards, threads = machine.layout(pending.study.execution, pending.cpu_seconds)
    workers = machine.ranks or shards * threads
    seconds["simulate"] += pending.cpu_seconds / (
        workers if machine.on_cluster else min(workers, machine.cores)
    )
    if _is_effective(pending):  # it opens every level's file again
        seconds["demand"] += 0.08 * levels
    drawing = FIGURE_SECONDS + PANEL_SECONDS * min(_systems(pending), MOST_PANELS)
    seconds["figures"] += drawing / min(machine.cores, 8)
    return seconds


def stage_threads(pending: PendingWork, machine: Machine) -> dict[str, int]:
    """The cores of each stage that can share out its work. A fork must be worth its start."""
    return {
        stage: min(max(int(_shared_seconds(pending, stage) / FORK_SECONDS), 1), machine.cores)
        for stage in ("demand", *BY_SYSTEM)
    }


def _shared_seconds(pending: PendingWork, stage: str) -> float:
    if stage == "demand":
        return REACH_SECONDS * pending.runs_total if _is_effective(pending) else 0.0
    factor = EFFECTIVE_FACTOR if stage in BY_SYSTEM and _is_effective(pending) else 1
    return factor * SECONDS_PER_SYSTEM.get(stage, 0) * _systems(pending)


def _systems(pending: PendingWork) -> int:
    return pending.study.system_count if isinstance(pending.study, Study) else 0


def _is_effective(pending: PendingWork) -> bool:
    return isinstance(pending.study, Study) and pending.study.fragility.is_effective


def level_seconds(pending: PendingWork) -> float:
    """The CPU time of gathering one level, or of tallying it, whichever is longer."""
    run_set = pending.catalogue.run_set
    return max(SECONDS_PER_RUN.values()) * run_set.runs / len(run_set.levels)


def level_bytes(pending: PendingWork) -> int:
    """The memory of such a job, beyond that of any process."""
    run_set = pending.catalogue.run_set
    return 200 * run_set.variants.count + 10 * _tally_bytes(pending, run_set) // len(run_set.levels)


def queues_levels(pending: PendingWork, machine: Machine) -> bool:
    """Whether gathering and tallying are worth a wait in the queue: over a tenth of a job."""
    seconds = sum(SECONDS_PER_RUN.values()) * pending.runs_total
    return machine.on_cluster and seconds > 6 * pending.study.execution.job_minutes


def disk_bytes(pending: PendingWork) -> int:
    """The size of a fresh output folder."""
    if not pending.prepared:
        return math.ceil(REPORT_BYTES / 4)
    run_set = pending.prepared.run_set
    demands, levels = len(run_set.model.demands), len(run_set.levels)
    stored = 4 * (demands + 1) + 16 / levels
    if isinstance(run_set.model, FunctionModel):
        stored += 130  # each run has its own entry in a part
    gathered = 4 * demands + 1 + run_set.model.can_collapse
    return math.ceil(
        run_set.runs * (stored + gathered) + 4 * _tally_bytes(pending, run_set) + REPORT_BYTES
    )


def memory_bytes(pending: PendingWork) -> int:
    """The peak of the largest process. It grows with the systems, and hardly with the samples."""
    if not pending.prepared:
        return math.ceil(PROCESS_BYTES)
    run_set = pending.prepared.run_set
    unsaved = 4 * min(SAVE_BYTES, 20 * pending.runs_to_do)  # a worker's runs, while it writes them
    # The effective intensity follows each demand of one record's runs up the levels.
    followed = len(run_set.model.demands) if _is_effective(pending) else 0
    one_record = (100 + 60 * followed) * run_set.variants.count
    return math.ceil(PROCESS_BYTES + max(2.5 * _tally_bytes(pending, run_set), one_record, unsaved))


def _tally_bytes(pending: PendingWork, run_set: RunSet) -> int:
    """The tallies in demand.nc, to which the later results are roughly proportional."""
    each = 24 + (750 / len(run_set.levels) if _is_effective(pending) else 0)
    return math.ceil(each) * len(run_set.model.demands) * run_set.runs // run_set.variants.samples
