"""Tables 2-7 and their heat maps, each beside the printed table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import econ
from econ.replication import Report

from .data import CODES, PAPER
from .sectors import SKILLS

# The table is in millions of euros.
EUROS = 1e6
SCENARIOS: dict[str, dict[str, Any]] = {
    "trade in final goods only": {"intermediates": "domestic"},
    "traded intermediates": {},
    "traded intermediates and mobile capital": {"mobile": "capital"},
}
SHOCKS = {"worker of each skill": SKILLS, "high-skilled worker": SKILLS[:1]}


@dataclass(frozen=True)
class Exhibit:
    """One of the paper's tables, in euros, with its Σ row and column."""

    shock: str
    scenario: str
    ours: pd.DataFrame
    printed: pd.DataFrame

    @property
    def linked(self) -> bool:
        return "Σ" in self.printed

    def own(self) -> pd.DataFrame:
        """The diagonals."""
        sides = {"Ours": self.ours, "Printed": self.printed}
        return pd.DataFrame({k: np.diag(v.loc[CODES, CODES]) for k, v in sides.items()}, CODES)

    def abroad(self) -> pd.DataFrame:
        """The cells off the diagonal, for the countries that both tables have."""
        off = ~np.eye(len(CODES), dtype=bool)
        sides = {"Ours": self.ours, "Printed": self.printed}
        return pd.DataFrame({k: v.loc[CODES, CODES].to_numpy(float)[off] for k, v in sides.items()})


def exhibits(world: econ.WorldInputOutput) -> dict[int, Exhibit]:
    technologies = {name: world.technology(**options) for name, options in SCENARIOS.items()}
    order = [*CODES, "Σ"]
    cases = [(shock, scenario) for shock in SHOCKS for scenario in SCENARIOS]
    return {
        number: Exhibit(
            shock,
            scenario,
            EUROS * technologies[scenario].bilateral(SHOCKS[shock], totals=True).loc[order, order],
            econ.datasets.printed(PAPER, number),
        )
        for number, (shock, scenario) in enumerate(cases, start=2)
    }


def own_change(found: dict[int, Exhibit], start: int, end: int) -> pd.DataFrame:
    """The percentage change in each country's own effect from one table to another."""
    return 100 * (found[end].own() / found[start].own() - 1)


def findings(found: dict[int, Exhibit]) -> list[str]:
    traded, mobile = own_change(found, 2, 3).abs(), own_change(found, 3, 4).abs()
    negative = (found[3].abroad() < 0).mean()
    similar = {n: found[n].abroad().corr(method="spearman").to_numpy()[0, 1] for n in (3, 6)}
    own = found[2].own()["Ours"]
    return [
        f"One more worker of each skill moves a country's own output by {own.min():,.0f} to "
        f"{own.max():,.0f} euros. Each figure is a sum of three shadow wages, fitted to only 16 "
        f"sectors, and {(own < 0).sum()} of the {len(own)} are negative. The paper's are all "
        "positive.",
        "Trade in intermediates moves a country's effect on itself by a median of "
        f"{traded['Ours'].median():.1f}%, and by at most {traded['Ours'].max():.1f}%. In the paper "
        f"the figures are {traded['Printed'].median():.1f}% and {traded['Printed'].max():.1f}%.",
        f"With traded intermediates, {negative['Ours']:.0%} of the effects on other countries are "
        f"negative, against {negative['Printed']:.0%} in the paper. Their rank correlation with "
        f"the printed ones is {similar[3]:.2f} for all workers (Table 3), and {similar[6]:.2f} for "
        "the high-skilled (Table 6).",
        f"Mobile capital moves a country's own effect by a median of {mobile['Ours'].median():.1f}"
        f"%, against {mobile['Printed'].median():.1f}% in the paper.",
    ]


def add(report: Report, found: dict[int, Exhibit]) -> None:
    for number, exhibit in found.items():
        caption = f"One more {exhibit.shock}, with {exhibit.scenario}"
        theirs = "nine workers, one of each occupation" if number < 5 else "one professional"
        note = f"Euros of net output a year. The printed figures are for {theirs}."
        if not exhibit.linked:
            report.new_page()
            report.section(f"One more {exhibit.shock}")
            note += " Effects on other countries are zero."
            own = exhibit.own().reindex(exhibit.printed.index).rename_axis(None)
            own["Printed"] = np.diag(exhibit.printed)
            report.table(number, own, caption=caption, digits=0, notes=[note])
            continue
        both = pd.concat({"Ours": exhibit.ours, "Printed": exhibit.printed.astype(float)})
        both = both[exhibit.printed.columns].rename_axis([None, None]).rename_axis(columns=None)
        note += (
            " The workers are added in the row's country, and output changes in the column's. Σ "
            "leaves out the diagonal; the printed Σ includes Sweden."
        )
        # In thousands, twelve columns fit the page.
        digits = 1 if number < 5 else 2
        note = note.replace("Euros", "Thousands of euros")
        report.table(number, both / 1000, caption=caption, digits=digits, notes=[note])
        _heat_maps(report, number, exhibit, caption)


def _heat_maps(report: Report, number: int, exhibit: Exhibit, caption: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.7, 2.7), layout="constrained")
    sides = {"Ours": exhibit.ours, "Printed": exhibit.printed}
    for axes, (title, table) in zip(figure.subplots(1, 2), sides.items(), strict=True):
        cells = table.loc[CODES, CODES].astype(float).mask(np.eye(len(CODES), dtype=bool)) / 1000
        econ.plot.heatmap(cells.rename_axis(index=None, columns=None), annotate=False, ax=axes)
        axes.set_title(title, fontsize=9)
    note = (
        f"The cells of Table {number} off its diagonal, in thousands of euros. Each panel has its "
        "own scale, and a dash marks a negative effect."
    )
    report.figure(number, figure, caption=caption, note=note)
