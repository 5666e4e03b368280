"""The stages of a study: their order, what each reads, and the file by which each is known.

The rules under `workflow/` say the same to Snakemake, and a test holds the two together.
"""

from typing import NamedTuple

from isoabacus.results import DATASETS

READS: dict[str, tuple[str, ...]] = {
    "config": (),
    "records": (),
    "hazard": (),
    "elastic_design": (),
    "simulate": ("elastic_design",),
    "gather": ("simulate",),
    "step_check": ("elastic_design",),
    "tally": ("gather",),
    "demand": ("tally", "gather", "records"),
    "capacity": (),
    "fragility": ("demand", "capacity", "hazard"),
    "reliability": ("demand", "capacity", "fragility", "hazard"),
    "abacus": ("demand", "fragility", "reliability", "hazard"),
    "spectra": ("demand", "hazard"),
    "equivalent_linear": ("demand", "hazard", "reliability", "abacus"),
    "failures": ("gather", "records", "hazard", "demand", "fragility", "reliability", "abacus"),
    "tables": DATASETS,
    "figures": DATASETS,
    "lock": (*DATASETS, "tally"),
    "report": (*DATASETS, "figures"),
}
"""Each stage, in order, with the stages whose files it reads if the study has them."""

STAGES = tuple(READS)
BY_LEVEL = ("gather", "tally")
"""The stages that have a job for each intensity level."""
BY_SYSTEM = ("fragility", "reliability", "abacus", "spectra")
"""The stages whose one job shares the systems out over its cores."""
SUMMARIES = ("tables", "figures", "lock", "report")
"""The stages of every study. They show all of it, so any change redoes them."""

_FILES = {
    "gather": "ida/im_{level}.nc",
    "tally": "work/tallies/im_{level}.npz",
    "tables": "tables/columns.csv",
    "figures": "figures/captions.json",
    "lock": "study.lock.yaml",
    "report": "report.html",
}


class JobName(NamedTuple):
    """A stage, and its level as the file names spell it. Stored as "demand" or "gather.0.15"."""

    stage: str
    level: str = ""

    @classmethod
    def parse(cls, text: str) -> "JobName":
        return cls(*text.split(".", 1))

    def __str__(self) -> str:
        return f"{self.stage}.{self.level}" if self.level else self.stage

    @property
    def file(self) -> str:
        """The job's result, or for a folder of results the file that lists them."""
        return _FILES.get(self.stage, f"{self.stage}.nc").format(level=self.level)
