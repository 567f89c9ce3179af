"""Which lines of a published table are sums of which others: t = Σ_{i in S} v_i, up to rounding.

A sum of k cells, each rounded to a unit u, may miss its total by u(k + 1)/2, and seldom does by
more than u(1/2 + √k). Offices also leave small discrepancies, so a thousandth is allowed besides.
"""

import numpy as np

from ..arrays import Bools, Floats

DISCREPANCY = 1e-3
WHOLE = 0.03  # of a total, by which all its cells together may be missed
MOST_TRIED = 16  # lines, all of whose subsets are tried


def rounding_unit(values: Floats) -> float:
    """The last decimal place to which nearly all numbers are given; zero if there is none."""
    sample = values[:: 1 + len(values) // 60].ravel()
    sample = sample[np.isfinite(sample) & (sample != 0)]
    for decimals in range(5):
        scaled = sample * 10**decimals
        if np.count_nonzero(np.abs(scaled - np.round(scaled)) > 1e-6) <= 0.02 * len(sample):
            return 10.0**-decimals
    return 0.0


def allowance(total: Floats, terms: int, unit: float) -> Floats:
    """How far a sum of so many rounded terms may lie from its total."""
    rounding = unit * min((terms + 1) / 2, 0.5 + np.sqrt(terms))
    allowed: Floats = rounding + DISCREPANCY * np.abs(total) + 1e-11 * np.abs(total).sum()
    return allowed


def holds(total: Floats, found: Floats, allowed: Floats) -> bool:
    """Whether an identity holds: for nine in ten of its cells, and closely on the whole."""
    gaps, cells = np.abs(total - found), np.count_nonzero((total != 0) | (found != 0))
    near = gaps.sum() <= WHOLE * np.abs(total).sum()
    return bool(cells and near and 10 * np.count_nonzero(gaps > allowed) <= cells)


def parts_of(total: Floats, lines: Floats, allowed: Floats) -> list[int] | None:
    """The lines that add up to `total`: the fewest, of the sets that fit best."""
    used = np.flatnonzero(np.abs(lines).sum(axis=1) > 1e-12 * np.abs(total).sum())
    pool = lines[used]
    if not len(used):
        return None
    few = len(used) <= MOST_TRIED + 4 * (len(total) < 2 * len(used))
    choices = _subsets(total, pool) if few else np.array([_regressed(total, pool), used >= 0])
    sums = choices @ pool
    errors = np.abs(sums - total).sum(axis=1)
    fits = [at for at in np.argsort(errors) if holds(total, sums[at], allowed)]
    if not fits:
        return None
    as_good = [at for at in fits if errors[at] <= 3 * errors[fits[0]] + 1e-9 * np.abs(total).sum()]
    return [int(at) for at in used[choices[min(as_good, key=lambda at: choices[at].sum())]]]


def _subsets(total: Floats, lines: Floats) -> Bools:
    """Of all subsets, those whose sums come nearest in a few random directions."""
    directions = np.random.default_rng(0).normal(size=(len(total), 4))
    gaps = -(total @ directions)[None]
    for line in lines @ directions:
        gaps = np.vstack([gaps, gaps + line])
    count = min(64, len(gaps) - 1)
    best = np.argpartition(np.abs(gaps).sum(axis=1), count)[: count + 1]
    chosen: Bools = (best[:, None] >> np.arange(len(lines))) & 1 == 1
    return chosen


def _regressed(total: Floats, lines: Floats) -> Bools:
    """Least squares on the lines that are not combinations of smaller ones, rounded to 0 or 1."""
    basis, kept = np.zeros((0, len(total))), []
    for at in np.argsort(np.abs(lines).sum(axis=1), kind="stable"):
        rest = lines[at] - (basis @ lines[at]) @ basis
        if np.linalg.norm(rest) > DISCREPANCY * np.linalg.norm(lines[at]):
            basis = np.vstack([basis, rest / np.linalg.norm(rest)])
            kept.append(at)
    chosen = np.zeros(len(lines), dtype=bool)
    chosen[kept] = np.linalg.lstsq(lines[kept].T, total, rcond=None)[0] > 0.5
    return chosen


def dust(output: Floats, inputs: Floats) -> Bools:
    """Sectors whose output is a placeholder for zero, such as 1e-7 in a table of millions.

    They have under 1e-11 of all output, or under 1e-7 of it and no value added.
    """
    share = np.abs(output) / (np.abs(output).sum() or 1.0)
    tiny = (share < 1e-11) | ((share < 1e-7) & (inputs >= output * (1 - 1e-6)))
    found: Bools = tiny & (output != 0)
    return found
