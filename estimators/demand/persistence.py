"""The autocorrelation and size of a share system's errors, from its residuals.

Residuals are (I − QQ′) e, where Q spans the shares' derivatives. With trending data the fit takes
up much of e's slow movement, so they are smaller and less persistent than e. If e has the
covariance Ω = R(ρ) ⊗ Σ, where R is that of an AR(1), and L is the symmetric lag, they have

    E Σ ê_t² = tr Ω − tr Q′ΩQ,    E Σ ê_t ê_{t−1} = tr LΩ − 2 tr Q′LΩQ + tr Q′LQ Q′ΩQ.

ρ is the value at which the ratio of these is the one observed.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

_GRID = np.linspace(-0.9, 0.98, 48)


@dataclass(frozen=True)
class Persistence:
    rho: float
    inflation: float
    """The errors' standard deviation over the residuals'."""


def persistence(residuals: Floats, derivatives: Floats) -> Persistence:
    """`residuals` are period × good, and `derivatives` parameter × period × good."""
    from scipy.signal import lfilter

    periods, covariance = len(residuals), residuals.T @ residuals
    if not covariance.any():
        return Persistence(0.0, 1.0)
    basis = np.linalg.qr(derivatives.reshape(len(derivatives), -1).T)[0].T
    axes = basis.reshape(derivatives.shape)
    lagged = np.zeros_like(axes)
    lagged[:, 1:] += axes[:, :-1] / 2
    lagged[:, :-1] += axes[:, 1:] / 2
    lags, mixed = lagged.reshape(basis.shape), axes @ covariance / np.trace(covariance)

    def expected(rho: float) -> tuple[float, float]:
        forward = lfilter([1.0], [1.0, -rho], mixed, axis=1)
        backward = lfilter([1.0], [1.0, -rho], mixed[:, ::-1], axis=1)[:, ::-1]
        spread = (forward + backward - mixed).reshape(basis.shape)
        inner = basis @ spread.T
        squares = periods - np.trace(inner)
        products = (periods - 1) * rho - 2 * (lags * spread).sum() + (basis @ lags.T * inner).sum()
        return products / squares, np.sqrt(periods / squares)

    ratios, inflations = np.array([expected(rho) for rho in _GRID]).T
    observed = (residuals[1:] * residuals[:-1]).sum() / np.trace(covariance)
    rho = np.interp(observed, np.maximum.accumulate(ratios), _GRID)
    return Persistence(float(rho), float(np.interp(rho, _GRID, inflations)))
