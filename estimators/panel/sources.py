"""Moments as a function of ρ, from the rows or from lagged cross-products.

With Δ = z_t − z_{t−d}, l = z_{t−d} and ψ = 1 − ρ^d, a transformed row is c (Δ + ψ l), so

    Z*′Z* = Σ_d c_d² (ΣΔΔ′ + ψ_d Σ(Δl′ + lΔ′) + ψ_d² Σll′).

The three sums, kept for each entity and gap, serve every ρ. A first row has Δ = 0 and l = z.
"""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Ints
from . import prais
from .layout import Layout, group_products, group_sums
from .least_squares import Undetermined
from .moments import Moments, Source
from .rows import Rows


@dataclass(frozen=True, eq=False)
class LaggedProducts:
    """Sums over cells, a cell being the rows of one entity that follow a gap of one length."""

    plain: Moments
    """The moments at ρ = 0."""
    cells: Layout
    gaps: Ints
    counts: Floats
    weights: Floats
    sums: Floats
    """ΣwΔ and Σwl, with shape (2, variables, cells)."""
    products: Floats
    """ΣwΔΔ′, Σw(Δl′ + lΔ′) and Σwll′, with shape (cells, 3, variables²)."""

    @classmethod
    def of(cls, rows: Rows) -> "LaggedProducts":
        layout = rows.layout
        span = int(layout.gaps.max()) + 1
        keys, cell = np.unique(layout.entity * span + layout.gaps, return_inverse=True)
        root = np.ones(layout.n_rows) if rows.weights is None else np.sqrt(rows.weights)
        lag = rows.deviations[:, np.arange(layout.n_rows) - (layout.gaps > 0)]
        change = (rows.deviations - lag) * root
        lag *= root
        products = np.empty((len(keys), 3, len(lag), len(lag)))
        products[:, 0] = group_products(change, change, cell)
        products[:, 2] = group_products(change, lag, cell)
        products[:, 1] = products[:, 2] + products[:, 2].transpose(0, 2, 1)
        products[:, 2] = group_products(lag, lag, cell)
        return cls(
            rows.moments(0.0, np.arange(layout.n_entities)),
            Layout(np.bincount(keys // span)),
            keys % span,
            np.bincount(cell).astype(float),
            np.asarray(np.bincount(cell, root**2), dtype=float),
            np.stack([group_sums(change * root, cell), group_sums(lag * root, cell)]),
            products.reshape(len(keys), 3, -1),
        )

    def _combine(self, powers: Floats) -> tuple[Floats, Floats, Floats]:
        """d′d, Z′d and Z′Z by entity, given c², c²ψ and c²ψ² for each cell."""
        width = self.sums.shape[1]
        squares = np.add.reduceat((powers.T[:, None] @ self.products)[:, 0], self.cells.starts)
        return (
            self.cells.sums(powers[2] * self.weights),
            self.cells.sums(powers[1] * self.sums[0] + powers[2] * self.sums[1]).T,
            squares.reshape(-1, width, width),
        )

    def at(self, rho: float) -> Moments:
        if rho == 0:
            return self.plain
        carried, square = prais.coefficients(self.gaps, rho)
        sizes, totals, squares = self._combine(square * (1 - carried) ** np.arange(3)[:, None])
        shift = totals / sizes[:, None]
        return Moments(
            self.plain.counts,
            sizes,
            self.plain.means + shift,
            squares - totals[:, :, None] * shift[:, None],
            self.plain.log_jacobians + self.cells.sums(self.counts * np.log(square)) / 2,
        )

    def slopes(self, rho: float) -> Moments:
        carried, square = prais.coefficients(self.gaps, rho)
        d_carried, d_square = prais.coefficient_slopes(self.gaps, rho)
        order, left = np.arange(3)[:, None], 1 - carried
        d_powers = d_square * left**order - square * order * left ** (order - 1) * d_carried
        d_sizes, d_totals, d_squares = self._combine(d_powers)
        level = self.at(rho)
        shift = level.means - self.plain.means
        half = (d_totals - shift * d_sizes[:, None] / 2)[:, :, None] * shift[:, None]
        return Moments(
            level.counts,
            d_sizes,
            (d_totals - shift * d_sizes[:, None]) / level.sizes[:, None],
            d_squares - half - half.transpose(0, 2, 1),
            self.cells.sums(self.counts * d_square / square) / 2,
        )

    def lag_products(self, combination: Floats, *, within: bool) -> Floats:
        _, cross, square = (self.products @ np.outer(combination, combination).ravel()).T
        cross = cross / 2
        if not within:
            level = self.cells.spread(self.plain.means @ combination)
            change, lag = combination @ self.sums
            cross = cross + level * change
            square = square + level * (2 * lag + level * self.weights)
        return self.cells.sums(np.stack([cross + square, square]) * (self.gaps == 1))


@dataclass(frozen=True, eq=False)
class RowSource:
    """Reduces the rows afresh for each ρ: the leaner way when only one or two are needed."""

    rows: Rows
    blocks: Ints | None = None
    _known: dict[float, Moments] = field(default_factory=dict, repr=False)

    def at(self, rho: float) -> Moments:
        if rho not in self._known:
            self._known.clear()
            self._known[rho] = self.rows.moments(rho, self.blocks)
        return self._known[rho]

    def lag_products(self, combination: Floats, *, within: bool) -> Floats:
        rows, layout = self.rows, self.rows.layout
        errors = combination @ rows.deviations
        if not within:
            errors += layout.spread(rows.means @ combination)
        lagged = np.roll(errors, 1) * (layout.gaps == 1)
        weighted = lagged if rows.weights is None else lagged * rows.weights
        return layout.sums(np.stack([weighted * errors, weighted * lagged]))

    def slopes(self, rho: float) -> Moments:
        return LaggedProducts.of(self.rows).slopes(rho)


@dataclass(frozen=True, eq=False)
class Reduced:
    """Moments whose rows are out of reach, and which so serve ρ = 0 alone."""

    moments: Moments

    def at(self, rho: float) -> Moments:
        assert rho == 0
        return self.moments

    def lag_products(self, combination: Floats, *, within: bool) -> Floats:
        raise Undetermined("ρ needs the rows. Fit without ar1")

    def slopes(self, rho: float) -> Moments:
        raise Undetermined("ρ needs the rows. Fit without ar1")


@dataclass(frozen=True, eq=False)
class Subset:
    """Some blocks of a source, optionally in other coordinates: what a refit sees."""

    source: Source
    blocks: Ints
    matrix: Floats | None = None

    def _restrict(self, moments: Moments) -> Moments:
        taken = moments.take(self.blocks)
        return taken if self.matrix is None else taken.mapped(self.matrix)

    def at(self, rho: float) -> Moments:
        return self._restrict(self.source.at(rho))

    def slopes(self, rho: float) -> Moments:
        return self._restrict(self.source.slopes(rho))

    def lag_products(self, combination: Floats, *, within: bool) -> Floats:
        full = combination if self.matrix is None else self.matrix @ combination
        return self.source.lag_products(full, within=within)[:, self.blocks]
