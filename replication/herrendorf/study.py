"""Every data set and fit that the report shows."""

from dataclasses import dataclass

import pandas as pd

import econ

from . import data
from .data import Consumption
from .sectors import AGRICULTURE, MANUFACTURING, SERVICES
from .sources import FIRST, PAPER_END, Sources, by_year

PAPER = "herrendorf"
VIEWS = ("expenditure", "value_added")
SAMPLES = ("expenditure", "expenditure_private", "value_added", "value_added_private")
MODELS: dict[str, dict[str, object]] = {
    "free": {},
    "stone_geary": {"sigma": 1},
    "leontief": {"sigma": 0},
    "homothetic": {"homothetic": True},
    "ml": {"method": "ml"},
}


class Study:
    """`samples` holds the four of Table 6, and the variants that test how they were built."""

    def __init__(self, sources: Sources) -> None:
        self.sources, self.content = sources, data.annual_content(sources)
        self.production = by_year({y: t.value_added.sum() for y, t in sources.tables.items()})
        consumed = self.content["consumption"]
        self.samples: dict[str, Consumption] = {
            "expenditure": data.final_expenditure(sources),
            "expenditure_private": data.final_expenditure(sources, government=False),
            "government_quantity": data.final_expenditure(sources, by_quantity=True),
            "value_added": data.value_added(sources, consumed),
            "value_added_private": data.value_added(sources, self.content["households"]),
            "benchmarks": data.value_added(sources, data.benchmark_content(sources)),
            "production_prices": data.value_added(sources, consumed, price_weights=self.production),
            "net_exports": data.value_added(sources, self.content["with_net_exports"]),
        }
        self._fits: dict[tuple[str, str, int], econ.CesDemand] = {}

    def fit(self, sample: str, model: str = "free", end: int = PAPER_END) -> econ.CesDemand:
        if (key := (sample, model, end)) not in self._fits:
            self._fits[key] = self.samples[sample].until(end).fit(**MODELS[model])
        return self._fits[key]

    def checks(self) -> "Checks":
        bought = pd.Series(
            {y: data.final_uses(t)["consumption"].sum() for y, t in self.sources.tables.items()}
        )
        spent = self.samples["expenditure"].expenditure.sum(axis=1) * self.sources.population
        added = self.content["consumption"].sum(axis=1)
        errors = (self.content["gdp"] - self.production).abs().max(axis=1)
        return Checks(
            float((added / bought - 1).abs().max()),
            float((added / spent - 1).abs().max()),
            float((errors / self.production.sum(axis=1)).max()),
        )


@dataclass(frozen=True)
class Checks:
    """The largest relative gaps in any year."""

    to_demand: float
    """Between consumption value added and the use table's consumption."""
    to_expenditure: float
    """Between it and final expenditure, whose household part is NIPA's."""
    to_industries: float
    """Between an industry's value added in all final uses and its published one, over GDP."""


def estimates(fit: econ.CesDemand) -> "pd.Series[float]":
    """In the paper's terms: c̄ is the negative of a subsistence level."""
    return pd.Series(
        {
            "sigma": fit.sigma,
            "cbar_agriculture": 0 - fit.subsistence[AGRICULTURE],
            "cbar_services": 0 - fit.subsistence[SERVICES],
            "weight_manufacturing": fit.weights[MANUFACTURING],
            "weight_services": fit.weights[SERVICES],
            "loss": fit.loss,
        }
    )


def ratios(fit: econ.CesDemand) -> pd.DataFrame:
    """Tables 2 and 4, which print each ratio with the sign that makes it positive."""
    wholes = {
        "expenditure": fit.subsistence_ratios(),
        "consumption": fit.subsistence_ratios("consumption"),
    }
    rows = {
        f"{good.lower()}_to_{whole}": sign * frame[good][[FIRST, PAPER_END]]
        for whole, frame in wholes.items()
        for good, sign in ((AGRICULTURE, 1), (SERVICES, -1))
    }
    return pd.DataFrame(rows).T.rename(columns=str)


def forces(fit: econ.CesDemand) -> "pd.Series[float]":
    """The percentage of the fitted rise in the services share that each force gives alone."""
    paths = {"income": fit.counterfactual("income"), "prices": fit.counterfactual("prices")}
    rises = pd.DataFrame({name: path[SERVICES] for name, path in paths.items()}).diff().sum()
    return rises * (100 / float(fit.fitted[SERVICES].diff().sum()))


def printed_services_shares() -> "pd.Series[float]":
    """The paper's services share of value added, which Table 4's rounded ratios imply."""
    table = econ.datasets.printed(PAPER, 4).T
    return table["services_to_expenditure"] / table["services_to_consumption"]
