"""The Leontief system x = C x + y, with C = Z diag(x)⁻¹, solved by one LU factorisation of I − C.

The economy is productive when (I − C)⁻¹ exists and is not negative. For C ≥ 0 that holds exactly
when (I − C)⁻¹ x > 0 for some x > 0, so one more solve settles it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints

# Beyond this, a multiplier is what rounding makes of a singular system.
_LARGEST_MULTIPLIER = 1e11


@dataclass(frozen=True)
class Leontief:
    """The factors of I − C, or of its transpose if `flipped`: whichever needed no copy."""

    lu: Floats
    pivots: NDArray[np.int32]
    flipped: bool

    def solve(self, right: Floats, *, transposed: bool = False) -> Floats:
        """(I − C)⁻¹ times `right`, or its transpose times `right`."""
        from scipy.linalg import lu_solve

        # The pivots are copied because scipy shifts them in place, which threads would see.
        factors = (self.lu, self.pivots.copy())
        solution = lu_solve(factors, right, 1 if transposed != self.flipped else 0, False, False)
        return np.asarray(solution, dtype=np.float64)


def per_unit(amounts: Floats, output: Floats) -> Floats:
    """Each column over its sector's output; zero where there is no output."""
    return amounts * np.divide(1.0, output, out=np.zeros(len(output)), where=output != 0)


def factorize(flows: Floats, output: Floats) -> Leontief:
    from scipy.linalg import lapack

    matrix = per_unit(flows, -output)
    matrix[np.diag_indices(len(output))] += 1
    flipped = not matrix.flags.f_contiguous
    # Unlike lu_factor, LAPACK's own routine does not warn of a singular matrix.
    lu, pivots, _ = lapack.dgetrf(matrix.T if flipped else matrix, overwrite_a=True)
    return Leontief(lu, pivots, flipped)


def largest_multiplier(solve: Callable[[Floats], Floats], output: Floats) -> float:
    """max_i [(I − C)⁻¹ x]_i / x_i, which no change of units moves; infinite if not productive."""
    active = output > 0
    multipliers = solve(output)[active] / output[active]
    if np.all((multipliers > 0) & (multipliers < _LARGEST_MULTIPLIER)):
        return float(multipliers.max(initial=1.0))
    return float("inf")


def unproductive_sectors(flows: Floats, output: Floats) -> Ints:
    """The groups of mutual suppliers that use up all they make, the heaviest users first."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    count, groups = connected_components(csr_array(flows), connection="strong")
    burden = np.zeros(len(output))
    for members in (np.flatnonzero(groups == group) for group in range(count)):
        block, made = flows[np.ix_(members, members)], output[members]
        if np.isinf(largest_multiplier(factorize(block, made).solve, made)):
            burden[members] = per_unit(np.abs(block).sum(axis=0), made)
    if not burden.any():
        burden = per_unit(np.abs(flows).sum(axis=0), output)
    order = np.argsort(-burden, kind="stable")
    return order[burden[order] >= min(1.0, burden.max()) * (1 - 1e-9)]
