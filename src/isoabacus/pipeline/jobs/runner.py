"""A fork of the job server. It runs one job at a time, each with its rule's log and status.

A process's first job pays for the pages that it shares with the server, and for reading the
results so far. That is a third of a short job, so a runner stays for the next.
"""

import os
import signal
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path

from isoabacus.pipeline.jobs import main as job_main


def run_jobs(server: socket.socket, root: Path, stays: bool) -> int:
    """Serve each client that the server hands over, and tell it when ready for another."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    os.chdir(root)
    while descriptors := socket.recv_fds(server, 1, 1)[1]:
        with socket.socket(fileno=descriptors[0]) as client:
            arguments, finished = _request(client), threading.Event()
            watcher = threading.Thread(target=_end_with, args=(client, finished), daemon=True)
            watcher.start()
            status = job_main.main(*arguments)
            finished.set()
            # A simulation has its own handlers for signals, and a failure may leave anything.
            stays = stays and not status and arguments[1] != "simulate"
            with suppress(OSError):
                sys.stdout.flush()
            release_streams()
            with suppress(OSError):
                if stays:
                    server.send(b".")
            with suppress(OSError):
                client.send(bytes([status]))
            if not stays:
                return status
            watcher.join()
    return 0


def release_streams() -> None:
    """Whoever reads a command's output must see it end with that command."""
    with Path(os.devnull).open("r+") as nothing:
        for descriptor in (0, 1, 2):
            os.dup2(nothing.fileno(), descriptor)


def _request(client: socket.socket) -> list[str]:
    """The job's arguments. Its output goes from now on where the client's does."""
    request, streams, _, _ = socket.recv_fds(client, 2**16, 2)
    for descriptor, stream in enumerate(streams, 1):
        os.dup2(stream, descriptor)
        os.close(stream)
    return request.decode().split("\0")


def _end_with(client: socket.socket, finished: threading.Event) -> None:
    with suppress(OSError):
        client.recv(1)
    if not finished.is_set():
        os.kill(os.getpid(), signal.SIGTERM)
