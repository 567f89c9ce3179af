"""Labour quality from wages imputed by Mincer's equation, on two small samples of the CPS."""

import pandas as pd

import econ
from econ.replication import Report

SAMPLE = "cps-1978-1985"
TYPES = ["Under 12 years", "12 to 15 years", "16 years or more"]


def by_type() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each type's share of workers, and that share times its mean imputed wage, year × type."""
    workers = econ.datasets.load(SAMPLE)
    wages = [
        econ.productivity.impute_wages(
            sample, wage="wage", schooling="schooling", experience="experience", controls=["female"]
        ).wages
        for _, sample in workers.groupby("year")
    ]
    workers = workers.assign(
        hours=1 / workers.groupby("year")["year"].transform("size"),
        kind=pd.cut(workers["schooling"], [-1, 11, 15, 99], labels=TYPES).astype(str),
    )
    workers["pay"] = workers["hours"] * pd.concat(wages)
    hours, pay = (
        workers.pivot_table(name, "year", "kind", aggfunc="sum")[TYPES] for name in ("hours", "pay")
    )
    return hours, pay


def add(report: Report) -> str:
    hours, pay = by_type()
    quality = econ.productivity.labor_quality(hours, pay)["quality"]
    first, last = quality.index
    report.section("Labour quality")
    report.paragraph(
        "For the paper's March surveys of 1977–2001 we have two samples of the Current Population "
        f"Survey, from {first} and {last}, with no hours or industries. In each, the log wage is "
        "regressed on schooling, a quartic in experience and sex. The fitted wages weight three "
        "types of worker, and every worker counts for the same hours. With some 540 workers a year "
        "this shows the method, and is too noisy to test the paper."
    )
    table = pd.concat(
        {"Percent of workers": 100 * hours.T, "Imputed wage, $": (pay / hours).T}, axis=1
    )
    table.columns.names = [None, None]
    report.table(
        "E",
        table.rename(columns=str).rename_axis("Schooling"),
        caption="Workers and their hourly wages",
        digits=2,
    )
    growth = 100 * (quality.iloc[-1] ** (1 / (last - first)) - 1)
    return f"In two CPS samples, labour quality grows {growth:.2f}% a year in {first}–{last}."
