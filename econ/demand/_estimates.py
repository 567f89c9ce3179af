"""What tables, comparisons and summaries read from a demand system."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from econ.errors import OptionError
from econ.estimators.arrays import Floats
from econ.panel.compare import Likelihood
from econ.panel.summary import Summary, number

from ._fit import Fit
from ._intervals import Intervals


@dataclass(frozen=True, eq=False, repr=False)
class DemandEstimates:
    """Standard errors, intervals and p-values come from a bootstrap that is run at first use."""

    _fit: Fit
    _intervals: Intervals

    def _series(self, values: Floats, name: str) -> "pd.Series[float]":
        return pd.Series(values, self._fit.terms[self._fit.shown], name=name)

    def _if_estimated(self, values: Floats) -> Floats:
        fixed = (np.arange(len(values)) == 0) & (self._fit.problem.sigma is not None)
        return np.where(fixed, np.nan, values)

    @property
    def method(self) -> str:
        """Either "minimum-distance" or "ml"."""
        return "ml" if self._fit.problem.likelihood else "minimum-distance"

    @property
    def converged(self) -> bool:
        """False if the fit only improves as some parameter grows without limit."""
        return self._fit.minimum.converged

    @property
    def nobs(self) -> int:
        """The number of periods."""
        return len(self._fit.sample.periods)

    @property
    def loss(self) -> float:
        """The square root of the sum of squared errors in the shares of all goods and periods."""
        return float(np.linalg.norm(self._fit.errors))

    @property
    def params(self) -> "pd.Series[float]":
        """The terms sigma, weight[good] and, unless it is held at zero, subsistence[good]."""
        return self._series(self._fit.preferences.vector[self._fit.shown], "params")

    @property
    def draws(self) -> pd.DataFrame:
        """The bootstrap's estimates, draw × term."""
        return pd.DataFrame(self._intervals.draws, columns=self.params.index, copy=True)

    @property
    def block(self) -> int:
        """The number of periods in each of the bootstrap's blocks."""
        return self._intervals.block

    @property
    def bse(self) -> "pd.Series[float]":
        """The draws' standard deviations. NaN for a σ that was fixed."""
        return self._series(self._if_estimated(self._intervals.draws.std(axis=0, ddof=1)), "bse")

    @property
    def tvalues(self) -> "pd.Series[float]":
        """Each estimate over its standard error."""
        errors = self.bse
        return (self.params / errors.where(errors > 0)).rename("tvalues")

    @property
    def pvalues(self) -> "pd.Series[float]":
        """Twice the share of draws on the far side of zero, so that they agree with `conf_int`."""
        draws = self._intervals.draws
        beyond = np.minimum((draws <= 0).sum(axis=0), (draws >= 0).sum(axis=0))
        chances = np.minimum(2 * (1 + beyond) / (1 + len(draws)), 1)
        return self._series(self._if_estimated(chances), "pvalues")

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The draws' percentiles at the level 1 − alpha, in the columns "lower" and "upper"."""
        if not 0 < alpha < 1:
            raise OptionError(
                f"alpha={alpha!r} must lie between 0 and 1: 0.05 gives 95% intervals."
            )
        ends = np.quantile(self._intervals.draws, [alpha / 2, 1 - alpha / 2], 0, method="weibull")
        lower, upper = map(self._if_estimated, ends)
        return pd.DataFrame({"lower": lower, "upper": upper}, self.params.index)

    def cov_params(self) -> pd.DataFrame:
        """The draws' covariance. It is singular, since the weights sum to one."""
        return self.draws.cov()

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """A row for each term: estimate, std_error, statistic, pvalue, lower and upper."""
        columns = {"estimate": self.params, "std_error": self.bse, "statistic": self.tvalues}
        frame = pd.DataFrame({**columns, "pvalue": self.pvalues}).join(self.conf_int(alpha))
        return frame.rename_axis("term")

    @property
    def n_params(self) -> int:
        """The free parameters, and those of the errors' covariance."""
        goods = len(self._fit.sample.goods)
        return self._fit.problem.n_free + goods * (goods - 1) // 2

    @property
    def llf(self) -> float:
        """The maximised log-likelihood. After minimum distance it is that of a refit."""
        return self._fit.by_likelihood.log_likelihood()

    @property
    def aic(self) -> float:
        """−2 llf + 2p."""
        return -2 * self.llf + 2 * self.n_params

    @property
    def bic(self) -> float:
        """−2 llf + p ln(periods)."""
        return -2 * self.llf + self.n_params * float(np.log(self.nobs))

    def _likelihood(self) -> Likelihood:
        sample = self._fit.sample
        return Likelihood(self.llf, self.n_params, self.nobs, sample.shares, sample.periods)

    def table_rows(self) -> dict[str, object]:
        """The rows at the foot of `econ.table`."""
        costly = {name: lambda name=name: getattr(self, name) for name in ("llf", "aic", "bic")}
        return {"nobs": self.nobs, "Loss": self.loss, **costly}

    def table_note(self) -> str:
        """Where the standard errors come from, with the caveat on trending series."""
        return self._intervals.note

    def summary(self) -> Summary:
        """The estimates with their bootstrap intervals, for a terminal or a notebook."""
        columns = self.tidy()[["estimate", "std_error", "lower", "upper"]]
        headings = ("", "Estimate", "Std. error", "[2.5%", "97.5%]")
        notes = [f"{self.table_note()} The block length is {self.block}."]
        return self._summary(headings, columns, notes)

    def _summary(self, headings: tuple[str, ...], frame: pd.DataFrame, notes: list[str]) -> Summary:
        problem, periods = self._fit.problem, self._fit.sample.periods
        facts = {
            "Method": "Maximum likelihood" if problem.likelihood else "Minimum distance",
            "Periods": f"{self.nobs:,}, from {periods[0]} to {periods[-1]}",
            "Loss": number(self.loss),
        }
        terms = self._fit.terms[: 1 + len(self._fit.sample.goods)]
        bound = [term for term in terms if self.params[term] == 0]
        if problem.sigma is not None:
            facts["Fixed"], bound = "sigma", [term for term in bound if term != "sigma"]
        if bound:
            facts["At the bound"] = ", ".join(bound)
        if not self.converged:
            facts["Converged"] = "No"
        lines = [headings, *((term, *map(number, row)) for term, *row in frame.itertuples())]
        return Summary.of_cells(self._title, facts, lines, notes)

    @property
    def _title(self) -> str:
        problem = self._fit.problem
        if not problem.has_subsistence.any():
            names: dict[float | None, str] = {0: "Leontief", 1: "Cobb–Douglas"}
            return f"{names.get(problem.sigma, 'Homothetic CES')} demand"
        return "Stone–Geary demand" if problem.sigma == 1 else "CES demand with subsistence"

    def _brief(self) -> Summary:
        return self._summary(
            ("", "Estimate"), self.params.to_frame(), ["summary() adds intervals."]
        )

    def __str__(self) -> str:
        return str(self._brief())

    def _repr_html_(self) -> str:
        return self._brief()._repr_html_()

    def __repr__(self) -> str:
        size = f"{len(self._fit.sample.goods)} goods, {self.nobs:,} periods"
        return (
            f"<{self._title}: {size}, σ = {self._fit.preferences.sigma:.3g}, loss {self.loss:.3g}>"
        )
