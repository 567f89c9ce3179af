"""RAS on a dense table, generalised for negative cells (Junius and Oosterhaven):

    x_ij = r_i P_ij s_j − N_ij / (r_i s_j),

where P and N are the positive and negative parts of the prior. Only r and s change from sweep to
sweep, so a sweep costs two matrix-vector products and the table is written once.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True)
class Scaled:
    table: Floats
    converged: bool
    iterations: int
    row_factors: Floats


def ras(
    prior: Floats, rows: Floats, columns: Floats, *, tolerance: float, max_iterations: int
) -> Scaled:
    negative = np.maximum(-prior, 0) if prior.min() < 0 else None
    positive = prior if negative is None else prior + negative
    r, s = np.ones((2, len(rows))), np.ones((2, len(columns)))
    sweeps = 0
    while True:
        up = positive @ s[0]
        down = np.zeros(len(rows)) if negative is None else negative @ s[1]
        if sweeps and _met(r, up, down, rows, tolerance):
            break
        # Factors run away only when the totals cannot be met.
        if sweeps == max_iterations or max(r.max(), s.max()) > 1e100:
            break
        r = _factors(up, down, rows)
        across = r[0] @ positive, np.zeros(len(columns)) if negative is None else r[1] @ negative
        s = _factors(*across, columns)
        sweeps += 1
    table = positive * r[0][:, None]
    table *= s[0]
    if negative is not None:
        table -= negative * r[1][:, None] * s[1]
    met = _met(r, up, down, rows, tolerance) and _met(s, *across, columns, tolerance)
    return Scaled(table, met, sweeps, r[0])


def _factors(up: Floats, down: Floats, totals: Floats) -> Floats:
    """The root f of f·up − down/f = total, and 1/f; zero where there is nothing to scale."""
    larger = (np.hypot(totals, 2 * np.sqrt(up) * np.sqrt(down)) + np.abs(totals)) / 2
    side = np.where(totals >= 0, up, down)
    factor = np.divide(larger, side, out=np.zeros_like(up), where=side > 0)
    inverse = np.divide(1, factor, out=np.zeros_like(up), where=factor > 0)
    return np.where(totals >= 0, [factor, inverse], [inverse, factor])


def _met(factors: Floats, up: Floats, down: Floats, totals: Floats, tolerance: float) -> bool:
    plus, minus = factors[0] * up, factors[1] * down
    return bool((np.abs(plus - minus - totals) <= tolerance * (plus + minus)).all())


def starved_rows(
    prior: Floats, rows: Floats, columns: Floats, row_factors: Floats, tolerance: float
) -> tuple[Ints, Ints] | None:
    """Rows that need more than all the columns that they reach can give, and those columns.

    For a table with no negative cell, such a set proves that no solution exists (Hall's theorem).
    Its rows are those whose factors ran away.
    """
    order = np.argsort(-row_factors)
    held = (prior > 0)[order]
    first = np.where(held.any(axis=0), held.argmax(axis=0), len(rows))
    supply = np.cumsum(np.bincount(first, columns, len(rows) + 1))[:-1]
    need = np.cumsum(rows[order])
    short = np.flatnonzero(need - supply > max(tolerance, 1e-12) * need)
    if not short.size:
        return None
    return np.sort(order[: short[0] + 1]), np.flatnonzero(first <= short[0])
