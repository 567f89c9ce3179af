"""The results of accounts, productivity and demand show themselves, and keep text as text."""

import pandas as pd
import pytest

import econ
from econ import accounts, productivity
from econ.input_output import Margins

NAME = "<b>R&D"
TABLE = pd.DataFrame({NAME: [1.0, 1.02, 1.01], "other": [2.0, 2.1, 2.3]}, [2000, 2001, 2002])


def account():
    return productivity.growth_accounting(TABLE["other"], TABLE, TABLE)


RESULTS = {
    "store": lambda: accounts.Store(dimensions=[NAME]),
    "hierarchy": lambda: accounts.Hierarchy({NAME: ["a"]}),
    "concordance": lambda: accounts.Concordance({NAME: "a"}),
    "balanced": lambda: econ.balance(TABLE, [1, 2, 3]),
    "sensitivity": lambda: accounts.sensitivity(lambda pattern: pattern, TABLE, draws=2),
    "user cost": lambda: productivity.user_cost(TABLE, 0.2, rate=0.05),
    "account": account,
    "aggregate": lambda: productivity.domar_aggregate({"a": account()}, TABLE["other"]),
    "margins": lambda: Margins({NAME: 1}, {"retail": {NAME: 1}}),
    "demand": lambda: econ.ces_demand(TABLE**0.5, TABLE, homothetic=True),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_short_repr_and_an_escaped_page(name):
    result = RESULTS[name]()
    assert len(repr(result)) < 120 and "\n" not in repr(result)
    assert "&lt;b&gt;R&amp;D" in result._repr_html_() and NAME not in result._repr_html_()
