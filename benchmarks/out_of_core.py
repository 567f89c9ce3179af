"""Fit a Parquet panel three times the joint memory limit of two Dask workers.

Each file holds every entity, so all entities span partitions. The panel is then loaded whole in
this process, which has no limit, to check the answers. It needs about 8 GB of memory and 3 of disk.
"""

import logging
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

import econ

WORKER_LIMIT = 400e6
ENTITIES, PERIODS, REGRESSORS, FILES = 20_000, 8, 10, 150
MODELS: list[Callable[..., Any]] = [econ.fixed_effects, econ.random_effects, econ.between]
FORMULA = "y ~ " + " + ".join(f"x{j}" for j in range(REGRESSORS))


def write(folder: Path) -> int:
    """Write the panel, and return its size in memory."""
    rng, size = np.random.default_rng(0), 0
    ids = np.repeat(np.arange(ENTITIES), PERIODS)
    effect = rng.normal(size=ENTITIES)[ids]
    for file in range(FILES):
        columns = {f"x{j}": rng.normal(size=len(ids)) for j in range(REGRESSORS)}
        y = effect + rng.normal(size=len(ids)) + sum(columns.values())
        years = file * PERIODS + np.tile(np.arange(PERIODS), ENTITIES)
        frame = pd.DataFrame({"id": ids, "year": years, "y": y, **columns})
        frame.to_parquet(folder / f"{file:03}.parquet", use_dictionary=["id", "year"])
        size += int(frame.memory_usage().sum())
    return size


def main() -> int:
    found = []
    with tempfile.TemporaryDirectory() as folder:
        size = write(Path(folder))
        print(
            f"{size / 1e9:.2f} GB in memory: {size / 2 / WORKER_LIMIT:.1f} times the workers' limit"
        )
        cluster = LocalCluster(
            host="127.0.0.1",
            n_workers=2,
            threads_per_worker=1,
            memory_limit=WORKER_LIMIT,
            dashboard_address=None,
            silence_logs=logging.ERROR,
        )
        with cluster, Client(cluster):
            for model in MODELS:
                began = time.perf_counter()
                result = model(FORMULA, dd.read_parquet(folder), entity="id", time="year")
                found.append((result, time.perf_counter() - began))
            # Last, so that the first fit still pays for the workers' imports.
            began = time.perf_counter()
            dd.read_parquet(folder).sum().compute()
            summing = time.perf_counter() - began
        whole, worst = pd.read_parquet(folder), 0.0
    for model, (result, seconds) in zip(MODELS, found, strict=True):
        plain = model(FORMULA, whole, entity="id", time="year")
        gap = max(
            (result.params / plain.params - 1).abs().max(), (result.bse / plain.bse - 1).abs().max()
        )
        print(
            f"{result.model}: {len(whole):,} rows in {seconds:.0f} s, {seconds / summing:.1f} "
            f"times Dask's own sum of the columns; {gap:.0e} from in memory"
        )
        worst = max(worst, gap)
    return 0 if worst < 1e-9 else 1


if __name__ == "__main__":
    sys.exit(main())
