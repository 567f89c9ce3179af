"""A result's formula fitted again as another model, on the same rows."""

from dataclasses import replace

import numpy as np

from econ.errors import OptionError, collected
from econ.estimators.panel.estimate import Specification
from econ.panel.covariances import resolve
from econ.panel.design import INTERCEPT, build
from econ.panel.fitting import fit_design
from econ.panel.result import RegressionResult, finish
from econ.panel.transforms import Transform, unchanged


def require_panel(result: object, test: str, *, instruments: bool = False) -> RegressionResult:
    """The result, if it is a regression with an entity that the test applies to."""
    if not isinstance(result, RegressionResult):
        raise OptionError(
            f"{test} takes a regression fitted in memory, not a {type(result).__name__}. "
            'For a share system, pass one sector: system["Food"].'
        )
    if len(result._model.sample.require_entity(f"{test} needs a fit with")) < 2:
        raise OptionError(f"{test} needs at least two entities. Fit it to the whole panel.")
    if result._model.endogenous and not instruments:
        raise OptionError(
            f"{test} assumes exogenous regressors. Apply it to a fit without instruments."
        )
    return result


def variant(
    result: RegressionResult,
    spec: Specification,
    transform: Transform = unchanged,
    *,
    absorb: bool = True,
    cov: str = "classical",
) -> RegressionResult:
    """Any model without fixed effects gets an intercept. The variant's warnings are not given."""
    request = result._request
    design = build(request.formula, *request.prepare(), fixed=True)
    if not spec.fixed:
        columns = np.vstack([np.ones(design.columns.shape[1]), design.columns])
        design = replace(design, columns=columns, terms=(INTERCEPT, *design.terms))
    factors = request.absorb if absorb and spec.fixed else ()
    request = replace(request, spec=spec, transform=transform, absorb=factors)
    with collected():
        return finish(request, fit_design(request, transform(design)), resolve(cov))


def plain(result: RegressionResult, *, fixed: bool) -> RegressionResult:
    """Fixed effects or pooled least squares, with one variance and the result's own ρ."""
    spec = Specification("fixed" if fixed else "none", "reml", rho=result.rho or 0.0)
    return variant(result, spec)
