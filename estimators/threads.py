"""Array work on several cores. numpy and scipy release the interpreter while they compute."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from contextvars import copy_context
from functools import cache
from typing import TypeVar

import numpy as np

from .arrays import Floats, Ints

_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")
_WORTHWHILE = 100_000
_MOST = 8
_RUN = 65_536


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST)


@cache
def _pool(_process: int, size: int) -> ThreadPoolExecutor:
    """Kept, since a new thread waits milliseconds for a core. A forked process gets its own."""
    return ThreadPoolExecutor(size, "econ")


def ahead(task: Callable[[], _Outcome]) -> Callable[[], _Outcome]:
    """The task, begun on a spare core. If none came free by the time it is called, it runs then."""
    try:
        future = _pool(os.getpid(), _cores() - 1).submit(copy_context().run, task)
    except (ValueError, RuntimeError):  # There is one core, or the interpreter is closing.
        return task
    return lambda: task() if future.cancel() else future.result()


def in_threads(
    task: Callable[[_Item], _Outcome], items: Iterable[_Item], size: int
) -> list[_Outcome]:
    """The task on each item, in order. `size` is the number of rows: few are not worth a thread."""
    items = list(items)
    if size < _WORTHWHILE:
        return [task(item) for item in items]
    outcomes: dict[int, _Outcome] = {}
    queue = iter(list(enumerate(items)))  # A list's iterator hands each item to one thread.

    def work() -> None:
        try:
            for place, item in queue:
                outcomes[place] = task(item)
        finally:
            list(queue)  # After a failure or an interrupt, no further item is begun.

    with ExitStack() as helpers:
        for _ in range(min(_cores(), len(items)) - 1):
            helpers.callback(ahead(work))
        work()
    return [outcomes[place] for place in range(len(items))]


def in_slices(task: Callable[[slice], _Outcome], size: int) -> list[_Outcome]:
    """The task on runs of so many rows, each short enough for its temporaries to stay cached."""
    runs = [slice(first, min(first + _RUN, size)) for first in range(0, size, _RUN)]
    return in_threads(task, runs, size)


def integers(formula: Callable[[slice], Ints], size: int) -> Ints:
    """An array whose every run of rows is the formula's for that run."""
    found = np.empty(size, dtype=np.intp)
    in_slices(lambda rows: np.copyto(found[rows], formula(rows)), size)
    return found


def gather(lines: Sequence[Floats], rows: Ints, targets: Sequence[Floats]) -> None:
    """Write those rows of each line into its target.

    Rows in no order each cost a trip to memory, so four lines are first laid side by side.
    """
    if len(rows) < max(_WORTHWHILE, len(lines[0]) / 2) or (np.diff(rows[:1000]) > 0).all():
        pairs = zip(lines, targets, strict=True)
        in_threads(lambda pair: pair[0].take(rows, out=pair[1], mode="clip"), pairs, len(rows))
        return
    space = np.empty(len(lines[0]) * 4)

    def move(some: Sequence[Floats], homes: Sequence[Floats]) -> None:
        table = space[: len(some) * len(some[0])].reshape(-1, len(some))

        def lay(at: slice) -> None:
            for place, line in enumerate(some):
                table[at, place] = line[at]

        def fetch(at: slice) -> None:
            for home, found in zip(homes, table.take(rows[at], 0, mode="clip").T, strict=True):
                home[at] = found

        in_slices(lay, len(table))
        in_slices(fetch, len(rows))

    for first in range(0, len(lines), 4):
        move(lines[first : first + 4], targets[first : first + 4])


def dot(left: Floats, right: Floats) -> float:
    """left·right without BLAS, whose threads would spin on the other cores long afterwards."""
    return float(left @ right if len(left) < 10_000 else np.einsum("i,i", left, right))
