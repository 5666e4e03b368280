"""One invocation of the workflow, as its rules and jobs see it.

Every cluster job parses the Snakefile again, so this module imports nothing heavy.
"""

import math
import shlex
import sys
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from isoabacus.files import read_json, write_json
from isoabacus.pipeline.jobs.mpi_launcher import launcher
from isoabacus.pipeline.output.folder import Folder
from isoabacus.pipeline.stage_graph import JobName
from isoabacus.results import DATASETS

QUEUE_MINUTES = 5
"""Time asked for on top of the work itself: starting Python from a slow filesystem."""


@dataclass
class JobSettings:
    """What the controller decided. Paths are relative to the output folder `root`.

    `study` is the key of the whole study, and `keys` has that of each of its jobs, by name.
    `stale` are the jobs that must be redone, and `targets` the stages asked for.
    `shard_seconds` is each simulation job's estimated CPU time, and `level_seconds` that of
    gathering or tallying one level.
    """

    root: str
    token: str
    study: str
    config: dict[str, Any]
    given: dict[str, Any]
    base: str
    inputs: dict[str, str]
    keys: dict[str, str]
    stale: list[str]
    targets: list[str]
    cores: int
    fragility_reads_hazard: bool = False
    controller: dict[str, Any] | None = None
    environment: dict[str, str] = field(default_factory=dict)
    server: str = ""
    runs_folder: str = ""
    shard_seconds: list[float] = field(default_factory=list)
    level_seconds: float = 0.0
    queue_levels: bool = False
    threads: int = 1
    stage_threads: dict[str, int] = field(default_factory=dict)
    ranks: int = 0
    memory_mb: int = 1000
    level_memory_mb: int = 1000
    record_notices: list[dict[str, Any]] = field(default_factory=list)
    data_label: str = ""

    @property
    def folder(self) -> Folder:
        return Folder(Path(self.root))

    @property
    def scratch_name(self) -> str:
        return f"work/run-{self.token}"

    @property
    def scratch(self) -> Path:
        """This invocation's own folder. Its jobs stop when it disappears."""
        return Path(self.root, self.scratch_name)

    def save(self) -> None:
        # The server is of use only on this host, to the Snakemake that has these settings.
        write_json(asdict(self) | {"server": ""}, self.scratch / "settings.json")

    @classmethod
    def load(cls, scratch: Path) -> Self:
        saved = read_json(scratch / "settings.json")
        if not saved:
            raise SystemExit("A newer run of the study has taken over from this job's controller.")
        return cls(**saved)

    def jobs(self, *stages: str) -> list[JobName]:
        """The study's jobs in these stages."""
        return [job for job in map(JobName.parse, self.keys) if job.stage in stages]

    @property
    def stale_files(self) -> list[str]:
        return [JobName.parse(job).file for job in self.stale]

    def facts(self, job: JobName | str) -> dict[str, Any]:
        """What a finished job said about its work."""
        facts: dict[str, Any] = read_json(self.folder.receipt(job)).get("facts", {})
        return facts

    def has_run(self, stage: str) -> bool:
        """Whether this invocation has finished the stage's stale jobs."""
        return all(
            read_json(self.folder.receipt(job)).get("token") == self.token
            for job in self.jobs(stage)
            if str(job) in self.stale
        )

    def gathered(self) -> dict[str, Any]:
        """The counts and instruction sets of the runs, or nothing until all are gathered."""
        levels = [self.facts(job) for job in self.jobs("gather")]
        if not levels or not all(levels):
            return {}
        names = ("runs", "non_finite", "failed")
        counts = {name: sum(level.get(name, 0) for level in levels) for name in names}
        return counts | {"isa": sorted({isa for level in levels for isa in level["isa"]})}

    @property
    def poll_seconds(self) -> float:
        """How often jobs report: often on a laptop, seldom when many share a filesystem."""
        jobs = max(len(self.shard_seconds), self.ranks)
        return min(max(0.25, jobs / 50, max(self.shard_seconds, default=0) / 500), 20.0)

    # What the rules ask for.

    @property
    def levels(self) -> list[str]:
        """The intensity levels, as the file names spell them."""
        return [job.level for job in self.jobs("gather")]

    def has(self, *files: str) -> list[str]:
        """Those of the files that this kind of study writes."""
        written = {JobName.parse(job).file for job in self.keys}
        return [file for file in files if file in written]

    @property
    def datasets(self) -> list[str]:
        """The study's result files, apart from those under ida/."""
        return [job.file for job in self.jobs(*DATASETS)]

    @property
    def shards(self) -> list[str]:
        """A file for each simulation job, which says that its runs are in the store."""
        names = ["mpi"] if self.ranks and self.shard_seconds else range(len(self.shard_seconds))
        return [f"{self.scratch_name}/shards/{name}.done" for name in names]

    def shards_for(self, wildcards: Any) -> list[str]:
        """The simulation jobs that gathering a level waits for."""
        return self.shards if str(JobName("gather", wildcards.level)) in self.stale else []

    def files_of(self, *stages: str) -> list[str]:
        shards = self.shards if "simulate" in stages else []
        return shards + [job.file for job in self.jobs(*stages)]

    @property
    def command(self) -> str:
        """The shell command of a job, up to the stage's name."""
        program = ["-P", "-m", "isoabacus.pipeline.jobs.main"]
        if self.server:
            program = ["-I", "-S", str(Path(__file__).with_name("client.py")), self.server]
        return shlex.join([sys.executable, *program, self.scratch_name])

    @property
    def mpi_command(self) -> str:
        # Under `-m mpi4py`, an exception in one rank ends them all instead of hanging.
        rank = [sys.executable, "-P", "-m", "mpi4py", "-m", "isoabacus.pipeline.jobs.main"]
        return shlex.join([*launcher(), "-n", str(self.ranks), *rank, self.scratch_name])


def minutes(seconds: float, attempt: int) -> int:
    """Wall time to ask a queue for: twice the estimate, for a slower node, and more on a retry."""
    return math.ceil((QUEUE_MINUTES + 2 * seconds / 60) * (1 + (attempt - 1) / 3))


def megabytes(estimate: int, attempt: int) -> int:
    """Memory to ask a queue for."""
    return math.ceil(estimate * (1 + (attempt - 1) / 2))
