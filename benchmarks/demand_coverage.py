"""How often ces_demand's 95% intervals hold the truth: python benchmarks/demand_coverage.py

Three goods over 60 periods, with σ = 0.5. Relative prices and income trend, and the errors in the
shares are AR(1) with a standard deviation of about 0.005. Prints a Markdown table.
"""

import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import econ

DRAWS, REPS, PERIODS = 400, 199, 60
SIGMA, WEIGHTS, SUBSISTENCE = 0.5, np.array([0.1, 0.3, 0.6]), np.array([8.0, 0.0, -15.0])


def covered(rho: float, seed: int) -> "pd.Series[bool]":
    rng, time = np.random.default_rng(seed), np.linspace(0, 1, PERIODS)
    wander = rng.normal(0, 0.02, (PERIODS, 3)).cumsum(axis=0)
    prices = np.exp(np.outer(time, [-0.3, 0.1, 0.6]) + wander)
    total = 100 * np.exp(1.5 * time)[:, None]
    errors = rng.normal(0, 0.006, (PERIODS, 3))
    for t in range(1, PERIODS):
        errors[t] = rho * errors[t - 1] + np.sqrt(1 - rho**2) * errors[t]
    errors -= errors.mean(axis=1, keepdims=True)
    marginal, needed = WEIGHTS * prices ** (1 - SIGMA), prices * SUBSISTENCE
    spare = (total - needed.sum(axis=1, keepdims=True)) / marginal.sum(axis=1, keepdims=True)
    spent = needed + marginal * spare + errors * total
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", econ.EconWarning)
        fit = econ.ces_demand(pd.DataFrame(spent), pd.DataFrame(prices), zero=[1])
        bounds = fit.bootstrap(REPS, seed=seed, n_jobs=1).conf_int()
    truth = np.array([SIGMA, *WEIGHTS, *SUBSISTENCE[[0, 2]]])
    return (bounds["lower"] <= truth) & (truth <= bounds["upper"])


def main() -> None:
    print("| Errors' autocorrelation | σ | The other parameters |\n|---|--:|--:|")
    for rho in (0.0, 0.5, 0.8):
        hits = Parallel(-1)(delayed(covered)(rho, seed) for seed in range(DRAWS))
        sigma, *others = 100 * pd.DataFrame(hits).mean()
        print(f"| {rho:g} | {sigma:.0f} | {min(others):.0f}–{max(others):.0f} |", flush=True)


if __name__ == "__main__":
    main()
