"""What a run would do, as `check` and `run --dry-run` print it."""

from isoabacus.cli.summary import print_notices, say
from isoabacus.cli.words import duration, shown, size
from isoabacus.describe.text import quantity
from isoabacus.models.dispatch import active_isa
from isoabacus.notices import notices_of
from isoabacus.pipeline.planning.estimates import (
    LAUNCH_SECONDS,
    disk_bytes,
    memory_bytes,
    stage_seconds,
)
from isoabacus.pipeline.planning.machine import Machine
from isoabacus.pipeline.planning.pending_work import PendingWork
from isoabacus.records.checks import scale_notices
from isoabacus.records.dataset import records_dataset
from isoabacus.simulation.cost import FunctionCost
from isoabacus.study.config import Study

_SOURCES = {
    "config": "as `run_seconds` says",
    "store": "as the stored runs took",
    "trial": "in a trial",
}


def print_dry_run(pending: PendingWork, machine: Machine, until: str = "report") -> None:
    """Read every input, then say what is stored, what is to do and why, and what it costs."""
    study, prepared, hazard = pending.study, pending.prepared, pending.hazard
    pending.needs_estimate = True
    notices = notices_of(hazard) if hazard else []
    stages = pending.stages_to_run(until)
    lines = [("Study", f"{study.name}: its config and inputs are valid")]
    lines.append(("Output", shown(pending.folder.root)))
    if prepared and isinstance(study, Study) and study.is_table:
        notices = prepared.record_notices + notices
        levels = prepared.run_set.levels.tolist()
        lines += [
            ("Systems", f"{study.system_count:,}{''.join(f', over {n}' for n in study.swept)}"),
            ("Levels", f"{', '.join(f'{x:.3g}' for x in levels)} {study.intensity.units}"),
        ]
    elif prepared and isinstance(study, Study):
        run_set = prepared.run_set
        variants, levels = run_set.variants, run_set.levels.tolist()
        scaled = scale_notices(records_dataset(run_set.records, study), levels)
        notices = prepared.record_notices + scaled + notices
        lines += [
            (
                "Runs",
                f"{run_set.runs:,} = {variants.systems:,} systems × {variants.samples:,} samples"
                f" × {len(run_set.records):,} records × {len(levels)} levels",
            ),
            ("Levels", quantity(", ".join(f"{x:.3g}" for x in levels), study.intensity.units)),
            ("Runs stored", f"{pending.runs_stored:,}"),
            ("Runs to do", f"{pending.runs_to_do:,}"),
            *(("", reason) for reason in pending.reasons_for_runs()),
        ]
    lines.append(("Stages to run", ", ".join(stages) or "none: the results are up to date"))
    lines += [("", reason) for reason in pending.changes + pending.damage]
    if pending.replaces:
        lines.append(("", f"they replace the results of the study in {shown(pending.replaces)}"))
    if "simulate" in stages:
        spent = f"in the {active_isa()} kernel"
        if isinstance(cost := pending.cost, FunctionCost):
            each = duration(pending.cpu_seconds / pending.runs_to_do)
            spent = f"in {cost.model.label}, at {each} a run {_SOURCES[cost.source]}"
        lines.append(("CPU time", f"{duration(pending.cpu_seconds)} {spent}"))
    if stages:
        seconds = stage_seconds(pending, machine)
        place = f"on {machine.cores} cores"
        if machine.ranks or machine.on_cluster:
            jobs = machine.layout(study.execution, pending.cpu_seconds)[0]
            place = f"on {machine.ranks} ranks" if machine.ranks else f"in {jobs} queued jobs"
        wall = LAUNCH_SECONDS + sum(seconds[stage] for stage in stages)
        lines.append(("Wall time", f"about {duration(wall)} {place}"))
    lines.append(("Disk", f"about {size(disk_bytes(pending))}"))
    lines.append(("Memory", f"about {size(memory_bytes(pending))} in the largest process"))
    for label, text in lines:
        say(f"{label:<15}{text}")
    print_notices(notices)
