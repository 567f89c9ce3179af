"""Rebuild table-2.csv to table-7.csv, misprints and all, from the plain text of the paper.

    python build.py paper.txt

The text must give each table's cells in reading order, row by row.
"""

import csv
import itertools
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

SECTORS = [
    "Food", "Textiles", "Wood and paper", "Printing", "Chemicals", "Oil and coal",
    "Glass and stone", "Primary metals", "Fabricated metals", "Machinery", "Electrical",
    "Transport equipment",
]  # fmt: skip
# The ISO codes of the rows of Tables 2 and 3, in their printed order.
COUNTRIES = [
    "ARG", "AUS", "AUT", "BEL", "CAN", "CHL", "DNK", "FIN", "FRA", "DEU", "GRC", "HKG", "ISL",
    "IRL", "ITA", "JPN", "KOR", "MEX", "NLD", "NZL", "NOR", "PRT", "ESP", "SWE", "TWN", "TUR",
    "GBR", "USA",
]  # fmt: skip
FACTORS = ["low_ed", "high_ed", "capital", "land"]
ESTIMATORS = ["fixed", "random", "between"]
MODELS = ["factors", "output_per_worker"]
BANDS = [SECTORS[start : start + 3] for start in range(0, 12, 3)]


def cells(text: str, *spans: tuple[str, str]) -> Iterator[str]:
    """The numbers between each pair of marks. A dash is an empty cell."""
    for start, stop in spans:
        for word in text.split(start)[1].split(stop)[0].split():
            if re.fullmatch(r"-?\d+(\.\d+)?|—", word):
                yield word.replace("—", "")


def write(number: int, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    with Path(__file__).with_name(f"table-{number}.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def by_country(number: int, stream: Iterator[str], columns: Sequence[str]) -> None:
    rows = zip(COUNTRIES, *[stream] * len(columns), strict=True)
    write(number, ["country", *columns], rows)


def estimates(number: int, stream: Iterator[str], terms: list[str], lines: list[str]) -> None:
    """Three sectors stand side by side, and each term has a line of figures for each of `lines`."""
    found: dict[tuple[str, str, str], list[str]] = {}
    for band, term, _ in itertools.product(BANDS, terms, lines):
        for sector, estimator in itertools.product(band, ESTIMATORS):
            if (term, estimator) != ("trend", "between"):
                found.setdefault((sector, estimator, term), []).append(next(stream))
    assert next(stream, None) is None, f"Table {number} has cells left over"
    keys = itertools.product(SECTORS, ESTIMATORS, terms)
    rows = ([*key, *found[key]] for key in keys if key in found)
    write(number, ["sector", "estimator", "term", *lines], rows)


def criteria(stream: Iterator[str]) -> None:
    rows = []
    for band in BANDS:
        found = {key: list(key) for key in itertools.product(band, ESTIMATORS, MODELS)}
        for _, row in itertools.product(("akaike", "schwarz", "n_params"), found.values()):
            row.append(next(stream))
        for sector in band:
            within, between = next(stream), next(stream)
            for estimator, model in itertools.product(ESTIMATORS, MODELS):
                nobs = between if estimator == "between" else within
                rows.append([*found[sector, estimator, model], nobs])
    assert next(stream, None) is None, "Table 7 has cells left over"
    write(7, ["sector", "estimator", "model", "akaike", "schwarz", "n_params", "nobs"], rows)


def main(path: str) -> None:
    text = " ".join(Path(path).read_text(encoding="utf-8").split())
    by_country(2, cells(text, ("Mean Across Countries", "Notes to Table 2")), SECTORS)
    endowments = ["workers", "capital", "low_ed", "high_ed", "land"]
    by_country(3, cells(text, ("/100 workers", "Notes to Table 3")), endowments)
    pages = ("Table 4 - ", "Notes to Table 4"), ("Table 4, Continued", "33 Table 5 - ")
    estimates(4, cells(text, *pages), [*FACTORS, "trend"], ["coefficient", "t"])
    rival = cells(text, ("Table 5 - ", "Notes to Table 5"))
    estimates(5, rival, ["output_per_worker", "trend"], ["coefficient", "t"])
    both = cells(text, ("Table 6 - ", "Notes to Table 6"))
    estimates(6, both, [*FACTORS, "output_per_worker"], ["standardized"])
    criteria(cells(text, ("Table 7 - ", "Notes to Table 7")))


if __name__ == "__main__":
    main(sys.argv[1])
