"""The whole estimate again on some of the entities: ρ, the variances and β."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from .components import Start
from .estimate import Specification, estimate
from .fit import PanelFit
from .instrumental import projected
from .least_squares import SINGULAR, solve
from .moments import Source
from .sources import LaggedProducts, RowSource, Subset


@dataclass(frozen=True, eq=False)
class Refit:
    beta: Floats
    lost: Floats
    """Directions of β, as columns, that this sample does not determine."""
    converged: bool


@dataclass(frozen=True, eq=False)
class Refitter:
    """Refits on blocks of entities, from cross-products that are formed once."""

    spec: Specification
    start: Start | None
    blocks: Ints
    source: Source | PanelFit
    """Moments by block, or the fit itself where absorbed effects tie the entities together."""
    metric: Floats
    """K with K′ X′X K = I in the full sample, by which a refit's loss of rank is judged."""

    @classmethod
    def of(cls, fit: PanelFit, blocks: Ints) -> "Refitter":
        spec, rows = fit.spec, fit.rows
        source: Source | PanelFit
        if fit.absorber is not None:
            source = fit
        elif spec.estimates_rho:
            source = LaggedProducts.of(rows, by_entity=True)
        else:
            source = RowSource(rows, np.arange(len(blocks)) if spec.variance_by_entity else blocks)
        gram = projected(rows.moments(0.0).gram(between=not spec.fixed), spec.n_instruments)
        return cls(spec, fit.estimate.start, blocks, source, solve(gram).root)

    def __call__(self, chosen: Ints) -> Refit:
        """Refit on the chosen blocks, which may repeat if each entity is a block."""
        spec, by_block = self.spec, self.blocks.max() + 1 == len(self.blocks)
        entities = chosen if by_block else np.flatnonzero(np.isin(self.blocks, chosen))
        if isinstance(self.source, PanelFit):
            assert self.source.absorber is not None
            rows = self.source.rows.take(entities)
            absorber = self.source.absorber.take(entities, rows.layout, rows.weights)
            absorber.sweep(rows.deviations)
            spec = replace(spec, n_absorbed=absorber.rank)
            pooled = np.zeros(len(entities), dtype=np.intp)
            subset = Subset(RowSource(rows, pooled), pooled[:1])
        else:
            by_entity = spec.estimates_rho or spec.variance_by_entity
            subset = Subset(self.source, entities if by_entity else chosen)

        known = spec.rho if isinstance(spec.rho, float) else 0.0
        z = spec.n_instruments
        gram = projected(subset.at(known).gram(between=not spec.fixed), z)[:-1, :-1]
        values, vectors = np.linalg.eigh(self.metric.T @ gram @ self.metric)
        live = values > SINGULAR
        kept, lost = self.metric @ vectors[:, live], self.metric @ vectors[:, ~live]
        if not live.all():
            matrix = np.zeros((z + len(kept) + 1, z + kept.shape[1] + 1))
            matrix[:z, :z], matrix[z:-1, z:-1], matrix[-1, -1] = np.eye(z), kept, 1.0
            subset = replace(subset, matrix=matrix)
        found = estimate(subset, spec, self._start(entities))
        return Refit(found.beta if live.all() else kept @ found.beta, lost, found.converged)

    def _start(self, entities: Ints) -> Start | None:
        start = self.start
        # With many maxima, a refit that began at the full sample's would stay in its basin.
        if start is None or self.spec.effect_variance_by_entity:
            return None
        if len(start.residual) > 1:
            return replace(start, residual=start.residual[entities])
        return start
