"""Cross-products of pieces of a panel, merged where an entity spans several.

a = Σ a_p,    m = Σ a_p m_p / a,    W = Σ [W_p + a_p (m_p − m)(m_p − m)′]
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .basis import ROUNDING, qr_root, triangular_root
from .layout import Layout, group_sums
from .rows import Rows, gram_of

Maps = tuple[Floats, Floats]
"""L and R, where each entity's L′W_c R is wanted in place of the root of the pooled W."""


@dataclass(frozen=True, eq=False)
class PartialSums:
    counts: Ints
    sizes: Floats
    means: Floats
    log_jacobians: Floats
    within: Floats
    """The triangular root of Σ W_c or, with maps, L′W_c R for each entity."""

    @classmethod
    def of(cls, rows: Rows, maps: Maps | None, rho: float = 0.0) -> "PartialSums":
        """With a ρ, the piece must hold whole entities."""
        layout, moved = rows.layout, rows.transformed(rho)
        if maps is None:
            within = triangular_root(moved.within, None, gram_of(moved.within, None))
        else:
            within = maps[0].T @ layout.products(moved.within, maps[1].T @ moved.within)
        return cls(layout.counts, moved.sizes, moved.means, moved.log_jacobians, within)

    def within_root(self) -> Floats:
        """The pooled root, with columns that are mere rounding error set to zero."""
        levels = self.sizes @ self.means**2
        return np.where((self.within**2).sum(axis=0) <= ROUNDING**2 * levels, 0.0, self.within)


def merge(pieces: Sequence[PartialSums], entities: Ints, maps: Maps | None) -> PartialSums:
    """`entities` numbers the entities of all the pieces, one piece after another."""
    counts, sizes, means, logs = (
        np.concatenate([getattr(piece, name) for piece in pieces])
        for name in ("counts", "sizes", "means", "log_jacobians")
    )
    totals, total_logs, total_counts = group_sums(np.stack([sizes, logs, counts]), entities)
    centres = group_sums(means.T * sizes, entities) / totals
    apart = means.T
    for line, centre in zip(apart, centres, strict=True):
        line -= centre.take(entities)
    apart *= np.sqrt(sizes)
    if maps is None:
        between = triangular_root(apart, None, gram_of(apart, None))
        within = qr_root(np.vstack([*(piece.within for piece in pieces), between]))
    else:
        within = np.concatenate([piece.within for piece in pieces])
        within += np.einsum("ni,nj->nij", *(apart.T @ matrix for matrix in maps))
        starts = Layout(np.bincount(entities)).starts
        within = np.add.reduceat(within[np.argsort(entities, kind="stable")], starts)
    return PartialSums(total_counts.astype(np.intp), totals, centres.T, total_logs, within)
