"""Tables 1-6 beside the printed ones, and Tables 7-9, which the paper does not have."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

import econ
from econ import Raw
from econ.replication import Report

from .data import rise_of_services
from .sources import FIRST, LAST, PAPER_END
from .study import PAPER, SAMPLES, VIEWS, Study, estimates, forces, ratios

LABELS: dict[str, str | Raw] = {
    "sigma": Raw(r"$\sigma$", "σ"),
    "cbar_agriculture": Raw(r"$\bar c_a$", "c̄a"),
    "cbar_services": Raw(r"$\bar c_s$", "c̄s"),
    "weight_manufacturing": Raw(r"$\omega_m$", "ωm"),
    "weight_services": Raw(r"$\omega_s$", "ωs"),
    "loss": "Loss",
    "agriculture_to_expenditure": Raw(r"$-p_a \bar c_a / C$", "−pa c̄a / C"),
    "services_to_expenditure": Raw(r"$p_s \bar c_s / C$", "ps c̄s / C"),
    "agriculture_to_consumption": Raw(r"$-\bar c_a / c_a$", "−c̄a / ca"),
    "services_to_consumption": Raw(r"$\bar c_s / c_s$", "c̄s / cs"),
    "free": "Unrestricted",
    "stone_geary": "Stone–Geary",
    "leontief": "σ held at 0",
    "homothetic": "Homothetic",
    "ml": "Maximum likelihood",
    "expenditure": "Final expenditure",
    "value_added": "Value added",
    "income": "Income alone, %",
    "prices": "Prices alone, %",
}
VARIANTS = {
    "expenditure": "Final expenditure (Table 1)",
    "government_quantity": "… with government's gross output",
    "value_added": "Value added (Table 3)",
    "benchmarks": "… from benchmark tables",
    "production_prices": "… with production weights",
    "net_exports": "… with net exports",
}
_DIGITS = {"cbar_agriculture": 0, "cbar_services": 0, "income": 0, "prices": 0}
_UNITS = (
    "The constants are in dollars of 2000 per head, and manufacturing's is zero. The loss is the "
    "square root of the sum of squared errors in the shares."
)
_HELD = {
    "expenditure": "The paper ascribes its ratios to the unrestricted fit, but they have the size "
    "of its Stone–Geary fit's.",
    "value_added": "The paper's unrestricted σ is 0.",
}


def _add(report: Report, number: int, frame: pd.DataFrame, caption: str, **options: Any) -> None:
    names = [*frame.index.get_level_values(-1), *frame.columns.get_level_values(-1)]
    digits = {name: _DIGITS.get(name, 3) for name in names if name in _BY_FIGURE}
    frame = frame.rename_axis([None] * frame.index.nlevels)
    report.table(number, frame, caption=caption, **({"labels": LABELS, "digits": digits} | options))


_BY_FIGURE = {"sigma", "weight_manufacturing", "weight_services", "loss", *_DIGITS}


def _beside(ours: Mapping[Any, "pd.Series[Any]"], number: int) -> pd.DataFrame:
    printed, columns = econ.datasets.printed(PAPER, number), {}
    for name, column in ours.items():
        columns[name, "Ours"] = column
        if name in printed:
            columns[name, "Paper"] = printed[name]
    return pd.DataFrame(columns)


def preferences(report: Report, study: Study, view: str) -> None:
    """Tables 1 and 2, or 3 and 4."""
    number, middle = (1, "stone_geary") if view == "expenditure" else (3, "leontief")
    what = "final consumption expenditure" if view == "expenditure" else "consumption value added"
    fits = {model: estimates(study.fit(view, model)) for model in ("free", middle, "homothetic")}
    caption = f"Preferences from {what}, {FIRST}–{PAPER_END}"
    _add(report, number, _beside(fits, number), caption, notes=[_UNITS])
    frame, held = (
        _beside(dict(ratios(study.fit(view)).items()), number + 1),
        study.fit(view, middle),
    )
    for year, column in ratios(held).items():
        frame[year, f"Ours, σ = {held.sigma:.0f}"] = column
    frame = frame[list(frame.columns.unique(0))]
    _add(
        report,
        number + 1,
        frame,
        f"The constants relative to {what}",
        digits=3,
        notes=[_HELD[view]],
    )


def services(report: Report, study: Study) -> None:
    ours = {
        name: rise_of_services(study.content[use].loc[:PAPER_END])
        for name, use in (("Ours", "consumption"), ("Ours, with net exports", "with_net_exports"))
    }
    frame = pd.DataFrame(ours)
    frame.insert(1, "Paper", econ.datasets.printed(PAPER, 5)["percent"])
    caption = f"Who accounts for the rise of services in value added, {FIRST}–{PAPER_END} (%)"
    _add(report, 5, frame, caption, digits=1, notes=["Each column sums to 100."])


def government(report: Report, study: Study) -> None:
    frame = _beside({sample: estimates(study.fit(sample)) for sample in SAMPLES}, 6)
    frame.columns = pd.MultiIndex.from_product([VIEWS, ["With", "Without"], ["Ours", "Paper"]])
    _add(report, 6, frame, "Preferences with and without government", notes=[_UNITS])


def carried_on(report: Report, study: Study) -> None:
    rows = {}
    for view, middle in zip(VIEWS, ("stone_geary", "leontief"), strict=True):
        for model in ("free", middle, "homothetic"):
            rows[view, model] = estimates(study.fit(view, model, LAST))
        rows[view, "Without government"] = estimates(study.fit(f"{view}_private", end=LAST))
    note = f"{_UNITS} It sums over more years here than in Tables 1, 3 and 6."
    _add(report, 7, pd.DataFrame(rows).T, f"The same fits, {FIRST}–{LAST}", notes=[note])


def variants(report: Report, study: Study) -> None:
    rows = {}
    for sample, name in VARIANTS.items():
        fit = study.fit(sample)
        interval = fit.conf_int().loc["sigma"]
        rows[name] = [fit.sigma, *interval, fit.loss, study.fit(sample, "leontief").loss]
    frame = pd.DataFrame(rows, ["sigma", "2.5%", "97.5%", "loss", "Loss at σ = 0"]).T
    caption = f"The elasticity of substitution under other ways to build the data, to {PAPER_END}"
    _add(report, 8, frame, caption, digits=3, notes=[fit.table_note()])


def income_or_prices(report: Report, study: Study) -> None:
    columns = {
        (view, name): pd.concat([estimates(fit := study.fit(view, model)), forces(fit)])
        for view, middle, fixed in zip(VIEWS, ("stone_geary", "leontief"), "10", strict=True)
        for model, name in (("free", "Distance"), ("ml", "Likelihood"), (middle, f"σ = {fixed}"))
    }
    note = (
        "The last two rows are the rise in the services share with only real expenditure, or only "
        f"relative prices, moving from {FIRST}, as a percentage of the fitted rise. The two forces "
        "interact, so they need not sum to 100."
    )
    caption = f"Both estimators, and income against prices, {FIRST}–{PAPER_END}"
    _add(report, 9, pd.DataFrame(columns), caption, notes=[note])
