"""Rebuild the tables from the plain text of the paper, whose cells are separated by tabs.

python build.py paper.txt
"""

import csv
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

# The paper gives some factors two names. These are one for each, in the order of its tables.
FACTORS = [
    "Capital", "Professional", "Education and health", "Food service and maintenance",
    "Sales, clerical and construction", "Production and transportation",
]  # fmt: skip
# Names that are cut short, misspelt or given in two ways, with BEA's.
MISC = "Miscellaneous professional, scientific, and technical"
ARTS = "Performing arts, spectator sports, museums, and related"
NAMES = {
    MISC: f"{MISC} services",
    ARTS: f"{ARTS} activities",
    "Apparel and leather and allied product": "Apparel and leather and allied products",
    "Other transportation and support activites": "Other transportation and support activities",
    "State and local general government": "State and local government",
}
# Figures from the text of section 5B. Money is in millions of dollars.
FIT = [
    ("shadow_rsquared", 0.935, ""), ("price_pvalue", 0.037, ""), ("actual_gdp", 11110000, ""),
    ("predicted_gdp", 10860000, ""), ("norm_ratio", 0.47, ""), ("intercept", 10431, 12041),
    ("slope", 0.963, 0.978), ("rsquared", 0.2, 0.2), ("statistic", 0.035, 0.056),
    ("pvalue", 0.982, 0.978),
]  # fmt: skip


def rows_after(text: str, heading: str, count: int) -> list[list[str]]:
    """The next rows that end in a figure, with the signs for money and significance removed."""
    rows = []
    for line in text[text.index(heading) :].splitlines()[1:]:
        cells = [cell.strip() for cell in line.strip().split("\t")]
        cells = [re.sub(r"[\\$,%*]", "", c) if re.match(r"[-\\\d]", c) else c for c in cells]
        if len(cells) > 1 and re.fullmatch(r"-?[\d.]+", cells[-1]):
            rows.append(cells)
    return rows[:count]


def write(number: object, header: str, rows: Iterable[Sequence[object]]) -> None:
    with open(f"table-{number}.csv", "w", newline="", encoding="utf-8") as file:
        cells = [[NAMES.get(str(cell), cell) for cell in row] for row in rows]
        csv.writer(file, lineterminator="\n").writerows([header.split(), *cells])


def main() -> None:
    text = Path(sys.argv[1]).read_text(encoding="utf-8")
    by_factor = {
        1: ("Increases output most in", "sector effect", FACTORS),
        2: ("Decreases output most in", "sector effect", FACTORS),
        5: ("Table 5: OLS", "reward std_error", FACTORS),
        6: ("The best friend of this factor", "sector effect", FACTORS[1:]),
        7: ("The worst enemy of this factor", "sector effect", FACTORS[1:]),
        9: ("Factor\tRicardo-Viner", "specific mobile", FACTORS[1:]),
    }
    for number, (heading, columns, factors) in by_factor.items():
        rows = zip(factors, rows_after(text, heading, len(factors)), strict=True)
        write(number, f"factor {columns}", [[factor, *row[1:]] for factor, row in rows])
    labor = rows_after(text, "Manufacturing Sectors\tSkilled", 19)
    write(4, "sector skilled unskilled", labor)
    # The text runs Table 3's cells together. Its last full copy is intact.
    run = text[text.rindex("SectorIncrease") :]
    effects = [re.findall(rf"{re.escape(row[0])}(-?\d+)", run)[0] for row in labor]
    write(3, "sector effect", zip([row[0] for row in labor], effects, strict=True))
    prices = [
        [*re.findall(r"(.*) \((\d+)%\)", row[0])[0], *row[1:]]
        for row in rows_after(text, "This Sector (GDP Share)", 5)
    ]
    write(8, "sector share largest largest_effect smallest smallest_effect", prices)
    write("A2", "sector return", rows_after(text, "Table A2: Rates", 63))
    write("fit", "measure 2003 2004", FIT)


if __name__ == "__main__":
    main()
