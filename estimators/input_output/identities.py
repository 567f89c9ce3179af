"""Which lines of a published table are sums of which others: t = Σ_{i in S} v_i, up to rounding.

A sum of k cells, each rounded to a unit u, may miss its total by u(k + 1)/2, and seldom does by
more than u(1/2 + √k). Offices also leave small discrepancies, so a thousandth is allowed besides.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats, Ints

_DISCREPANCY = 1e-3
_MOST_TRIED = 16  # lines, all of whose subsets are tried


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
    allowed: Floats = rounding + _DISCREPANCY * np.abs(total) + 1e-11 * np.abs(total).sum()
    return allowed


def holds(total: Floats, found: Floats, allowed: Floats) -> bool:
    """Whether an identity holds: for nine in ten of its cells, and closely on the whole."""
    gaps, cells = np.abs(total - found), np.count_nonzero((total != 0) | (found != 0))
    near = gaps.sum() <= 0.03 * np.abs(total).sum()
    return bool(cells and near and 10 * np.count_nonzero(gaps > allowed) <= cells)


def parts_of(total: Floats, lines: Floats, allowed: Floats) -> list[int] | None:
    """The lines that add up to `total`: the fewest, of the sets that fit best."""
    used = np.flatnonzero(np.abs(lines).sum(axis=1) > 1e-12 * np.abs(total).sum())
    pool = lines[used]
    if not len(used):
        return None
    few = len(used) <= _MOST_TRIED + 4 * (len(total) < 2 * len(used))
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
        if np.linalg.norm(rest) > _DISCREPANCY * np.linalg.norm(lines[at]):
            basis = np.vstack([basis, rest / np.linalg.norm(rest)])
            kept.append(at)
    chosen = np.zeros(len(lines), dtype=bool)
    chosen[kept] = np.linalg.lstsq(lines[kept].T, total, rcond=None)[0] > 0.5
    return chosen


def aggregates(blocks: Sequence[Floats], unit: float) -> dict[int, list[int]]:
    """The sectors that are sums of two or more others in every block, each with its finest parts.

    Each block has a row for each sector: its sales, say, and its purchases. A part can nowhere
    exceed its aggregate, which leaves few sectors to be tried, so the work grows with the cells.
    """
    count, first = len(blocks[0]), blocks[0]
    sizes = sum((block.sum(axis=1) for block in blocks), np.zeros(count))
    if count < 3 or _proportional(first, sizes):
        return {}
    # A negative part lets the others exceed the aggregate by as much.
    spare = [unit - (np.minimum(b, 0).sum(axis=0) if b.min() < 0 else 0 * b[0]) for b in blocks]
    # In bands, since argmax copies a table that is stored by columns.
    peaks = np.concatenate([first[at : at + 64].argmax(axis=1) for at in range(0, count, 64)])
    heights = first[np.arange(count), peaks] * (1 - _DISCREPANCY) - spare[0][peaks]
    leaves, found = sizes > 0, {}
    for parent in np.argsort(sizes, kind="stable"):
        if not leaves[parent]:
            continue
        pool = np.flatnonzero(leaves & (sizes < sizes[parent]) & (heights <= first[parent][peaks]))
        for block, room in zip(blocks[::-1], spare[::-1], strict=True):
            pool = _beneath(block, parent, room, pool, sizes) if len(pool) else pool
        if len(pool) > 1 and (parts := _family(blocks, parent, pool, unit)):
            found[int(parent)], leaves[parent] = parts, False
    return found


def _proportional(lines: Floats, sizes: Floats) -> bool:
    """If all sectors are alike but for their size, a sum is no sign of double counting."""
    sample = lines[:50, :50]
    return bool(np.linalg.matrix_rank(sample, 1e-9 * np.abs(sample).max()) < 2 or not sizes.any())


def _beneath(block: Floats, parent: int, room: Floats, pool: Ints, sizes: Floats) -> Ints:
    """Those of the pool that nowhere exceed the parent; none, if they are too small to fill it."""
    start = 0
    while sizes[pool].sum() >= 0.9 * sizes[parent]:
        if start >= block.shape[1]:
            return pool
        cells = slice(start, start := 8 + 4 * start)
        ceiling = block[parent, cells] * (1 + _DISCREPANCY) + room[cells]
        pool = pool[(block[pool, cells] <= ceiling).all(axis=1)]
    return pool[:0]


def _family(blocks: Sequence[Floats], parent: int, pool: Ints, unit: float) -> list[int]:
    total = np.concatenate([block[parent] for block in blocks])
    lines = np.hstack([block[pool] for block in blocks])
    allowed = allowance(total, len(pool), unit)
    # In a sector whose cells are all rounding, anything would add up.
    if np.count_nonzero(np.abs(total) > 2 * unit) < 4:
        return []
    if holds(total, lines.sum(axis=0), allowed) and len(pool) > _MOST_TRIED:
        return [int(at) for at in pool]
    parts = parts_of(total, lines, allowed) or []
    exact = (np.abs(total - lines[parts].sum(axis=0)) <= allowance(total, len(parts), unit)).mean()
    return [int(at) for at in pool[parts]] if len(parts) > 1 and exact > 0.98 else []


def dust(output: Floats, inputs: Floats) -> Bools:
    """Sectors whose output is a placeholder for zero, such as 1e-7 in a table of millions.

    They have under 1e-11 of all output, or under 1e-7 of it and no value added.
    """
    share = np.abs(output) / (np.abs(output).sum() or 1.0)
    tiny = (share < 1e-11) | ((share < 1e-7) & (inputs >= output * (1 - 1e-6)))
    found: Bools = tiny & (output != 0)
    return found
