"""Clustered covariances: G/(G − 1) · (n − 1)/(n − k) · B (Σ_g s_g s_g′) B, with s_g = X_g′u_g.

k counts the coefficients and the fixed effects, those nested in the clusters as one. Several
dimensions combine by inclusion and exclusion (Cameron, Gelbach and Miller), each term with its G.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..arrays import Floats, Ints
from ..panel.absorb import Absorber
from ..panel.fit import PanelFit
from ..panel.layout import Layout
from .base import Covariance, sandwich


def stata_factor(n_clusters: int, n_rows: int, n_parameters: int) -> float:
    return n_clusters / (n_clusters - 1) * (n_rows - 1) / (n_rows - n_parameters)


def by_entity(fit: PanelFit, *, corrected: bool) -> Covariance:
    layout = fit.rows.layout
    meat = np.zeros_like(fit.estimate.bread)
    for _, part in fit.parts():
        scores = part.rows.layout.sums(part.whitened().scores())
        meat += scores @ scores.T
    matrix = sandwich(fit.estimate.bread, meat)
    if corrected:
        counted = _counted(fit, [layout.entity] if fit.absorber else None)
        matrix *= stata_factor(layout.n_entities, layout.n_rows, counted)
    return Covariance(matrix, layout.n_entities - 1)


def by_groups(fit: PanelFit, dimensions: Sequence[Ints]) -> Covariance:
    rows, k = fit.whitened(), len(fit.estimate.beta)
    counted, meat = _counted(fit, dimensions), np.zeros((k, k))
    for size in range(1, len(dimensions) + 1):
        for first, *others in combinations(dimensions, size):
            groups = first
            for codes in others:
                groups = np.unique(groups * (codes.max() + 1) + codes, return_inverse=True)[1]
            scores = np.array([np.bincount(groups, x * rows.residuals) for x in rows.x], ndmin=2)
            factor = stata_factor(int(groups.max()) + 1, len(groups), counted)
            meat += (-1) ** (size + 1) * factor * (scores @ scores.T)
    fewest = min(int(codes.max()) + 1 for codes in dimensions)
    return Covariance(sandwich(fit.estimate.bread, meat), fewest - 1)


def without_negative_part(covariance: Covariance, bread: Floats) -> Covariance:
    """Zero the negative eigenvalues, in the bread's metric so that units do not matter."""
    root = np.linalg.cholesky(bread)
    inverse = np.linalg.inv(root)
    values, vectors = np.linalg.eigh(inverse @ covariance.matrix @ inverse.T)
    half = root @ vectors * np.sqrt(np.maximum(values, 0))
    return Covariance(half @ half.T, covariance.df)


def nested(factor: Ints, clusters: Ints) -> bool:
    """Whether every level of the factor lies in one cluster."""
    home = np.empty(factor.max() + 1, dtype=np.intp)
    home[factor] = clusters
    return bool((home[factor] == clusters).all())


def _counted(fit: PanelFit, dimensions: Sequence[Ints] | None) -> int:
    """Stata's k. None stands for clusters by entity with no further effects."""
    layout = fit.rows.layout
    k = layout.n_rows - fit.estimate.df_resid
    if not fit.spec.fixed:
        return k
    if dimensions is None:
        return k - layout.n_entities + 1
    factors = [layout.entity, *(fit.absorber.factors if fit.absorber else ())]
    inside = [codes for codes in factors if any(nested(codes, way) for way in dimensions)]
    if not inside:
        return k
    rank = int(inside[0].max()) + 1
    if len(inside) > 1:
        order = np.argsort(inside[0], kind="stable")
        others = tuple(codes[order] for codes in inside[1:])
        rank += Absorber(Layout(np.bincount(inside[0])), others).rank
    return k - rank + 1
