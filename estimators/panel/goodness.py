"""R²: 1 − RSS/TSS on the whitened rows, and Stata's squared correlations of Xβ with y."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .fit import PanelFit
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


def correlations(within: Floats, means: Floats, sizes: Floats) -> Correlations:
    """From the 2 × 2 within cross-products of (y, Xβ) and their entity means.

    Of deviations from entity means, of those means (each entity once), and of the levels.
    """
    floor = 1e-26 * (within.diagonal() + sizes @ means**2)

    def squared(matrix: Floats) -> float:
        if (matrix.diagonal() <= floor).any():
            return np.nan
        return float(matrix[0, 1] ** 2 / (matrix[0, 0] * matrix[1, 1]))

    between = np.cov(means.T, ddof=0) * sizes.sum()
    overall = within + np.cov(means.T, aweights=sizes, ddof=0) * sizes.sum()
    return Correlations(squared(within), squared(between), squared(overall))
