"""Array work on several cores. numpy and scipy release the interpreter while they compute."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import copy_context
from functools import cache
from typing import TypeVar

import numpy as np

from .arrays import Floats

_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")
_WORTHWHILE = 100_000
_MOST = 8


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """Kept, since a new thread waits milliseconds for a core. A forked process gets its own."""
    return ThreadPoolExecutor(_MOST - 1, "econ")


def in_threads(
    task: Callable[[_Item], _Outcome], items: Iterable[_Item], size: int
) -> list[_Outcome]:
    """The task on each item, in order. `size` is the number of rows: few are not worth a thread."""
    items = list(items)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count = min(cores or 1, len(items), _MOST)
    if count < 2 or size < _WORTHWHILE:
        return [task(item) for item in items]
    outcomes: dict[int, _Outcome] = {}
    queue = iter(list(enumerate(items)))  # A list's iterator hands each item to one thread.

    def work() -> None:
        try:
            for place, item in queue:
                outcomes[place] = task(item)
        finally:
            list(queue)  # After a failure or an interrupt, no further item is begun.

    helpers = []
    try:
        with suppress(RuntimeError):  # No thread can start once the interpreter is closing.
            for _ in range(count - 1):
                helpers.append(_pool(os.getpid()).submit(copy_context().run, work))
        work()
    finally:
        # A helper that has not begun is not waited for, so tasks may use threads in their turn.
        wait(begun := [helper for helper in helpers if not helper.cancel()])
    for helper in begun:
        helper.result()
    return [outcomes[place] for place in range(len(items))]


def dot(left: Floats, right: Floats) -> float:
    """left·right without BLAS, whose threads would spin on the other cores long afterwards."""
    return float(left @ right if len(left) < 10_000 else np.einsum("i,i", left, right))
