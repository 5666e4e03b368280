"""Runs Snakemake for `isoabacus run`, and explains a failure."""

import io
import os
import shutil
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager, nullcontext, redirect_stderr, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import FrameType
from typing import Any

from isoabacus.errors import InputError, RunError
from isoabacus.files import read_json
from isoabacus.pipeline.controller import Controller
from isoabacus.pipeline.output.folder import Folder
from isoabacus.pipeline.planning.machine import Machine, default_cores
from isoabacus.pipeline.snakemake import internals, options, snakefile_hooks
from isoabacus.pipeline.snakemake.standby import Standby
from isoabacus.resources import SNAKEFILE

ARGUMENTS = ("--snakefile", str(SNAKEFILE), "--scheduler", "greedy", "--workflow-profile", "none")
RESUME = "Finished runs are stored, and the same command resumes."
NEARLY_FULL_BYTES = 2**20


@contextmanager
def _output_to(log: Path) -> Iterator[None]:
    """Send this process's output, and that of its children, to a file."""
    streams = (sys.stdout, sys.stderr)
    saved = [os.dup(1), os.dup(2)]
    with log.open("w") as file:
        for number, stream in enumerate(streams, 1):
            stream.flush()
            os.dup2(file.fileno(), number)
        try:
            yield
        finally:
            for number, (stream, original) in enumerate(zip(streams, saved, strict=True), 1):
                with suppress(OSError):
                    stream.flush()
                os.dup2(original, number)
                os.close(original)


@dataclass(frozen=True)
class Request:
    """What `isoabacus run` hands on to Snakemake: profiles, and the user's `extra` arguments.

    With neither, Snakemake is not imported here: a `standby` process runs the jobs.
    """

    profiles: Sequence[Path] = ()
    extra: Sequence[str] = ()
    standby: Standby | None = None

    @cached_property
    def parsed(self) -> tuple[Namespace, Any]:
        words = list(ARGUMENTS)
        if self.profiles or not any(word.startswith("--profile") for word in self.extra):
            words += [f"--profile={file}" for file in [*map(str, self.profiles)] or ["none"]]
        # Snakemake would announce the profiles, and answer a fault with its whole usage.
        said = io.StringIO()
        try:
            with redirect_stderr(said):
                arguments, parser = internals.parse_arguments([*words, *self.extra])
        except SystemExit as end:
            if not end.code:
                raise
            cause = said.getvalue().strip().rpartition("rror: ")[2]
            raise InputError(f"Snakemake refuses its options: {cause}") from None
        options.refuse_unsupported(arguments)
        if arguments.configfile or arguments.config or Path(arguments.snakefile) != SNAKEFILE:
            raise InputError(
                "--configfile, --config and --snakefile have no effect after `--`",
                hint="Put the values in the study's config, and choose the folder with --out.",
            )
        return arguments, parser

    @property
    def runs_jobs(self) -> bool:
        return not self.extra or options.runs_jobs(self.parsed[0])

    def machine(self, cores: int | None, ranks: int) -> Machine:
        if self.profiles or self.extra:
            return options.machine_of(self.parsed[0], cores, ranks)
        return Machine(cores or default_cores(False), False, ranks)

    def forced(self, folder: Folder) -> set[str]:
        has_options = self.profiles or self.extra
        return options.forced(self.parsed[0], folder, Path.cwd()) if has_options else set()

    def check(self, controller: Controller) -> None:
        if self.profiles or self.extra:
            options.check_against_study(self.parsed[0], controller.settings, Path.cwd())


def run_snakemake(controller: Controller, request: Request) -> None:
    """Run the jobs. Raises InputError or RunError if any fails.

    With extra arguments Snakemake speaks for itself; otherwise its output goes to a log.
    """
    interrupted = succeeded = False

    def interrupt(_number: int, _frame: FrameType | None) -> None:
        nonlocal interrupted
        interrupted = True
        controller.ask_jobs_to_stop()
        if not request.standby:
            raise KeyboardInterrupt

    previous = {n: signal.signal(n, interrupt) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        if request.standby:
            succeeded = request.standby.run(controller.settings)
        else:
            with suppress(KeyboardInterrupt):
                succeeded = _run_in_process(controller, request)
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    if interrupted:
        raise RunError(f"Interrupted. {RESUME}")
    if not succeeded:
        if not controller.started:
            raise RunError("Snakemake did not succeed, as it says above. No result was changed.")
        raise _failure(controller, None if request.extra else controller.folder.snakemake_log)


def _run_in_process(controller: Controller, request: Request) -> bool:
    arguments, parser = request.parsed
    if not controller.machine.on_cluster:
        arguments.cores = controller.machine.cores
    snakefile_hooks.hosted = controller, Path.cwd()
    try:
        with (
            chdir(snakefile_hooks.working_folder(controller.folder, request.runs_jobs)),
            nullcontext() if request.extra else _output_to(controller.folder.snakemake_log),
        ):
            return internals.run(arguments, parser)
    except SystemExit:
        if request.extra:
            raise
        return False
    finally:
        snakefile_hooks.hosted = None


def _failure(controller: Controller, log: Path | None) -> Exception:
    folder = controller.folder
    faults = [
        read_json(path) for path in sorted((controller.settings.scratch / "errors").glob("*"))
    ]
    for fault in faults:
        if "input" in fault:
            return InputError(**fault["input"] | {"key": tuple(fault["input"]["key"])})
    causes = [
        f"The {fault['stage']} stage failed: {fault['message']}." for fault in faults if fault
    ]
    if shutil.disk_usage(folder.root).free < NEARLY_FULL_BYTES:
        causes.insert(0, f"The disk that holds {folder.root} is full.")
    if not causes:
        causes = [_snakemakes_complaint(log)]
    return RunError("\n".join([*list(dict.fromkeys(causes))[:3], f"{RESUME} Logs: {folder.logs}"]))


def _snakemakes_complaint(log: Path | None) -> str:
    """What went wrong when no job has said so, with the first lines of Snakemake's error."""
    cause = "A job was killed, or could not start."
    if log is None:
        return "Snakemake did not finish, as it says above."
    if not log.exists():
        return cause
    lines = log.read_text(errors="replace").splitlines()
    if not any(line.startswith(("rule ", "localrule ")) for line in lines):
        cause = "Snakemake stopped before its first job."
    starts = [n for n, line in enumerate(lines) if "rror" in line and not line.startswith(" ")]
    first = next((n for n in starts if not lines[n].startswith("Exiting")), max(len(lines) - 6, 0))
    said = (f"  {line[:300]}" for line in lines[first : first + 6])
    return "\n".join([f"{cause} {log.name} says:", *said])
