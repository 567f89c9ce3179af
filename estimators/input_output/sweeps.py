"""A large Leontief system, solved by block Gauss–Seidel sweeps with Anderson's acceleration.

A sweep reads each cell once, and solves a block of neighbouring sectors at a time. World tables
hold most of their flows in such blocks, so about twelve sweeps suffice, whatever the size, where
a factorisation grows with the cube of the sectors. Sweeps are used until they have cost as much as
the factorisation would, which then takes over. So many solves, or a table on which sweeps do not
converge, take at most about twice its time.
"""

from functools import cached_property

import numpy as np

from ..arrays import Floats
from .leontief import Leontief, factorize, per_unit

_FEWEST_SECTORS = 2000
_BLOCK = 256
_USUAL_SWEEPS = 12
_REMEMBERED = 6
_TOLERANCE = 1e-13


class SweptLeontief:
    """I − C, held as the caller's flows, which must not change afterwards."""

    def __init__(self, flows: Floats, output: Floats) -> None:
        self._flows, self._output = flows, output
        self._blocks = [slice(start, start + _BLOCK) for start in range(0, len(output), _BLOCK)]
        self._budget = len(output) / 3  # The factorisation, in products of the table and a column.
        own = [per_unit(flows[block, block], output[block]) for block in self._blocks]
        try:
            self._inverses = [np.linalg.inv(np.eye(len(inputs)) - inputs) for inputs in own]
        except np.linalg.LinAlgError:
            self._budget = 0

    @cached_property
    def _factors(self) -> Leontief:
        self._budget = 0
        return factorize(self._flows, self._output)

    def solve(self, right: Floats, *, transposed: bool = False) -> Floats:
        """(I − C)⁻¹ times `right`, or its transpose times `right`."""
        columns = right.reshape(len(right), -1)
        with np.errstate(all="ignore"):  # Sweeps that diverge are given up.
            found = self._iterate(columns, transposed)
        if found is None:
            return self._factors.solve(right, transposed=transposed)
        return found.reshape(right.shape)

    def _iterate(self, right: Floats, transposed: bool) -> Floats | None:
        # With few columns, reading the table takes longer than the arithmetic.
        cost = min(10 * right.shape[1], 25 + right.shape[1])
        if self._budget < _USUAL_SWEEPS * cost:
            return None
        guess = np.zeros(right.shape)
        history: list[tuple[Floats, Floats]] = []
        while self._budget > 0:
            self._budget -= cost
            found = self._sweep(guess, right, transposed)
            if not np.isfinite(step := found - guess).all():
                break
            # Every entry settles on its own scale, unless it can be a difference of larger ones.
            cancelling = np.minimum(found.max(axis=0), -found.min(axis=0)).clip(0) / 100
            if (np.abs(step) <= _TOLERANCE * (np.abs(found) + cancelling)).all():
                return found
            history = [*history, (found, step)][-_REMEMBERED:]
            guess = _extrapolated(history)
        return None

    def _sweep(self, guess: Floats, right: Floats, transposed: bool) -> Floats:
        flows = self._flows.T if transposed else self._flows
        ones = np.ones((len(guess), 1))
        reciprocal = per_unit(ones.T, self._output).T
        before, after = (ones, reciprocal) if transposed else (reciprocal, ones)
        found, scaled = guess.copy(), before * guess
        for block, inverse in zip(self._blocks, self._inverses, strict=True):
            residual = right[block] + after[block] * (flows[block] @ scaled) - found[block]
            found[block] += (inverse.T if transposed else inverse) @ residual
            scaled[block] = before[block] * found[block]
        return found


def _extrapolated(history: list[tuple[Floats, Floats]]) -> Floats:
    """For each column, the mixture of the last results whose mixture of steps is shortest."""
    found, step = history[-1]
    guess = found.copy()
    moves, changes = np.diff(np.array(history), axis=0).transpose(1, 3, 2, 0)
    for column, (move, change) in enumerate(zip(moves, changes, strict=True)):
        sizes = np.abs(change).max(axis=0).clip(1e-300)
        weights = np.linalg.lstsq(change / sizes, step[:, column], rcond=1e-10)[0]
        guess[:, column] -= move @ (weights / sizes)
    return guess


LeontiefSystem = Leontief | SweptLeontief


def leontief_system(flows: Floats, output: Floats) -> LeontiefSystem:
    """The solver that suits the table's size."""
    return (factorize if len(output) < _FEWEST_SECTORS else SweptLeontief)(flows, output)
