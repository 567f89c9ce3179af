"""R²: 1 − RSS/TSS on the whitened rows, and Stata's squared correlations of Xβ with y."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .fit import PanelFit
from .layout import Layout
from .rows import Rows


@dataclass(frozen=True)
class Correlations:
    within: float
    between: float
    overall: float


def rsquared(fit: PanelFit, y: Floats, *, centred: bool, dummies: Floats | None = None) -> float:
    """The share explained of what the fixed effects, or else a constant, leave of whitened y.

    `dummies` are further effects that entered the fit as columns.
    """
    layout, weights = fit.rows.layout, fit.rows.weights
    base = np.ones((int(centred and not fit.spec.fixed), len(y))) if dummies is None else dummies
    rows = Rows.split(np.vstack([base, y]), layout, weights)
    if fit.absorber is not None:
        fit.absorber.sweep(rows.deviations)
    columns = fit.whiten(rows)[0]
    total = columns[-1] - np.linalg.lstsq(columns[:-1].T, columns[-1])[0] @ columns[:-1]
    if total @ total <= 1e-26 * (columns[-1] @ columns[-1]):
        return np.nan
    residuals = fit.whiten(fit.errors)[0][0]
    return float(1 - residuals @ residuals / (total @ total))


def correlations(y: Floats, index: Floats, layout: Layout, weights: Floats | None) -> Correlations:
    """Of deviations from entity means, of those means (each entity once), and of the levels."""
    pair = np.stack([y, index])
    means = layout.means(pair, weights)
    size = (pair**2).mean(axis=1)
    return Correlations(
        _squared(pair - layout.spread(means), weights, size),
        _squared(means, None, size),
        _squared(pair, weights, size),
    )


def _squared(pair: Floats, weights: Floats | None, size: Floats) -> float:
    matrix = np.cov(pair, aweights=weights, ddof=0)
    if (matrix.diagonal() <= 1e-26 * size).any():
        return np.nan
    return float(matrix[0, 1] ** 2 / (matrix[0, 0] * matrix[1, 1]))
