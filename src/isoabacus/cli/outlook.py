"""What a run would do, as `check` and `run --dry-run` print it."""

from isoabacus.cli.summary import print_notices, say
from isoabacus.cli.words import duration, shown, size
from isoabacus.models.dispatch import active_isa
from isoabacus.notices import notices_of
from isoabacus.pipeline.forecast import disk_bytes, memory_bytes, stage_seconds
from isoabacus.pipeline.machine import Machine
from isoabacus.pipeline.survey import Survey
from isoabacus.records.checks import scale_notices
from isoabacus.records.dataset import records_dataset
from isoabacus.study.config import Study


def print_outlook(survey: Survey, machine: Machine, until: str = "report") -> None:
    """Read every input, then say what is stored, what is to do and why, and what it costs."""
    study, prepared, hazard = survey.study, survey.prepared, survey.hazard
    notices = notices_of(hazard) if hazard else []
    stages = survey.stages_to_run(until)
    lines = [("Study", f"{study.name}: its config and inputs are valid")]
    lines.append(("Output", shown(survey.folder.root)))
    if prepared and isinstance(study, Study):
        campaign = prepared.campaign
        variants, levels = campaign.variants, campaign.levels.tolist()
        scaled = scale_notices(records_dataset(campaign.records, study), levels)
        notices = prepared.record_notices + scaled + notices
        lines += [
            (
                "Runs",
                f"{campaign.runs:,} = {variants.systems:,} systems × {variants.samples:,} samples"
                f" × {len(campaign.records):,} records × {len(levels)} levels",
            ),
            ("Levels", f"{', '.join(f'{x:.3g}' for x in levels)} {study.intensity.units}"),
            ("Runs stored", f"{survey.runs_stored:,}"),
            ("Runs to do", f"{survey.runs_to_do:,}"),
            *(("", reason) for reason in survey.reasons_for_runs()),
        ]
    lines.append(("Stages to run", ", ".join(stages) or "none: the results are up to date"))
    lines += [("", reason) for reason in survey.changes + survey.damage]
    if survey.replaces:
        lines.append(("", f"they replace the results of the study in {shown(survey.replaces)}"))
    if "simulate" in stages:
        lines.append(("CPU time", f"{duration(survey.cpu_seconds)} in the {active_isa()} kernel"))
    if stages:
        seconds = stage_seconds(survey, machine)
        place = f"on {machine.cores} cores"
        if machine.ranks or machine.on_cluster:
            jobs = machine.layout(study.execution, survey.cpu_seconds)[0]
            place = f"on {machine.ranks} ranks" if machine.ranks else f"in {jobs} queued jobs"
        lines.append(("Wall time", f"about {duration(sum(seconds[s] for s in stages))} {place}"))
    lines.append(("Disk", f"about {size(disk_bytes(survey))}"))
    lines.append(("Memory", f"about {size(memory_bytes(survey))} in the largest process"))
    for label, text in lines:
        say(f"{label:<15}{text}")
    print_notices(notices)
