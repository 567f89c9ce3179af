"""Expenditure shares under CES utility with subsistence levels γ, and their derivatives.

    s_it = x_it γ_i + θ_it (1 − Σ_j x_jt γ_j),    θ_it = ω_i p_it^(1−σ) / Σ_j ω_j p_jt^(1−σ),

where x_it = p_it / C_t is a price over total expenditure. Arrays are period × good.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats

# Keeps exp() finite however far a trial step throws σ.
_LEAST_POWER = -600.0


@dataclass(frozen=True, eq=False)
class Preferences:
    sigma: float
    weights: Floats
    subsistence: Floats

    @property
    def vector(self) -> Floats:
        return np.concatenate([[self.sigma], self.weights, self.subsistence])

    @classmethod
    def of(cls, vector: Floats) -> "Preferences":
        weights, subsistence = vector[1:].reshape(2, -1)
        return cls(float(vector[0]), weights / weights.sum(), subsistence)


@dataclass(frozen=True, eq=False)
class Budgets:
    log_prices: Floats
    costs: Floats
    """x: what a unit of each good costs, as a fraction of total expenditure."""


@dataclass(frozen=True, eq=False)
class Units:
    """Units in which each log price averages 0 and each x averages 1.

    The search runs in these, so its path is the same whatever the units of the data.
    """

    log_price: Floats
    cost: Floats

    @classmethod
    def of(cls, budgets: Budgets) -> "Units":
        return cls(budgets.log_prices.mean(axis=0), budgets.costs.mean(axis=0))

    def convert(self, budgets: Budgets) -> Budgets:
        return Budgets(budgets.log_prices - self.log_price, budgets.costs / self.cost)

    def restore(self, found: Preferences) -> Preferences:
        """The same preferences, for prices and quantities in the data's units."""
        with np.errstate(divide="ignore"):
            logs = np.log(found.weights) - (1 - found.sigma) * self.log_price
        weights = np.exp(logs - logs.max())
        return Preferences(found.sigma, weights / weights.sum(), found.subsistence / self.cost)


@dataclass(frozen=True, eq=False)
class Demand:
    preferences: Preferences
    budgets: Budgets

    @cached_property
    def _by_weight(self) -> Floats:
        """θ_it / ω_i, which is finite at ω_i = 0."""
        powers = (1 - self.preferences.sigma) * self.budgets.log_prices
        levels = np.exp(np.maximum(powers - powers.max(axis=1, keepdims=True), _LEAST_POWER))
        ratios: Floats = levels / (levels @ self.preferences.weights)[:, None]
        return ratios

    @cached_property
    def marginal(self) -> Floats:
        """θ: how a further unit of expenditure is spent."""
        return self._by_weight * self.preferences.weights

    @cached_property
    def spare(self) -> Floats:
        """The fraction of expenditure that is left once subsistence is paid for, as a column."""
        return (1 - self.budgets.costs @ self.preferences.subsistence)[:, None]

    @cached_property
    def shares(self) -> Floats:
        return self.budgets.costs * self.preferences.subsistence + self.marginal * self.spare

    @cached_property
    def _reallocation(self) -> Floats:
        """δ_ij − θ_it, as j × t × i."""
        return np.eye(self.marginal.shape[1])[:, None, :] - self.marginal

    def by_subsistence(self) -> Floats:
        """∂s_it/∂γ_j, as j × t × i. It does not depend on γ."""
        return self._reallocation * self.budgets.costs.T[:, :, None]

    def derivatives(self) -> Floats:
        """The derivatives in σ, each ω and each γ, as parameter × period × good."""
        logs, theta = self.budgets.log_prices, self.marginal
        by_sigma = self.spare * theta * ((theta * logs).sum(axis=1, keepdims=True) - logs)
        by_weights = self._reallocation * (self._by_weight * self.spare).T[:, :, None]
        return np.concatenate([by_sigma[None], by_weights, self.by_subsistence()])

    def income_elasticities(self) -> Floats:
        """θ_i / s_i, NaN where the share is not positive."""
        return self.marginal / np.where(self.shares > 0, self.shares, np.nan)

    def price_elasticities(self, compensated: bool) -> Floats:
        """∂ln c_i/∂ln p_j, as t × i × j, from Slutsky's equation."""
        substitution = self.marginal[:, None, :] - np.eye(self.marginal.shape[1])
        effects = self.preferences.sigma * self.spare[:, :, None] * substitution
        if not compensated:
            effects = effects - self.shares[:, None, :]
        return self.income_elasticities()[:, :, None] * effects
