"""A fitted panel: the rows beside their estimate, and what follows from the two.

effect_c = m_c′e  (fixed),    (γ²_c / τ_c) m_c′e  (the BLUP),    with e = (−β, 1).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from . import prais
from .absorb import Absorber
from .estimate import Estimate, Specification, estimate
from .instrumental import first_stage
from .moments import Source
from .rows import Rows, Transformed
from .sources import LaggedProducts, RowSource


@dataclass(frozen=True, eq=False)
class Whitened:
    """Regressors and residuals whose errors, under the model, are uncorrelated and alike."""

    x: Floats
    residuals: Floats
    dummy: Floats | None
    """The fixed effects' column, of unit length within each entity, which x and u are free of."""

    def scores(self) -> Floats:
        return self.x * self.residuals


@dataclass(frozen=True, eq=False)
class PanelFit:
    rows: Rows
    spec: Specification
    estimate: Estimate
    absorber: Absorber | None = None

    @classmethod
    def of(cls, rows: Rows, spec: Specification, absorber: Absorber | None = None) -> "PanelFit":
        source: Source
        if spec.rho in ("joint", "iterated"):
            source = LaggedProducts.of(rows, by_entity=spec.variance_by_entity)
        else:
            entities = np.arange(rows.layout.n_entities)
            source = RowSource(rows, entities if spec.variance_by_entity else None)
        return cls(rows, spec, estimate(source, spec), absorber)

    def refitted(self, **changes: object) -> "PanelFit":
        return PanelFit.of(self.rows, replace(self.spec, **changes), self.absorber)  # type: ignore[arg-type]

    def parts(self) -> Iterator[tuple[slice, "PanelFit"]]:
        """This fit on a few entities at a time. A first stage needs all of them at once."""
        if self.spec.n_instruments:
            yield slice(None), self
            return
        for entities, rows in self.rows.parts():
            yield entities, PanelFit(rows, self.spec, self.estimate.on(entities))

    @property
    def combination(self) -> Floats:
        return np.concatenate([np.zeros(self.spec.n_instruments), -self.estimate.beta, [1.0]])

    @cached_property
    def errors(self) -> Rows:
        """y − Xβ, the entities' effects still in it."""
        rows, combination = self.rows, self.combination
        deviations, means = combination @ rows.deviations, rows.means @ combination
        return replace(rows, deviations=deviations[None], means=means[:, None])

    def effects(self) -> Floats:
        if self.spec.effects == "none":
            return np.zeros(self.rows.layout.n_entities)
        errors = self.errors.transformed(self.estimate.rho.value)
        return self.estimate.effects(errors.means[:, 0], errors.sizes)

    def residuals(self) -> Floats:
        """y − Xβ less the effects, on the scale of the data."""
        errors = self.errors
        residuals: Floats = errors.deviations[0]
        return residuals + errors.layout.spread(errors.means[:, 0] - self.effects())

    def _factors(self, sizes: Floats) -> tuple[Floats | None, Floats | None]:
        """What whitening multiplies each entity's within and between parts by; None for 1 and 0."""
        within = None
        if not self.spec.closed_form:
            within = np.broadcast_to(self.estimate.residual_variance**-0.5, sizes.shape)
        if self.spec.fixed:
            return within, None
        if self.spec.random:
            return within, (sizes * self.estimate.totals(sizes)) ** -0.5
        return within, np.ones_like(sizes)

    def whiten(self, rows: Rows) -> tuple[Floats, Transformed]:
        """Ω^(−1/2) times any columns on this fit's rows, with fixed effects projected out."""
        moved, layout = rows.transformed(self.estimate.rho.value), rows.layout
        within, between = self._factors(moved.sizes)
        if within is None and between is None:
            return moved.within, moved
        shared = moved.within is rows.deviations
        columns = np.empty_like(moved.within) if shared else moved.within
        factor = 1.0 if within is None else layout.spread(within)
        for column, source, mean in zip(columns, moved.within, moved.means.T, strict=True):
            np.multiply(source, factor, out=column)
            if between is not None:
                level = layout.spread(mean * between)
                column += level if moved.dummy is None else level * moved.dummy
        return columns, moved

    def whitened(self) -> Whitened:
        columns, moved = self.whiten(self.rows)
        x, z = columns[:-1], self.spec.n_instruments
        if z:
            x = first_stage(columns @ columns.T, z)[:, :-1].T @ columns[:z]
        dummy = None
        if self.spec.fixed:
            dummy = self.rows.layout.spread(moved.sizes**-0.5)
            dummy = dummy if moved.dummy is None else dummy * moved.dummy
        return Whitened(x, self.combination @ columns, dummy)

    @property
    def spherical(self) -> bool:
        """Whether Ω_c is a multiple of the identity for every entity."""
        return not (self.spec.random or self.estimate.rho.value or self.rows.weights is not None)

    def covariance_roots(self, entities: Ints, rows: Ints) -> Floats:
        """R_c with R_c R_c′ ∝ Ω_c, the inverse of the whitening, for equally long entities."""
        carried, factor = (part[rows][:, None] for part in self._transform_coefficients)
        identity = np.tile(np.eye(rows.shape[1]), (len(rows), 1, 1))
        matrix = prais.transform(identity, carried, factor).transpose(0, 2, 1)
        if self.spec.random:
            dummy = matrix.sum(axis=2, keepdims=True)
            sizes = (dummy**2).sum(axis=1, keepdims=True)
            ratio = self.estimate.effect_variance / self.estimate.residual_variance
            ratio = np.broadcast_to(ratio, self.rows.layout.n_entities)[entities, None, None]
            theta = 1 - (1 + sizes * ratio) ** -0.5
            matrix = matrix - theta / sizes * dummy @ (dummy.transpose(0, 2, 1) @ matrix)
        return np.asarray(np.linalg.inv(matrix), dtype=float)

    @cached_property
    def _transform_coefficients(self) -> tuple[Floats, Floats]:
        return self.rows.transform_coefficients(self.estimate.rho.value)

    def log_densities(self) -> Floats:
        """Each row's term of the ML log-likelihood, an entity's random effect on its first row."""
        layout, variance = self.rows.layout, self.estimate.residual_variance
        (errors,), moved = self.whiten(self.errors)
        squares = errors**2
        if self.spec.closed_form:
            variance = np.array([squares.mean()])
            squares /= variance
        variance = np.broadcast_to(variance, layout.n_entities)
        deviance = layout.spread(np.log(2 * np.pi * variance)) + squares
        if self.spec.random:
            deviance[layout.starts] += np.log(
                moved.sizes * self.estimate.totals(moved.sizes) / variance
            )
        return np.asarray(np.log(self._transform_coefficients[1]) - deviance / 2)
