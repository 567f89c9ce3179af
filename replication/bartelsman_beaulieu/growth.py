"""TFP by industry from the production account, and Table 15.6."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import econ
from econ import productivity
from econ.accounts import Store
from econ.productivity import DomarAggregate, GrowthAccount
from econ.replication import Report

from . import data
from .data import INPUTS, LABOR, PAPER, key
from .industries import BUSINESS, GROUPS, NAMES, NONFARM

SPANS = [(1990, 1995), (1996, 2001), (1988, 2001), (2002, 2020)]
ROWS = {
    "materials": "Materials",
    "ict": "ICT capital",
    "other": "Other capital",
    "hours": "Hours",
    "reallocation": "Reallocation of hours",
    "quality": "Labour quality",
    "tfp": "TFP",
    "output": "Sectoral output",
}


@dataclass(frozen=True)
class Production:
    """Quantity indexes and values, date × (transaction, industry), with input-output ratios."""

    indexes: pd.DataFrame
    values: pd.DataFrame
    sectoral_ratio: pd.DataFrame
    sectoral_output: pd.DataFrame

    def of(self, code: str) -> tuple[Any, Any, Any]:
        """An industry's real output, inputs and compensation."""
        index, value = (t.xs(code, axis=1, level="industry") for t in (self.indexes, self.values))
        return index["output"], index[list(INPUTS)], value[list(INPUTS)]

    def nonfarm(self, transaction: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A transaction's quantity indexes, and its values if it has any, date × industry."""
        index, value = (
            table.filter([(transaction, code) for code in NONFARM]).droplevel(0, axis=1)
            for table in (self.indexes, self.values)
        )
        return index, value

    def account(self, code: str, scale: Any = 1.0) -> GrowthAccount:
        """On sectoral output. `scale` multiplies the inputs."""
        output, inputs, paid = self.of(code)
        own = (1 - self.sectoral_ratio[code]) * paid.sum(axis=1)
        return productivity.growth_accounting(output, inputs * scale, paid, own_use=own)

    def aggregate(self, accounts: dict[str, GrowthAccount], group: Any) -> DomarAggregate:
        chosen = {code: accounts[code] for code in GROUPS.leaves(group)}
        return productivity.domar_aggregate(chosen, self.sectoral_output[group])


def _wide(store: Store, unit: str) -> pd.DataFrame:
    where = {"basis": "NAICS", "unit": unit}
    return store.series(["date", "transaction", "industry"], where).unstack([1, 2]).sort_index()


def production(store: Store) -> Production:
    values = _wide(store, "millions")
    ratio = data.ratios(store, "sectoral", values.index)
    gross = store.aggregate("groups", key("NAICS", "output", "millions") | {"industry": NONFARM})
    sectoral = gross.pivot(index="date", columns="industry", values="value") * ratio
    return Production(_wide(store, "index"), values, ratio, sectoral)


def tfp_errors(made: Production) -> pd.DataFrame:
    """Our yearly log growth of TFP on gross output, less the published index's."""
    ours = {code: productivity.growth_accounting(*made.of(code)).tfp_growth for code in NAMES}
    published = made.indexes["tfp"].apply(np.log).diff().iloc[1:]
    return pd.DataFrame(ours) - published


def contributions(store: Store, made: Production) -> pd.DataFrame:
    """The columns of Table 15.6 for each year, in log changes."""
    whole = made.aggregate({code: made.account(code) for code in NONFARM}, BUSINESS)
    parts, total = whole.contributions, made.sectoral_output[BUSINESS]

    level = store.series("industry", key("NAICS", "hours", "count"))
    hours = econ.accounts.rebase(made.nonfarm("hours")[0], data.HOURS_YEAR) * level
    pay = made.nonfarm(LABOR[0])[1] + made.nonfarm(LABOR[1])[1]
    moved = productivity.reallocation(hours, pay, total)

    # Real sectoral output is what leaves the sector, at each seller's own price.
    volume, value = made.nonfarm("output")
    leaving = value * data.ratios(store, "delivered", value.index)
    output = econ.chain_index(value / volume, values=leaving)["quantity"]

    table = pd.DataFrame(
        {
            "ict": parts["it"] + parts["software"],
            "other": parts["research"] + parts["originals"] + parts["other capital"],
            "hours": moved["summed"],
            "reallocation": moved["reallocation"],
            "quality": parts[LABOR].sum(axis=1) - moved["weighted"],
            "tfp": whole.tfp_growth,
        }
    )
    growth = output.apply(np.log).diff().iloc[1:]
    return table.assign(materials=growth - table.sum(axis=1), output=growth)[list(ROWS)]


def table_6(yearly: pd.DataFrame) -> pd.DataFrame:
    printed = econ.datasets.printed(PAPER, "15.6")
    printed = printed.assign(other=printed["equipment"] + printed["structures"])[list(ROWS)]
    columns = {}
    for first, last in SPANS:
        span = f"{first}–{last}"
        columns[span, "Ours"] = 100 * yearly.loc[first:last].mean()
        if span in printed.index:
            columns[span, "Printed"] = printed.T[span]
    columns["1978–2001", "Printed"] = printed.T["1978–2001"]
    columns["2002–2020", "Ours"] = columns.pop(("2002–2020", "Ours"))
    return pd.DataFrame(columns)


def add(report: Report, store: Store, made: Production) -> list[str]:
    errors = tfp_errors(made).abs()
    yearly = contributions(store, made)
    table = table_6(yearly)
    report.section("Growth accounting for nonfarm business")
    report.paragraph(
        "Each industry's TFP is the growth of its output less that of ten inputs, with Törnqvist "
        "weights. We take out what it buys from itself, and add the industries up with Domar's "
        "weights. Ratios of sectoral to gross output come from the make and use tables of "
        f"{', '.join(map(str, data.INPUT_OUTPUT_YEARS))}, less imports, and are interpolated. As "
        "in the paper, materials (here imports, and purchases from farms and government) are the "
        "residual."
    )
    report.table(
        "15.6",
        table.rename(index=ROWS),
        caption="Contributions to the growth of nonfarm business output, percent a year",
        notes="Other capital is the paper's equipment and structures. Ours adds R&D, artistic "
        "originals, land, inventories and dwellings, and our ICT has no instruments or copiers.",
        digits=2,
    )
    lines = pd.DataFrame(
        {
            ROWS[name]: 100 * yearly[name].cumsum()
            for name in ("tfp", "ict", "other", "hours", "quality")
        }
    )
    axes = econ.plot.lines(lines.rename_axis(index=None))
    axes.set_ylabel("Log points since 1987, × 100")
    report.figure("B", axes, caption="Cumulative contributions to nonfarm business output")

    def rise(row: str, source: str) -> str:
        early, late = (table[span, source][row] for span in ("1990–1995", "1996–2001"))
        return f"{early:.2f} to {late:.2f}"

    return [
        f"TFP growth matches the published integrated index in all {errors.shape[1]} industries: "
        f"the median error in yearly log growth is {np.median(errors):.1e}, the worst industry's "
        f"median is {errors.median().max():.1e}, and the largest error is "
        f"{errors.to_numpy().max():.1e}.",
        f"From 1990–95 to 1996–2001, TFP growth goes from {rise('tfp', 'Ours')} percent a year "
        f"(printed: {rise('tfp', 'Printed')}), and the contribution of ICT capital from "
        f"{rise('ict', 'Ours')} (printed: {rise('ict', 'Printed')}). Over 1996–2001 the "
        f"reallocation of hours adds {table['1996–2001', 'Ours']['reallocation']:.2f} (printed: "
        f"{table['1996–2001', 'Printed']['reallocation']:.2f}).",
    ]
