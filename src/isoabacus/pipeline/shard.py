"""The simulate stage: one shard of the plan, or one MPI rank's share of it."""

import threading
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from isoabacus.pipeline.invocation import Invocation
from isoabacus.simulation import mpi
from isoabacus.simulation.campaign import Campaign
from isoabacus.simulation.plan import Plan
from isoabacus.simulation.worker import Worker, finished_tasks


def load_campaign(invocation: Invocation) -> Campaign:
    """The invocation's campaign, with the result of its elastic design if it has one."""
    campaign = Campaign.load(invocation.scratch)
    if campaign.elastic_design:
        means = invocation.facts("elastic_design")["mean_response"]
        campaign = replace(campaign, elastic_means=np.array(means))
    return campaign


class Progress:
    """Leaves a worker's count of finished runs where the controller looks for it."""

    def __init__(self, invocation: Invocation, name: str) -> None:
        self.path = invocation.scratch / "progress" / name
        self.interval, self.runs, self.written_at = invocation.poll_seconds, 0, 0.0

    def add(self, runs: int) -> None:
        self.runs += runs
        if time.monotonic() - self.written_at > self.interval:
            self.write()

    def write(self) -> None:
        self.written_at = time.monotonic()
        with suppress(OSError):
            self.path.write_text(str(self.runs))


def run_shard(invocation: Invocation, shard: str, stop: threading.Event) -> None:
    """Compute the tasks of shard number `shard`, or of "mpi", that are not stored yet."""
    comm = mpi.world(invocation.ranks) if shard == "mpi" else None
    campaign, plan = load_campaign(invocation), Plan.load(invocation.scratch)
    shelf, writer = invocation.folder.store / invocation.shelf, f"{invocation.token}-{shard}"
    progress = Progress(invocation, f"{shard}-{comm.rank}" if comm else shard)
    worker = Worker(campaign, plan, shelf, writer, stop, progress.add)

    def tasks() -> list[int]:
        finished = finished_tasks(shelf, f"{writer}-")
        progress.add(sum(plan.runs(task) for task in finished))
        mine = np.flatnonzero(plan.shard_of == (0 if comm else int(shard))).tolist()
        return [task for task in mine if task not in finished]

    if comm:
        mpi.share_tasks(comm, worker, tasks)
    else:
        worker.run(tasks(), invocation.threads)
    progress.write()
