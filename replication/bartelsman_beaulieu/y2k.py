"""Table 15.8: TFP if spending on the Y2K bug only replaced capital that was scrapped."""

import pandas as pd

import econ
from econ import productivity
from econ.replication import Report

from .data import INPUTS, PAPER
from .growth import Production
from .industries import BUSINESS, GROUPS, NAMES, NONFARM

SPENT = list(range(1995, 2000))
SHOWN = list(range(1995, 2002))
DEPRECIATION = {"it": 0.25, "software": 0.35}
EMPHASIS = {"it": 1.0, "software": 1.5}
REAL_RATE = 0.04
INFLATION = 0.02


def surviving(made: Production, billions: float) -> dict[str, pd.DataFrame]:
    """For each asset, the stock in use with the scrapping over that without, date × industry."""
    years = slice(SHOWN[0] - 1, SHOWN[-1])
    paid = made.values.loc[years, list(DEPRECIATION)].drop(
        columns=[code for code in NAMES if code not in NONFARM], level="industry"
    )
    # An asset whose compensation rounds to nothing in some year has no stock to scrap.
    paid = paid.loc[:, (paid > 0).all()]
    pattern = paid.loc[SPENT] * paid.columns.get_level_values(0).map(EMPHASIS).to_numpy()
    spending = econ.accounts.disaggregate(1000 * billions / len(SPENT), pattern)
    found = {}
    for asset, rate in DEPRECIATION.items():
        income = pd.DataFrame(paid[asset])
        volume = made.nonfarm(asset)[0].loc[years, income.columns]
        # The asset's price is taken to follow the trend of its rental.
        rental = econ.chain_index(quantities=volume, values=income)["price"]
        trend = rental.iloc[-1] ** (1 / (len(rental) - 1))
        price = pd.Series([trend**n for n in range(len(rental))], rental.index)
        cost = productivity.user_cost(price, rate, rate=REAL_RATE + INFLATION, inflation=trend - 1)
        # Compensation swings with profits, so it sets only the mean level of the quantity index.
        stock = volume * income.div(cost.rental, axis=0).sum() / volume.sum()
        scrapped = spending[asset].reindex(price.index, fill_value=0.0).div(price, axis=0)
        # What was scrapped would have worn out as investment does, so it accumulates alike.
        lost = productivity.perpetual_inventory(scrapped, rate, timing="middle")
        in_use = lost.rolling(2).mean().fillna(0.0)
        found[asset] = 1 - in_use / stock
    return found


def effects(made: Production, billions: float) -> pd.DataFrame:
    """The change in each group's TFP growth, in percentage points, group × year."""
    kept = surviving(made, billions)
    before, after = {}, {}
    for code in NONFARM:
        scale = pd.DataFrame({asset: kept[asset][code] for asset in kept if code in kept[asset]})
        scale = scale.reindex(index=made.values.index, columns=list(INPUTS)).fillna(1.0)
        before[code], after[code] = made.account(code), made.account(code, scale)
    rows = {
        group: made.aggregate(after, group).tfp_growth - made.aggregate(before, group).tfp_growth
        for group in GROUPS
        if GROUPS.children(group)
    }
    return 100 * pd.DataFrame(rows).loc[SHOWN].T


def add(report: Report, made: Production) -> str:
    large, small = effects(made, 150), effects(made, 50)
    printed = econ.datasets.printed(PAPER, "15.8").loc[large.index]
    report.section("Y2K")
    report.paragraph(
        "Suppose that $150 billion, or $50 billion, of investment in IT hardware and software only "
        "replaced capital that was scrapped for fear of the Y2K bug. Capital services then grew "
        "more slowly than measured, and TFP faster, until the scrapped capital would have worn out "
        "anyway."
    )
    report.paragraph(
        "The paper does not print its spending by year or industry, so these are our assumptions. "
        f"Spending is even over {SPENT[0]}–{SPENT[-1]}, and is split by each industry's "
        "compensation of the two assets, with half as much again for software, as in the paper. "
        "The production account has no stocks: we scale its quantity indexes to compensation over "
        f"a user cost, with a return of {REAL_RATE + INFLATION:.0%}, depreciation of "
        f"{DEPRECIATION['it']:.0%} for hardware and {DEPRECIATION['software']:.0%} for software, "
        "and prices that follow the rentals' trend. Cost shares are unchanged. The groups are "
        "model-labelled matches of NAICS to the paper's rows."
    )
    columns = {
        **{("$150 billion", str(year)): large[year] for year in SHOWN},
        ("Sum", "Ours"): large.sum(axis=1),
        ("Sum", "Printed"): printed["cumulative"],
        ("$50 billion", "Ours"): small.sum(axis=1),
        ("$50 billion", "Printed"): printed["cumulative_50"],
    }
    table = pd.DataFrame(columns)
    table.loc["Printed, nonfarm business"] = pd.Series(
        {("$150 billion", str(year)): printed[str(year)][BUSINESS] for year in SHOWN}
    )
    report.table(
        "15.8",
        table,
        caption="Effect of Y2K scrappage on TFP growth, percentage points",
        notes="The last four columns are sums over 1995–2001.",
        digits=2,
    )
    total = large.sum(axis=1)
    return (
        f"Scrapping $150 billion for Y2K adds {total[BUSINESS]:.2f} points to nonfarm TFP by 2001 "
        f"(printed: {printed['cumulative'][BUSINESS]:.2f}). Across {len(total)} groups the effects "
        f"correlate {total.corr(printed['cumulative']):.2f} with the printed ones. Ours are "
        "smaller. The paper has its own figures for spending, and its capital wears out "
        "hyperbolically, so more slowly at first."
    )
