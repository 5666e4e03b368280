"""Work on several cores, in forks of this process."""

import gc
import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_inherited: list[Callable[[int], Any]] = []
"""In a worker, the work of its parent. A fork copies it, and pickling would cost far more."""


def forked_map(
    work: Callable[[_Item], _Result], items: Sequence[_Item], cores: int
) -> Iterator[_Result]:
    """The result for each item, in order. Only the results are pickled."""
    workers = min(cores, len(items))
    # Only a forked worker starts soon enough to help, and only on Linux is forking safe.
    if workers < 2 or sys.platform != "linux":
        yield from map(work, items)
        return
    fork = multiprocessing.get_context("fork")
    inheritance = (lambda k: work(items[k]), os.getpid())
    with ProcessPoolExecutor(workers, fork, _inherit, inheritance) as pool:
        yield from pool.map(_work_on, range(len(items)))


def _inherit(work: Callable[[int], Any], parent: int) -> None:
    gc.freeze()  # or the worker's collections would copy every page that it shares
    _inherited.append(work)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A pool whose owner is killed would wait for ever."""
    while os.getppid() == parent:
        time.sleep(0.25)
    os._exit(1)


def _work_on(index: int) -> Any:
    return _inherited[-1](index)
