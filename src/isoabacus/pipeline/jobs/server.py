"""Runs jobs in forks of one process that has imported the libraries.

Most jobs compute for less time than NumPy, SciPy and xarray take to import. So a rule's
command is the small `client`, and the job itself runs in a fork of this server, a `runner`.
It ends when its client does, and the server ends when the controller does, however they end.
"""

import gc
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from isoabacus.pipeline.jobs import main as job_main
from isoabacus.pipeline.jobs.runner import release_streams, run_jobs
from isoabacus.pipeline.jobs.warm_up import warm_up_steps


class JobServer:
    """A running server. `address` is its socket, in a folder that only this user can enter."""

    def __init__(self, root: Path, stages: Sequence[str]) -> None:
        """Serve the jobs of the output folder `root`, and prepare for `stages` while idle."""
        self.address = str(Path(tempfile.mkdtemp(prefix="isoabacus-"), "jobs"))
        with socket.socket(socket.AF_UNIX) as listener:
            try:
                listener.bind(self.address)
            except OSError:
                Path(self.address).parent.rmdir()
                raise
            listener.listen(socket.SOMAXCONN)
            lifeline, self._lifeline = os.pipe()
            self._wait = self._launch(listener, lifeline, root, stages)
            os.close(lifeline)

    def _launch(
        self, listener: socket.socket, lifeline: int, root: Path, stages: Sequence[str]
    ) -> Callable[[], object]:
        # A fork keeps the controller's imports, but is only safe in a process with one thread.
        if threading.active_count() == 1 and job_main.is_single_threaded():
            sys.stdout.flush()
            sys.stderr.flush()
            if pid := os.fork():
                return lambda: os.waitpid(pid, 0)
            os.close(self._lifeline)
            _exit_after(lambda: serve(listener, lifeline, root, stages))
        descriptors = (listener.fileno(), lifeline)
        command = [sys.executable, "-P", "-m", __name__, *map(str, [*descriptors, root, *stages])]
        environment = os.environ | job_main.ONE_THREAD
        return subprocess.Popen(command, pass_fds=descriptors, env=environment).wait

    def close(self) -> None:
        """End the server, and wait for it and its jobs."""
        os.close(self._lifeline)
        self._wait()


def start_server(root: Path, stages: Sequence[str]) -> JobServer | None:
    """None where forking is unsafe or no socket can be made. Jobs then start afresh."""
    with suppress(OSError):
        return JobServer(root, stages) if sys.platform == "linux" else None
    return None


def serve(listener: socket.socket, lifeline: int, root: Path, stages: Sequence[str]) -> int:
    """Find a runner for each client, until the controller's end of `lifeline` closes."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    release_streams()
    gc.set_threshold(100_000)
    steps, runners = warm_up_steps(stages), _Runners(listener, root)
    while True:
        watched: list[Any] = [lifeline, listener, *runners.busy]
        ready = select.select(watched, [], [], 0 if steps else None)[0]
        if lifeline in ready:
            break
        runners.hear_from(ready)
        if listener in ready:
            # One that lacks some of the imports would have to make them again.
            runners.take_client(stays=not steps)
        elif not ready:
            with suppress(Exception):  # the job that needs the module reports its fault
                steps.pop(0)()
    shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
    runners.close()
    with suppress(ChildProcessError):
        while True:
            os.wait()
    return 0


class _Runners:
    """The server's forks, each known by a socket. An idle one ends when that is closed."""

    def __init__(self, listener: socket.socket, root: Path) -> None:
        self.listener, self.root = listener, root
        self.busy: list[socket.socket] = []
        self.idle: list[socket.socket] = []

    def hear_from(self, ready: Sequence[object]) -> None:
        """Take note of those that have finished a job, or have ended."""
        for runner in [runner for runner in self.busy if runner in ready]:
            self.busy.remove(runner)
            with suppress(OSError):
                if runner.recv(1):
                    self.idle.append(runner)
                    continue
            runner.close()
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass

    def take_client(self, stays: bool) -> None:
        """Hand a client to the runner that finished last, which has read the most, or a new one."""
        # An idle runner has nothing to say unless it was killed.
        for killed in select.select(self.idle, [], [], 0)[0]:
            self.idle.remove(killed)
            killed.close()
        runner = self.idle.pop() if self.idle else self._fork(stays)
        self.busy.append(runner)
        with self.listener.accept()[0] as client, suppress(OSError):
            socket.send_fds(runner, [b"."], [client.fileno()])

    def _fork(self, stays: bool) -> socket.socket:
        gc.freeze()  # or the runner's collections would copy every page that it shares
        ours, theirs = socket.socketpair()
        with theirs:
            if not os.fork():
                ours.close()
                self.close()
                _exit_after(lambda: run_jobs(theirs, self.root, stays))
        return ours

    def close(self) -> None:
        for each in (self.listener, *self.busy, *self.idle):
            each.close()


def _exit_after(work: Callable[[], int]) -> NoReturn:
    """A fork must never return into its parent's code, nor run its parent's exit handlers."""
    try:
        os._exit(work())
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


if __name__ == "__main__":
    _listener, _lifeline, _root, *_stages = sys.argv[1:]
    _exit_after(
        lambda: serve(socket.socket(fileno=int(_listener)), int(_lifeline), Path(_root), _stages)
    )
