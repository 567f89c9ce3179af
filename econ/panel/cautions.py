"""What a user must be told about a fit. Each caution is a warning, and a note in the summary."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from econ.errors import ConvergenceWarning, DataWarning, EconWarning, InferenceWarning, listing
from econ.estimators.panel.autocorrelation import LIMIT
from econ.estimators.panel.basis import Basis
from econ.estimators.panel.components import SHORTEST
from econ.estimators.panel.estimate import Estimate, Specification

Caution = tuple[str, type[EconWarning] | None]
"""A message, and the kind of warning; None for a note that needs no warning."""


def omitted_terms(terms: Sequence[str], basis: Basis, spec: Specification) -> dict[str, str]:
    effects = " or the effects" if spec.fixed else ""
    absorbed = "absorbed by the effects" if spec.fixed else "collinear: it is zero in every row"
    return {
        term: absorbed if empty else f"collinear with earlier terms{effects}"
        for term, empty, collinear in zip(terms, basis.absorbed, basis.collinear, strict=True)
        if empty or collinear
    }


def cautions(
    found: Estimate,
    spec: Specification,
    omitted: Mapping[str, str],
    entities: "pd.Index[Any] | None",
    counts: "np.ndarray[Any, Any]",
) -> Iterator[Caution]:
    for reason in dict.fromkeys(omitted.values()):
        terms = listing(term for term, why in omitted.items() if why == reason)
        yield f"Omitted {terms}: {reason}. Drop such terms from the formula.", DataWarning
    if not found.converged:
        yield (
            "THE FIT DID NOT CONVERGE, so do not rely on these numbers. Use common variances, "
            "or fix ρ with ar1=<number>.",
            ConvergenceWarning,
        )
    if spec.estimates_rho and abs(found.rho.unbounded) >= LIMIT:
        yield (
            f"The estimate of rho, ρ = {found.rho.unbounded:.4f}, is not stationary and was held "
            f"at {found.rho.value}. The errors trend: add a trend, use econ.first_difference, or "
            "fix ρ with ar1=<number>.",
            InferenceWarning,
        )
    if entities is not None and len(found.residual_variance) > 1:
        yield from _entity_variances(found, entities, counts)
    if found.negative_variance is not None:
        yield (
            f"The Swamy–Arora effect variance is negative ({found.negative_variance:.4g}) and was "
            'set to zero, which is pooled least squares. Compare method="reml".',
            InferenceWarning,
        )
    elif spec.random and not found.effect_variance.any():
        yield (
            "The effect variance is zero, a valid optimum: the entities differ no more than "
            "chance implies, and the estimates are those of a pooled regression.",
            InferenceWarning,
        )
    elif spec.random and (zeros := int((found.effect_variance == 0).sum())):
        yield f"The effect variance is zero for {zeros} of {len(counts)} entities.", None


def _entity_variances(
    found: Estimate, entities: "pd.Index[Any]", counts: "np.ndarray[Any, Any]"
) -> Iterator[Caution]:
    short, rule = counts < SHORTEST, "so the common model's residual variance is used for them"
    if short.any():
        yield (
            f"Entities {listing(entities[short])} have fewer than {SHORTEST} rows, too short for "
            f'a variance of their own, {rule}. Drop them, or use variance="common".',
            DataWarning,
        )
    if (exact := found.held & ~short).any():
        yield (
            f"The regressors can fit entities {listing(entities[exact])} exactly, {rule}. "
            'Drop them, or use variance="common".',
            DataWarning,
        )
    if (tiny := found.residual_variance < 1e-7 * found.residual_variance.mean()).any():
        yield (
            f"The residual variance of {listing(entities[tiny])} is almost zero, so the estimates "
            'rest on those entities. Compare variance="common".',
            InferenceWarning,
        )
