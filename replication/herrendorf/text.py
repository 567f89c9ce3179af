"""The report's prose. Every figure in it comes from the run."""

import econ
from econ.replication import Report

from .sectors import SERVICES
from .sources import FIRST, LAST, PAPER_END
from .study import PAPER, VIEWS, Study, forces, printed_services_shares

CREDIT = (
    "US Bureau of Economic Analysis: NIPA tables 2.1, 2.4.4 and 2.4.5 (August 2021); make and use "
    "tables before redefinitions, 1947–2020; value added and gross output by industry, 1947–97 "
    "and 1997–2021."
)


def summary(report: Report, study: Study) -> None:
    printed = econ.datasets.printed(PAPER, 6).T
    sigma, loss = printed["sigma"], printed["loss"]
    spent, added = (study.fit(view) for view in VIEWS)
    leontief, homothetic = (study.fit("value_added", m) for m in ("leontief", "homothetic"))
    alone = [forces(fit) for fit in (spent, added)]
    later = [study.fit(view, end=LAST).sigma for view in VIEWS]
    low, high = added.conf_int().T["sigma"]
    report.section("Summary")
    report.paragraph(
        "The paper asks which preferences explain the shift of US consumption from agriculture and "
        "manufacturing to services. It finds that income drives the shift if goods are counted as "
        "final expenditure, and that relative prices do if they are counted as value added. We "
        "build both data sets from later releases of BEA's accounts. Tables 1–6 and Figures 1–13 "
        "are numbered as in the paper; the rest are ours."
    )
    report.items(
        [
            f"On final expenditure σ is {spent.sigma:.2f} and the loss {spent.loss:.3f}, against "
            f"the printed {sigma['expenditure']:.2f} and {loss['expenditure']:.3f}. Without "
            f"government σ is {study.fit('expenditure_private').sigma:.3f}, against "
            f"{sigma['expenditure_private']:.2f}.",
            f"On value added σ is {added.sigma:.2f}, with a rough 95% interval of {low:.2f} to "
            f"{high:.2f}, where the paper finds "
            f"{sigma['value_added']:.0f}. Holding it at 0 raises our loss from {added.loss:.3f} to "
            f"{leontief.loss:.3f}; the paper's is {loss['value_added']:.3f}. Table 8 looks into "
            "the gap.",
            f"With homothetic preferences σ on value added is {homothetic.sigma:.2f}, and the loss "
            f"{homothetic.loss:.2f}. On final expenditure that loss is "
            f"{study.fit('expenditure', 'homothetic').loss:.2f}.",
            f"Income alone gives {alone[0]['income']:.0f}% of the fitted rise of services in final "
            f"expenditure, and prices alone {alone[0]['prices']:.0f}%. In value added they give "
            f"{alone[1]['income']:.0f}% and {alone[1]['prices']:.0f}%. So prices matter more in "
            "value added, as the paper says, but they outweigh income only if σ is low (Table 9).",
            f"With the years to {LAST}, σ is {later[0]:.2f} on final expenditure and "
            f"{later[1]:.2f} on value added (Table 7).",
        ]
    )


def stand_ins(report: Report) -> None:
    report.section("Which data stand in for which")
    report.items(
        [
            "Households. NIPA tables 2.4.4 and 2.4.5 of August 2021 stand in for the release of "
            "August 2009. Population is from table 2.1.",
            "Government. NIPA tables 3.10.3 and 3.10.5 are not among our files, so we lack the "
            "quantity index of government consumption. Its value comes from the use tables, and we "
            "deflate it by the nearest index that we have: the price of general government's gross "
            "output, federal and state and local. Table 8 tries that output's quantity index.",
            "Input-output tables. The paper has benchmark tables on the classifications of their "
            "day, and annual ones from 1998. We have BEA's later series on NAICS for every year, "
            "in which consumption is already at producers' prices. Table 8 also follows the "
            "paper's route: one margin on all goods, and interpolation between benchmark years.",
            "Prices of value added. Those of 46 industries in GDP by industry are chained with "
            "each industry's consumption value added as its weight. The match of industries to "
            "sectors is model-labelled, after the paper's Appendix B.",
        ]
    )


def method(report: Report, study: Study) -> None:
    checks = study.checks()
    report.section("Method")
    report.paragraph(
        "Each sector's price is a chained Fisher index that is 1 in 2000, and expenditure is per "
        "head. The parameters minimise the squared errors in the three shares. The counterfactuals "
        "measure real expenditure with the Fisher index of the three sectors; the paper does not "
        "name its deflator."
    )
    report.paragraph(
        "Consumption is traced to industries by the paper's equation (8), which treats imports as "
        "if they were made at home. Used goods and noncomparable imports go to the industries that "
        "the make table names, as in BEA's own requirements. In every year, value added sums to "
        f"the consumption that it came from within {checks.to_demand:.3%}, and to our final "
        f"expenditure within {checks.to_expenditure:.3%}. Applied to all final uses, the same "
        f"calculation returns each industry's published value added within "
        f"{checks.to_industries:.3%} of GDP."
    )


def elasticity(report: Report, study: Study) -> None:
    ours, traded = (study.fit(sample) for sample in ("value_added", "net_exports"))
    paper, others = printed_services_shares(), ("benchmarks", "production_prices")
    route, weighted = (study.fit(sample).sigma for sample in others)

    def span(fit: econ.CesDemand) -> str:
        return f"from {fit.shares[SERVICES][FIRST]:.2f} to {fit.shares[SERVICES][PAPER_END]:.2f}"

    report.paragraph(
        f"Our σ of {ours.sigma:.2f} does not come from using annual tables: the paper's route "
        f"gives {route:.2f}. Weighting the industries' prices by all that they produce gives "
        f"{weighted:.2f}. The shares themselves differ. Services go {span(ours)} of our value "
        f"added, while the rounded ratios of the paper's Table 4 imply about "
        f"{paper[str(FIRST)]:.2f} to {paper[str(PAPER_END)]:.2f}. A larger rise, as services grow "
        "dearer, calls for less substitution."
    )
    report.paragraph(
        "The treatment of trade moves σ most. If net exports are counted with consumption, so that "
        "consumption value added is all value added less that in investment, services go "
        f"{span(traded)}. Then σ is {traded.sigma:.2f}, holding it at 0 moves the loss only from "
        f"{traded.loss:.3f} to {study.fit('net_exports', 'leontief').loss:.3f}, and most rows of "
        "Table 5 come closer to the printed ones. We tried this after seeing the gap, and it is "
        "not what Appendix C describes, so it is not our main estimate. Without the paper's data "
        "we cannot tell how much is due to it, and how much to BEA's revisions."
    )
