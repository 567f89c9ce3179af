"""A function's outcome on each partition of a Dask DataFrame, as tasks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import pandas as pd

from econ.errors import collected


@dataclass(frozen=True, eq=False, repr=False)
class _Call:
    name: str
    work: Callable[..., Any]
    token: str = field(default_factory=lambda: uuid4().hex)

    def __repr__(self) -> str:
        """Dask names each task by it."""
        return f"econ-{self.name.strip('_')}"

    def __dask_tokenize__(self) -> str:
        return self.token

    def __call__(self, *part: pd.DataFrame) -> Any:
        with collected():  # Each pass would repeat a warning, and on a worker that nobody sees.
            return self.work(*part)


def for_each(frame: Any, name: str, work: Callable[[pd.DataFrame], Any]) -> list[Any]:
    """Each task reads its own partition, which could be spilled if it waited for another."""
    import dask

    outcomes = frame.map_partitions(_Call(name, work), meta=(None, object), enforce_metadata=False)
    # Dask's tuning joins files, the more the fewer columns are read, and every pass must see the
    # same partitions. Before version 2025.12 it goes only together with the other optimisations.
    optional = "tune" in dask.config.get("optimization")
    with dask.config.set({"optimization.tune.active": False} if optional else {}):
        return list(outcomes.to_delayed(optimize_graph=optional))


def in_runs(tasks: list[Any], length: int, join: Callable[[list[Any]], Any]) -> list[Any]:
    """Tasks that each do several of these and join the outcomes, so that less is sent back.

    Those that need another task's outcome, as after a shuffle, stay as they are.
    """
    import dask
    from dask.core import get, get_dependencies

    graph = dict(tasks[0].dask)
    if any(get_dependencies(graph, task.key) for task in tasks):
        return tasks

    def run(some: list[Any]) -> Any:
        own = {task.key: graph[task.key] for task in some}
        call = _Call("run", lambda: join(list(get(own, list(own)))))
        return dask.delayed(call, traverse=False)()

    return [run(tasks[first : first + length]) for first in range(0, len(tasks), length)]


def computed(tasks: list[Any]) -> list[Any]:
    import dask

    return list(dask.compute(*tasks))
