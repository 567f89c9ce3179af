"""Rebuild table-2.csv to table-7.csv from the plain text of the paper, whose cells are tabbed.

python build.py paper.txt
"""

import csv
import re
import sys
from pathlib import Path

# ISO codes for the paper's AT, CZ, DK, ES, FI, GE, IT, NL, SL, SW and UK.
COUNTRIES = ["AUT", "CZE", "DNK", "ESP", "FIN", "DEU", "ITA", "NLD", "SVN", "SWE", "GBR"]


def main() -> None:
    text = Path(sys.argv[1]).read_text(encoding="utf-8")
    for number in range(2, 8):
        labels = COUNTRIES if number in (2, 5) else [*COUNTRIES, "Σ"]
        above = text[: text.index(f"Table {number}. Economy-wide")].splitlines()
        lines = [line.split("\t")[1:] for line in above if line.count("\t") >= len(COUNTRIES)]
        rows = [[re.sub(r"[^-\d]", "", cell) for cell in line] for line in lines[-len(labels) :]]
        with open(f"table-{number}.csv", "w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(["country", *labels])
            for label, row in zip(labels, rows, strict=True):
                writer.writerow([label, *[*row, ""][: len(labels)]])


if __name__ == "__main__":
    main()
