"""The program that every rule runs: SCRATCH STAGE THREADS, then any shard=N or level=X."""

import gc
import os
import shutil
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from isoabacus.errors import InputError
from isoabacus.files import write_json
from isoabacus.pipeline.jobs.job_settings import JobSettings
from isoabacus.pipeline.output.ownership import has_ended
from isoabacus.pipeline.output.receipts import publish
from isoabacus.pipeline.stage_graph import JobName

ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""The workflow decides what runs in parallel, and sums must not depend on a thread count."""


def is_single_threaded() -> bool:
    return ONE_THREAD.items() <= os.environ.items()


@contextmanager
def watched(settings: JobSettings, graceful: bool) -> Iterator[threading.Event]:
    """End this job when its controller asks, dies, or has been replaced by another.

    A `graceful` job ends itself, once the event is set.
    """
    stop, finished = threading.Event(), threading.Event()

    def watch() -> None:
        while not (
            not settings.scratch.exists()
            or (settings.scratch / "stop").exists()
            or (settings.controller and has_ended(settings.controller))
        ):
            if finished.wait(settings.poll_seconds):
                return
        stop.set()
        if not graceful:
            os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield stop
    finally:
        finished.set()


def run_job(settings: JobSettings, job: JobName, threads: int) -> bool:
    """Run one job. False if it was stopped first."""
    with watched(settings, graceful=job.stage == "simulate") as stop:
        if job.stage == "simulate":
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda *_: stop.set())
            from isoabacus.pipeline.jobs.shard import run_shard

            run_shard(settings, job.level, threads, stop)
            return not stop.is_set()
        _run_stage(settings, job, threads)
        return True


def _run_stage(settings: JobSettings, job: JobName, threads: int) -> None:
    started = time.monotonic()
    from isoabacus.pipeline.jobs.stages import run_stage

    staging = settings.scratch / str(job)
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir()
    facts = run_stage(job, settings, staging, threads)
    facts["seconds"] = round(time.monotonic() - started, 2)
    receipt = {"key": settings.keys[str(job)], "study": settings.study, "token": settings.token}
    publish(settings.folder, staging, job, receipt | {"facts": facts})


def main(scratch: str, stage: str, threads: str, wildcard: str = "") -> int:
    os.environ.update(ONE_THREAD)
    settings, job = JobSettings.load(Path(scratch)), JobName(stage, wildcard.rpartition("=")[2])
    report = settings.scratch / "errors" / f"{job}.json"
    report.unlink(missing_ok=True)
    try:
        return 0 if run_job(settings, job, int(threads)) else 1
    except Exception as error:
        fault: dict[str, object] = {"stage": stage, "message": f"{type(error).__name__}: {error}"}
        if isinstance(error, InputError):
            fault["input"] = vars(error) | {"file": error.file and str(error.file)}
        elif isinstance(error, OSError) and error.strerror:
            name = str(error.filename or "").replace(f"{settings.scratch_name}/{job}/", "")
            fault["message"] = f"{name}: {error.strerror}".lstrip(": ")
        with suppress(OSError):
            if report.parent.exists():
                write_json(fault, report)
        with suppress(OSError):
            traceback.print_exc()
        return 2 if isinstance(error, InputError) else 1


if __name__ == "__main__":
    # A short job is mostly imports. Collecting garbage during them, and taking the modules
    # apart at exit, would add a quarter to its time. MPI does need its exit handlers.
    gc.set_threshold(100_000)
    status = main(*sys.argv[1:])
    if status or "mpi4py" in sys.modules:
        sys.exit(status)
    os._exit(0)
