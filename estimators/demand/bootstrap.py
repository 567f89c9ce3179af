"""The circular block bootstrap of a share system's errors.

    s*_t = ŝ_t + e_{τ(t)} − ē,

where τ runs through blocks of consecutive periods that start at random. Prices and expenditure
keep their order, and all goods' errors are drawn together, so the shares still sum to one.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from .ces import Demand, Preferences
from .descent import Minimum, Problem, descend

_PERSISTENT = 0.8


@dataclass(frozen=True, eq=False)
class Resampler:
    """Called with a draw's number, on which alone (with the seed) the draw depends."""

    problem: Problem
    estimate: Preferences
    block: int
    seed: int

    def __call__(self, number: int) -> Minimum:
        fitted = Demand(self.estimate, self.problem.budgets).shares
        errors, periods = self.problem.shares - fitted, len(fitted)
        random = np.random.default_rng([self.seed, number])
        firsts = random.integers(periods, size=-(-periods // self.block))
        rows = (firsts[:, None] + np.arange(self.block)).ravel()[:periods] % periods
        shares = fitted + errors[rows] - errors.mean(axis=0)
        return descend(replace(self.problem, shares=shares), self.estimate)


def block_length(errors: Floats) -> int:
    """(6ρ²T / (1 − ρ²)²)^⅓, which is best for the mean of an AR(1); at most a quarter of T."""
    errors = errors - errors.mean(axis=0)
    rho = (errors[1:] * errors[:-1]).sum() / ((errors**2).sum() + 1e-300)
    best = (6 * rho**2 * len(errors) / (1 - rho**2) ** 2) ** (1 / 3)
    return max(1, min(int(np.ceil(best)), len(errors) // 4))


def trending(problem: Problem) -> bool:
    """Whether a relative price, or real expenditure, correlates above 0.8 with its own lag."""
    logs = problem.budgets.log_prices
    series = np.column_stack(
        [logs - logs.mean(axis=1, keepdims=True), np.log(problem.budgets.costs).mean(axis=1)]
    )
    now, before = (part - part.mean(axis=0) for part in (series[1:], series[:-1]))
    spread = np.sqrt((now**2).sum(axis=0) * (before**2).sum(axis=0))
    return bool(((now * before).sum(axis=0) > _PERSISTENT * spread + 1e-20).any())
