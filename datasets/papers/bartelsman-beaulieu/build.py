"""Rebuild table-15.5.csv to table-15.8.csv from the plain text of the paper.

    python build.py paper.txt

The text must give each table's rows with their cells between bars.
"""

import csv
import re
import sys
from collections.abc import Sequence
from pathlib import Path

INPUTS = ["materials", "ict", "equipment", "structures", "hours", "reallocation", "quality"]
PERIODS = ["1977–1989", "1990–1995", "1996–2001"]


def rows(text: str, number: str) -> list[list[str]]:
    """The rows of a table that end in a number."""
    block = re.split(rf"^Table {re.escape(number)} .*\n\n(?=\|)", text, flags=re.MULTILINE)[1]
    lines = block.split("\n\n")[0].splitlines()
    cells = [[re.sub(r"</?i>", "", c).strip() for c in line.split("|")[1:-1]] for line in lines]
    return [row for row in cells if re.fullmatch(r"-?\d+\.\d+", row[-1])]


def write(number: str, header: Sequence[str], body: Sequence[Sequence[str]]) -> None:
    with open(f"table-{number}.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *body])


def main(path: str) -> None:
    text = Path(path).read_text(encoding="utf-8")
    totals, *cells = rows(text, "15.5")
    body = [[row[1], *row[3:], row[2]] for row in cells]
    write(
        "15.5",
        ["industry", *(row[1] for row in cells), "total"],
        [*body, ["total", *totals[3:], ""]],
    )
    write("15.6", ["period", *INPUTS, "tfp", "output"], rows(text, "15.6"))
    forms = rows(text, "15.7")
    body = [
        ["tfp" if 2 * n < len(forms) else "capital", row[0], period, *row[1 + 2 * k : 3 + 2 * k]]
        for n, row in enumerate(forms)
        for k, period in enumerate(PERIODS)
    ]
    write("15.7", ["measure", "industry", "period", "corporate", "noncorporate"], body)
    years = [str(year) for year in range(1995, 2002)]
    write("15.8", ["industry", *years, "cumulative", "cumulative_50"], rows(text, "15.8"))


if __name__ == "__main__":
    main(sys.argv[1])
