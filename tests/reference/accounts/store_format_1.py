"""Wrote store_format_1.db with release 0.1.0. Never write it again: later releases must open it."""

import pandas as pd

from econ.accounts import Concordance, Store

DATES = [2000.5, True, pd.Timestamp("2000-01-31"), *map(pd.Period, ["2000", "2000Q2", "2000-03"])]

with Store("store_format_1.db", dimensions=["date", "industry", "unit"]) as store:
    values = pd.Series({"Food": 1.5, "Zakrajšek's": 2.0, 35: 0.1, "All": 4.0})
    store.write(values.rename_axis("industry"), {"date": 2000, "unit": "dollars"})
    store.write(pd.Series(range(6), DATES).rename_axis("date"), {"industry": 35, "unit": "index"})
    store.mark_nonadditive({"unit": "index"})
    tree = {"All": ["Goods", 35], "Goods": ["Food", "Zakrajšek's"]}
    store.add_hierarchy("tree", tree, dimension="industry", where={"date": 2000})
    links = Concordance({"Food": {"A": 1, "B": 2}, 35: "B"})
    store.add_concordance("links", links, dimension="industry")
