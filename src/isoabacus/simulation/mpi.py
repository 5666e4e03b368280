"""Spreads tasks over MPI ranks. Rank 0 hands them out on request, and computes too."""

import os
import shlex
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from isoabacus.errors import InputError
from isoabacus.simulation.worker import Worker

LAUNCHER_VARIABLE = "ISOABACUS_MPI_LAUNCHER"
POLL_SECONDS = 0.005


def launcher(on_cluster: bool) -> list[str]:
    """The command that starts ranks, without its `-n RANKS`."""
    if find_spec("mpi4py") is None:
        raise InputError(
            "--mpi needs the mpi4py package",
            hint="Install the `mpi` extra, and the `mpich` package if there is no system MPI.",
        )
    if chosen := os.environ.get(LAUNCHER_VARIABLE):
        return shlex.split(chosen)
    beside = str(Path(sys.executable).parent)
    mpiexec = shutil.which("mpiexec", path=beside) or shutil.which("mpiexec")
    if on_cluster or ("SLURM_JOB_ID" in os.environ and shutil.which("srun")):
        open_mpi = mpiexec and (Path(mpiexec).parent / "ompi_info").exists()
        return ["srun", f"--mpi={'pmix' if open_mpi else 'pmi2'}", "--kill-on-bad-exit=1"]
    if mpiexec is None:
        raise InputError(
            "--mpi needs mpiexec, which is not on the PATH",
            hint="Load your MPI module, or install the `mpich` package.",
        )
    return [mpiexec]


def world(expected: int) -> Any:
    """The world communicator, provided that it has the size asked for."""
    from mpi4py import MPI

    size = MPI.COMM_WORLD.Get_size()
    if size != expected:
        raise InputError(
            f"--mpi asked for {expected} ranks, but this process is in a world of {size}",
            hint="The launcher does not match the MPI library that mpi4py loads, so the ranks "
            f"cannot see each other. Set {LAUNCHER_VARIABLE}, for example to `srun --mpi=pmi2` "
            "for MPICH or `srun --mpi=pmix` for Open MPI.",
        )
    return MPI.COMM_WORLD


def share_tasks(comm: Any, worker: Worker, tasks: Callable[[], list[int]]) -> None:
    """Compute the tasks that rank 0 lists, each on whichever rank is free first."""
    with ThreadPoolExecutor(1) as pool:
        if comm.rank == 0:
            supply = iter(tasks())
            own = pool.submit(worker.run, supply)
            _serve(comm, supply, worker)
            own.result()
        else:
            worker.run(_request(comm))
    # No rank leaves, and no receipt is written, before every rank has stored its runs.
    if not worker.stop.is_set():
        barrier = comm.Ibarrier()
        while not barrier.Test():
            time.sleep(POLL_SECONDS)


def _serve(comm: Any, supply: Iterator[int], worker: Worker) -> None:
    """Polls, since a blocking receive spins and would take the core from rank 0's own tasks."""
    asking = comm.size - 1
    while asking and not worker.stop.is_set():
        # The first probe only makes MPI look at the network.
        if comm.iprobe() or comm.iprobe():
            task = next(supply, None)
            comm.send(task, dest=comm.recv())
            asking -= task is None
        else:
            time.sleep(POLL_SECONDS)


def _request(comm: Any) -> Iterator[int]:
    """Asks for the next task before computing this one, so that the answer is waiting."""
    comm.send(comm.rank, dest=0)
    while (task := comm.recv(source=0)) is not None:
        comm.send(comm.rank, dest=0)
        yield task
