"""Rough time and disk that a study will take, for `check` and the progress bar.

The kernel is timed on this machine. The other figures are those of a 2.5 GHz core.
"""

import math

from isoabacus.pipeline.machine import Machine
from isoabacus.pipeline.survey import STAGES, Survey
from isoabacus.simulation.worker import SAVE_BYTES
from isoabacus.study.config import Study

START_SECONDS = 1.0
"""A job's imports."""
SECONDS_PER_RUN = {"gather": 2e-7, "demand": 3e-7, "lock": 1e-7}
SECONDS_PER_SYSTEM = {"fragility": 3e-3, "reliability": 2e-2, "abacus": 5e-3, "tables": 6e-3}
FIGURES_SECONDS = 7.0
REPORT_BYTES = 10e6
PROCESS_BYTES = 200e6


def stage_seconds(survey: Survey, machine: Machine) -> dict[str, float]:
    """The wall time of each stage, if it runs."""
    systems = survey.study.system_count if isinstance(survey.study, Study) else 0
    seconds = {
        stage: START_SECONDS
        + SECONDS_PER_RUN.get(stage, 0) * survey.runs_total
        + SECONDS_PER_SYSTEM.get(stage, 0) * systems
        for stage in STAGES
    }
    shards, threads = machine.layout(survey.study.execution, survey.cpu_seconds)
    workers = machine.ranks or shards * threads
    seconds["simulate"] += survey.cpu_seconds / (
        workers if machine.on_cluster else min(workers, machine.cores)
    )
    seconds["figures"] += FIGURES_SECONDS / min(machine.cores, 8)
    return seconds


def disk_bytes(survey: Survey) -> int:
    """The size of a fresh output folder."""
    if not survey.prepared:
        return math.ceil(REPORT_BYTES / 4)
    campaign = survey.prepared.campaign
    demands, levels = len(campaign.model.demands), len(campaign.levels)
    stored = 4 * (demands + 1) + 16 / levels
    gathered = 4 * demands + 1 + campaign.model.can_collapse
    return math.ceil(campaign.runs * (stored + gathered) + 4 * _tally_bytes(survey) + REPORT_BYTES)


def memory_bytes(survey: Survey) -> int:
    """The peak of the largest process. It grows with the systems, and hardly with the samples."""
    variants = survey.prepared.campaign.variants.count if survey.prepared else 0
    unsaved = 4 * min(SAVE_BYTES, 20 * survey.runs_to_do)  # a worker's runs, while it writes them
    return math.ceil(PROCESS_BYTES + max(2.5 * _tally_bytes(survey), 100 * variants, unsaved))


def _tally_bytes(survey: Survey) -> int:
    """The tallies in demand.nc, to which the later results are roughly proportional."""
    if not survey.prepared:
        return 0
    campaign = survey.prepared.campaign
    return 24 * len(campaign.model.demands) * campaign.runs // campaign.variants.samples
