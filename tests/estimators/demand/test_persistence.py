import numpy as np
import pytest

from econ.estimators.demand.persistence import persistence


def test_the_errors_persistence_is_recovered_from_detrended_residuals():
    periods, rho, random = 60, 0.7, np.random.default_rng(0)
    time = np.arange(periods)
    root = np.linalg.cholesky(rho ** abs(time[:, None] - time))
    trends = np.vander(time / periods, 4).T
    derivatives = np.einsum("pt,gh->pgth", trends, np.eye(3)).reshape(12, periods, 3)
    found, raw = [], []
    for _ in range(60):
        errors = root @ random.normal(size=(periods, 3))
        residuals = errors - trends.T @ np.linalg.lstsq(trends.T, errors)[0]
        estimate = persistence(residuals, derivatives)
        found.append([estimate.rho, estimate.inflation * residuals.std()])
        raw.append((residuals[1:] * residuals[:-1]).sum() / (residuals**2).sum())
    assert np.median(found, axis=0) == pytest.approx([rho, 1], abs=0.05)
    assert np.median(raw) < rho - 0.1
