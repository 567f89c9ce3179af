"""The fitted share equations of several sectors."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from econ.errors import DataError, nearest
from econ.panel.covariances import Cov
from econ.panel.result import RegressionResult
from econ.panel.summary import number


class UnknownSector(DataError, KeyError):
    __str__ = DataError.__str__


@dataclass(frozen=True, eq=False, repr=False)
class ShareSystem(Mapping[Hashable, RegressionResult]):
    """A result for each sector, and their figures side by side as sector × term frames."""

    _results: dict[Hashable, RegressionResult]
    factors: tuple[str, ...]
    """The terms that are logs of factors."""
    _sector_name: str
    _quadratic: bool

    def __getitem__(self, sector: Hashable) -> RegressionResult:
        if sector not in self._results:
            raise UnknownSector(f"There is no sector {sector!r}. {nearest(sector, self._results)}")
        return self._results[sector]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def _stack(self, figure: Callable[[RegressionResult], "pd.Series[Any]"]) -> pd.DataFrame:
        rows = [figure(result) for result in self._results.values()]
        frame = pd.concat(rows, axis=1, ignore_index=True, sort=False).T
        return frame.set_axis(pd.Index(list(self._results), name=self._sector_name))

    @property
    def params(self) -> pd.DataFrame:
        """The coefficients."""
        return self._stack(lambda result: result.params)

    @property
    def bse(self) -> pd.DataFrame:
        """Their standard errors."""
        return self._stack(lambda result: result.bse)

    @property
    def tvalues(self) -> pd.DataFrame:
        """Each coefficient over its standard error."""
        return self._stack(lambda result: result.tvalues)

    @property
    def pvalues(self) -> pd.DataFrame:
        """Two-sided p-values."""
        return self._stack(lambda result: result.pvalues)

    def standardized(self) -> pd.DataFrame:
        """Each slope times sd(log factor)/sd(share), over the sector's own sample."""
        return self._stack(lambda result: result.standardized())

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """Every sector's `tidy()`, stacked under a (sector, term) index."""
        parts = {sector: result.tidy(alpha) for sector, result in self._results.items()}
        return pd.concat(parts, names=[self._sector_name])

    def with_cov(self, cov: Cov) -> "ShareSystem":
        """The same fits with another covariance."""
        return replace(self, _results={s: result.with_cov(cov) for s, result in self.items()})

    def summary(self) -> str:
        """Each sector's coefficients, with their standard errors beneath."""
        rows = []
        for (sector, values), (_, errors) in zip(
            self.params.iterrows(), self.bse.iterrows(), strict=True
        ):
            rows.append(values.map(number).rename(sector))
            rows.append(errors.map(lambda error: f"({number(error)})".replace("()", "")).rename(""))
        first = next(iter(self._results.values()))
        title = f"Share equations for {len(self)} sectors: {first.model.lower()}"
        return "\n".join([title, pd.DataFrame(rows).to_string(), first.table_note()])

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        model = next(iter(self._results.values())).model.lower()
        return f"<Share equations, {model}: {len(self)} sectors on {', '.join(self.factors)}>"

    def _repr_html_(self) -> str:
        from econ.tables import table

        return table(self).to_html()
