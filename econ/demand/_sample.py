"""Expenditure and prices, checked and lined up by period and good."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from econ.accounts._inputs import (
    Index,
    aligned,
    as_frame,
    complete,
    refuse_cells,
    require_periods_in_rows,
    warn_of_total,
)
from econ.errors import DataError, listing
from econ.estimators.arrays import Floats, Ints
from econ.estimators.demand.ces import Budgets
from econ.panel.calendar import read_calendar


@dataclass(frozen=True, eq=False)
class Sample:
    """The arrays are in time order. `order` says which of the caller's rows each came from."""

    periods: Index
    goods: Index
    order: Ints
    expenditure: Floats
    prices: Floats

    @property
    def total(self) -> Floats:
        totals: Floats = self.expenditure.sum(axis=1, keepdims=True)
        return totals

    @property
    def shares(self) -> Floats:
        return self.expenditure / self.total

    @property
    def budgets(self) -> Budgets:
        return Budgets(np.log(self.prices), self.prices / self.total)

    def frame(self, values: Floats) -> pd.DataFrame:
        """Period × good, with the rows in the caller's order."""
        back = np.argsort(self.order)
        return pd.DataFrame(values[back], self.periods[back], self.goods.copy())


def read_sample(expenditure: object, prices: object) -> Sample:
    spent = as_frame(expenditure, "the expenditure")
    require_periods_in_rows(spent, "the expenditure")
    if spent.shape[1] < 2:
        raise DataError("A demand system needs two goods or more. Give a column for each.")
    priced = positive(
        aligned(as_frame(prices, "the prices"), spent, "the prices", "the expenditure")
    )
    values = complete(spent, "the expenditure").to_numpy()
    refuse_cells(spent, values < 0, "Expenditure is negative", "Merge that good with another.")
    for unused, kind in (
        (spent.index[~np.any(values, axis=1)], "in"),
        (spent.columns[~np.any(values, axis=0)], "on"),
    ):
        if len(unused):
            raise DataError(f"Nothing is spent {kind} {listing(unused)}. Mend or drop it.")
    warn_of_total(spent)
    order = _time_order(spent.index)
    return Sample(
        spent.index[order], spent.columns.copy(), order, values[order], priced.to_numpy()[order]
    )


def positive(prices: pd.DataFrame) -> pd.DataFrame:
    refuse_cells(
        prices,
        complete(prices, "the prices").to_numpy() <= 0,
        "A price is not positive",
        "Give price levels or indexes, not their logs or changes.",
    )
    return prices


def _time_order(periods: Index) -> Ints:
    calendar = read_calendar(periods)
    order = np.argsort(calendar.ticks, kind="stable")
    steps, ordered = np.diff(calendar.ticks[order]) // calendar.stride, periods[order]
    if not steps.all():
        raise DataError(f"The period {listing(ordered[1:][steps == 0])} is repeated. Keep one.")
    if len(gaps := np.flatnonzero(steps > 1)):
        named = [_gap(ordered[at], ordered[at + 1], int(steps[at])) for at in gaps[:5]]
        more = f" and in {len(gaps) - 5:,} more places" if len(gaps) > 5 else ""
        raise DataError(
            f"Periods are missing: {', '.join(named)}{more}. Supply them, or shorten the span. To "
            "treat the rows as consecutive, call reset_index(drop=True) on both tables."
        )
    return order


def _gap(before: object, after: object, steps: int) -> str:
    if isinstance(before, pd.Period) and isinstance(after, pd.Period):
        step = (after.ordinal - before.ordinal) // steps
        first, last = str(before + step), str(after - step)
    else:
        years = [str(label).strip().removesuffix(".0") for label in (before, after)]
        if not all(year.isdigit() and len(year) <= 4 for year in years):
            return "between {} and {}".format(*(y.removesuffix(" 00:00:00") for y in years))
        step = (int(years[1]) - int(years[0])) // steps
        first, last = str(int(years[0]) + step), str(int(years[1]) - step)
    return first if first == last else f"{first} to {last}"
