"""RAS on a dense 2,000 × 2,000 table, from DataFrames, beside ipfn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import econ

TOLERANCE = 1e-10


@dataclass(frozen=True)
class Problem:
    prior: pd.DataFrame
    rows: "pd.Series[float]"
    columns: "pd.Series[float]"


def build(scale: float = 1) -> Problem:
    """A table with `scale` times the cells, and the totals of a disturbed copy of it."""
    size = round(2000 * scale**0.5)
    random = np.random.default_rng(0)
    names = [f"sector {n}" for n in range(size)]
    prior = pd.DataFrame(random.lognormal(0, 1, (size, size)), names, names)
    truth = prior * random.lognormal(0, 0.3, (size, size))
    truth = truth.mul(random.lognormal(0, 0.3, size), axis=0) * random.lognormal(0, 0.3, size)
    return Problem(prior, truth.sum(axis=1), truth.sum(axis=0))


def ours(problem: Problem) -> NDArray[np.float64]:
    found = econ.balance(problem.prior, problem.rows, problem.columns, tolerance=TOLERANCE)
    return np.asarray(found.table)


def peer(problem: Problem) -> NDArray[np.float64]:
    """ipfn on arrays, which is its faster form, and to the same tolerance."""
    from ipfn.ipfn import ipfn

    totals = [problem.rows.to_numpy(), problem.columns.to_numpy()]
    prior = problem.prior.to_numpy(copy=True)
    fit = ipfn(prior, totals, [[0], [1]], convergence_rate=TOLERANCE, rate_tolerance=0)
    return np.asarray(fit.iteration())
