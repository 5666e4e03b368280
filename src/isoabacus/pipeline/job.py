"""The program that every rule runs: `python -m isoabacus.pipeline.job SCRATCH STAGE [SHARD]`."""

import gc
import os
import shutil
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path

from isoabacus.errors import InputError
from isoabacus.files import write_json
from isoabacus.pipeline.invocation import Invocation
from isoabacus.pipeline.ownership import has_ended
from isoabacus.pipeline.receipts import publish


def watch(invocation: Invocation, stop: threading.Event, graceful: bool) -> None:
    """End this job when its controller asks, dies, or has been replaced by another."""
    while not (
        not invocation.scratch.exists()
        or (invocation.scratch / "stop").exists()
        or (invocation.controller and has_ended(invocation.controller))
    ):
        time.sleep(invocation.poll_seconds)
    stop.set()
    if not graceful:
        os.kill(os.getpid(), signal.SIGTERM)


def run_job(invocation: Invocation, stage: str, arguments: list[str]) -> bool:
    """Run one job. False if it was stopped first."""
    stop = threading.Event()
    threading.Thread(
        target=watch, args=(invocation, stop, stage == "simulate"), daemon=True
    ).start()
    if stage == "simulate":
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stop.set())
        from isoabacus.pipeline.shard import run_shard

        run_shard(invocation, arguments[0], stop)
        return not stop.is_set()

    started = time.monotonic()
    from isoabacus.pipeline.stages import STAGE_FUNCTIONS, Job

    staging = invocation.scratch / stage
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir()
    facts = STAGE_FUNCTIONS[stage](Job(invocation, staging)) or {}
    facts["seconds"] = round(time.monotonic() - started, 2)
    receipt = invocation.folder.root / invocation.receipts[stage]
    publish(invocation.folder, staging, receipt, invocation.key, facts)
    return True


def main(scratch: str, stage: str, *arguments: str) -> int:
    # The workflow decides what runs in parallel, and sums must not depend on a thread count.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
    invocation = Invocation.load(Path(scratch))
    report = invocation.scratch / "errors" / f"{'-'.join([stage, *arguments])}.json"
    report.unlink(missing_ok=True)
    try:
        return 0 if run_job(invocation, stage, list(arguments)) else 1
    except Exception as error:
        fault: dict[str, object] = {"stage": stage, "message": f"{type(error).__name__}: {error}"}
        if isinstance(error, InputError):
            fault["input"] = vars(error) | {"file": error.file and str(error.file)}
        elif isinstance(error, OSError) and error.strerror:
            name = str(error.filename or "").replace(f"{invocation.scratch_name}/{stage}/", "")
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
