"""Snakemake in a process of its own, which starts up while the controller reads the study.

Each takes about as long to import as the other. This serves a plain local run. With a profile
or options for Snakemake, the controller needs to ask it about them, and runs it in-process.
"""

import gc
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict

from isoabacus.pipeline.jobs.job_settings import JobSettings
from isoabacus.pipeline.snakemake import internals, snakefile_hooks
from isoabacus.resources import SNAKEFILE


class Standby:
    """The waiting process. If the controller dies, it ends with the jobs, which notice."""

    def __init__(self) -> None:
        command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)

    def run(self, settings: JobSettings) -> bool:
        """Run the stale jobs of a controller that has started. False if one failed."""
        assert self.process.stdin
        with suppress(BrokenPipeError), self.process.stdin as pipe:
            pipe.write(json.dumps(asdict(settings)).encode() + b"\n")
        return self.process.wait() == 0


@contextmanager
def standing_by() -> Iterator[Standby]:
    standby = Standby()
    with standby.process:
        try:
            yield standby
        finally:
            standby.process.kill()


def main() -> int:
    gc.set_threshold(100_000)
    with suppress(Exception):  # it fails again below, where there is a log
        internals.load_for_local_run()
    if not (line := sys.stdin.readline()):
        return 1
    settings = snakefile_hooks.started = JobSettings(**json.loads(line))
    os.chdir(settings.root)
    with settings.folder.snakemake_log.open("w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    return 0 if internals.run_locally(SNAKEFILE, settings.cores) else 1


if __name__ == "__main__":
    status = main()
    gc.freeze()  # taking the modules apart at exit would keep the user waiting
    sys.exit(status)
