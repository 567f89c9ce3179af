"""The Moore–Penrose inverse A⁺ of a technology A, goods × factors, in the units given.

With D the lengths of A's columns, A D⁻¹ = U S V′ gives the rank r, free of the factors' units.
Keeping r terms, A = U M with M = S V′ D, so that A⁺ = M⁺ U′. At full column rank M⁺ = D⁻¹ V S⁻¹;
otherwise it comes from the QR factors of M′. Parts of A that share no good and no factor are
inverted apart, so that effects between them are exactly zero.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True)
class Pseudoinverse:
    """A⁺, with orthonormal bases of the columns of A, of its rows, and of the rows of A D⁻¹.

    `condition` is the largest ratio of singular values that were kept, within any part.
    """

    matrix: Floats
    column_basis: Floats
    row_basis: Floats
    scaled_row_basis: Floats
    lengths: Floats
    condition: float

    @property
    def rank(self) -> int:
        return int(self.column_basis.shape[1])


def pseudoinverse(technology: Floats) -> Pseudoinverse:
    goods, factors = technology.shape
    lengths = np.hypot.reduce(technology, axis=0, initial=0.0)
    lengths[lengths == 0] = 1.0
    matrix = np.zeros((factors, goods))
    left, right, scaled = (np.zeros((n, min(goods, factors))) for n in (goods, factors, factors))
    rank, condition = 0, 1.0
    for rows, columns in _parts(technology):
        part = _connected(technology[np.ix_(rows, columns)], lengths[columns])
        new = slice(rank, rank + part.rank)
        matrix[np.ix_(columns, rows)] = part.matrix
        left[rows, new] = part.column_basis
        right[columns, new] = part.row_basis
        scaled[columns, new] = part.scaled_row_basis
        rank, condition = new.stop, max(condition, part.condition)
    kept = slice(rank)
    return Pseudoinverse(matrix, left[:, kept], right[:, kept], scaled[:, kept], lengths, condition)


def complement(basis: Floats) -> Floats:
    """An orthonormal basis of all that is orthogonal to the orthonormal columns of `basis`."""
    return np.asarray(np.linalg.qr(basis, mode="complete").Q[:, basis.shape[1] :], dtype=np.float64)


def lies_in(basis: Floats, vector: Floats, tolerance: float = 1e-9) -> bool:
    """Whether a vector is a combination of the orthonormal columns of `basis`."""
    outside = vector - basis @ (basis.T @ vector)
    return bool(np.linalg.norm(outside) <= tolerance * np.linalg.norm(vector))


def _parts(technology: Floats) -> Iterator[tuple[Ints, Ints]]:
    """The goods and factors of each connected part. Empty rows and columns are in none."""
    used = technology != 0
    waiting = used.any(axis=0)
    while waiting.any():
        columns = np.arange(len(waiting)) == waiting.argmax()
        while True:
            rows = used[:, columns].any(axis=1)
            reached = used[rows].any(axis=0)
            if np.array_equal(reached, columns):
                break
            columns = reached
        waiting &= ~columns
        yield np.flatnonzero(rows), np.flatnonzero(columns)


def _connected(technology: Floats, lengths: Floats) -> Pseudoinverse:
    from scipy.linalg import qr, solve_triangular

    left, values, right = np.linalg.svd(technology / lengths, full_matrices=False)
    # A itself comes out of a solve, so it carries more than one rounding error.
    tolerance = max(1e-12, max(technology.shape) * float(np.finfo(float).eps))
    rank = int(np.sum(values > tolerance * values[0]))
    left, values, scaled = left[:, :rank], values[:rank], right[:rank].T
    if rank == len(lengths):
        basis, matrix = np.eye(rank), (scaled / values / lengths[:, None]) @ left.T
    else:
        # Householder's QR keeps small rows accurate if the large come first and columns pivot.
        order = np.argsort(-lengths)
        tall = (scaled * lengths[:, None])[order]
        sorted_basis, triangle, pivots = qr(tall, mode="economic", pivoting=True)
        basis = sorted_basis[np.argsort(order)]
        matrix = basis @ solve_triangular(triangle, (left / values).T[pivots], trans="T")
    return Pseudoinverse(matrix, left, basis, scaled, lengths, float(values[0] / values[-1]))
