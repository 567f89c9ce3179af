"""White's covariances: B (Σ ω_t u_t² x_t x_t′) B, with ω = 1, n/df, 1/(1 − h) or 1/(1 − h)².

The leverage h counts the fixed effects, as a regression on explicit dummies would.
"""

import numpy as np

from ..arrays import Floats
from ..panel.fit import PanelFit, Whitened
from ..panel.layout import CHUNK
from .base import Covariance, sandwich


def white(fit: PanelFit, kind: int) -> Covariance:
    rows, df = fit.whitened(), fit.estimate.df_resid
    residuals = rows.residuals
    if kind == 1:
        residuals = residuals * np.sqrt(len(residuals) / df)
    elif kind > 1:
        left = 1 - leverage(fit, rows)
        # A row with a leverage of one is fitted exactly, and says nothing about the variance.
        residuals = residuals / np.where(left > 1e-10, left, np.inf) ** ((kind - 1) / 2)
    scores = rows.x * residuals
    return Covariance(sandwich(fit.estimate.bread, scores @ scores.T), df)


def leverage(fit: PanelFit, rows: Whitened) -> Floats:
    values: Floats = np.einsum("jt,jt->t", fit.estimate.bread @ rows.x, rows.x)
    if rows.dummy is not None:
        values += rows.dummy**2
    if fit.absorber is not None:
        entity = fit.rows.layout.entity
        size = max(1, 64 * CHUNK // int(fit.absorber.bounds[-1]))
        for first in range(0, len(values), size):
            part = np.arange(first, min(first + size, len(values)))
            basis = fit.absorber.orthonormal(part[:, None], entity[part])
            values[part] += (basis**2).sum(axis=(1, 2))
    return values
