"""Aggregating, disaggregating and concording plain tables."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from econ import accounts
from econ.accounts import Concordance, Hierarchy
from econ.errors import DataError, DataWarning

TREE = Hierarchy({"All": ["Goods", "Care"], "Goods": ["Food", "Cars"]})
WIDE = pd.DataFrame({"Food": [1, 2], "Cars": [3, 4], "Care": [5, 6]}, [2000, 2001]).rename_axis(
    index="date", columns="industry"
)
SHAPES = {
    "wide": (lambda wide: wide, lambda found: found),
    "turned": (lambda wide: wide.T, lambda found: found.T),
    "stacked": (lambda wide: wide.stack(), lambda found: found.unstack()),
    "long": (
        lambda wide: wide.stack().rename("value").reset_index(),
        lambda found: found.pivot(index="date", columns="industry", values="value"),
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_sums_splits_and_conversions(shape):
    there, back = SHAPES[shape]
    totals = back(accounts.aggregate(there(WIDE.assign(Goods=[4, 6])), TREE))
    assert totals["All"].tolist() == [9, 12]
    split = back(accounts.disaggregate(there(2 * totals[["All"]]), there(WIDE), TREE))
    assert_allclose(split[WIDE.columns], 2 * WIDE)
    links = Concordance({"Food": "A", "Cars": {"A": 1, "B": 3}, "Care": "B"})
    assert_allclose(back(links.convert(there(WIDE))), [[1.75, 7.25], [3, 9]])


def test_published_subtotals_are_kept_or_replaced_and_checked():
    data = WIDE.assign(Goods=[4, 6.5])
    assert accounts.aggregate(data, TREE)["All"].tolist() == [9, 12.5]
    assert accounts.aggregate(data, TREE, published="replace")["All"].tolist() == [9, 12]
    assert accounts.check_totals(data, TREE)["difference"].to_dict() == {(2001, "Goods"): 0.5}
    assert accounts.check_totals(data, TREE, tolerance=0.5).empty


def test_a_missing_part_is_never_zero_in_silence():
    data = WIDE.assign(Cars=[3, np.nan])
    with pytest.warns(DataWarning, match="'Goods' is unknown at 2001, because 'Cars'"):
        assert accounts.aggregate(data, TREE)["All"].isna().tolist() == [False, True]
    assert accounts.aggregate(data, TREE, missing="zero")["All"].tolist() == [9, 8]
    links = Concordance.from_groups({"A": ["Food", "Cars"], "B": ["Care"]})
    with pytest.warns(DataWarning, match="'A' is unknown at 2001"):
        assert links.convert(data).loc[2001].isna().tolist() == [True, False]
    with pytest.raises(DataError, match="'Cars' is not in the data"):
        links.convert(WIDE.drop(columns="Cars"))
    with pytest.raises(DataError, match=r"'Car' is not in the hierarchy\. Did you mean"):
        accounts.aggregate(WIDE.rename(columns={"Cars": "Car"}), TREE)


def test_hierarchies_three_ways():
    assert Hierarchy.from_levels(TREE.labels, [0, 2, 5, 5, 2]) == TREE
    assert Hierarchy.from_parents(TREE.to_frame()["parent"]) == TREE
    assert TREE.subtree("Goods").labels == ("Goods", "Food", "Cars")
    with pytest.raises(DataError, match="counted twice"):
        Hierarchy({"All": ["Goods", "Food"], "Goods": ["Food"]})
    with pytest.raises(DataError, match="parts of themselves"):
        Hierarchy({"a": ["b"], "b": ["a"]})


def test_a_known_part_is_kept_and_the_rest_is_split():
    pattern = pd.Series({"Food": 1, "Cars": 1, "Care": 3})
    found = accounts.disaggregate(pd.Series({"All": 100, "Food": 20}), pattern, TREE)
    assert found.to_dict() == {"Food": 20, "Cars": 20, "Care": 60}
    with pytest.warns(DataWarning, match="known parts of 'All' exceed it"):
        accounts.disaggregate(pd.Series({"All": 10, "Food": 20}), pattern, TREE)
    with pytest.raises(DataError, match="the pattern lacks 'Cars'"):
        accounts.disaggregate(pd.Series({"All": 10}), pattern.drop("Cars"), TREE)


def test_sensitivity_agrees_with_the_delta_method():
    pattern = pd.Series({"Food": 1.0, "Cars": 3.0})
    found = accounts.sensitivity(
        lambda noisy: accounts.disaggregate(100, noisy), pattern, noise=0.02, draws=600
    )
    assert_allclose(found.standard_error, 100 * 0.25 * 0.75 * 0.02 * 2**0.5, rtol=0.1)
    assert (found.lower < found.estimate).all() and (found.estimate < found.upper).all()


@given(st.integers(0, 1000))
def test_there_and_back_returns_the_reference_year(seed):
    random = np.random.default_rng(seed)
    linked = (random.random((5, 4)) < 0.3) | np.eye(5, 4, dtype=bool) | np.eye(5, 4, -1, dtype=bool)
    truth = pd.DataFrame(random.uniform(1, 9, (5, 4)) * linked, [*"abcde"], [*"wxyz"])
    old, new = truth.sum(axis=1), truth.sum()
    links = Concordance((truth > 0) * 1).balanced(old, new)
    assert_allclose(links.convert(old)[new.index], new, rtol=1e-8)
    assert_allclose(links.reversed().convert(links.convert(old))[old.index], old, rtol=1e-8)
    assert links.convert(old**2).sum() == pytest.approx((old**2).sum())
    assert Concordance.from_frame(links.to_frame(), weight="weight") == links


def test_concordances_say_what_they_lack():
    links = Concordance({"a": ["x", "y"], "b": "y"})
    with pytest.warns(DataWarning, match="'a' is split evenly"):
        assert links.convert(pd.Series({"a": 4, "b": 2})).tolist() == [2, 4]
    sizes = pd.Series({"x": 3, "y": 1})
    assert links.convert(pd.Series({"a": 4, "b": 2}), pattern=sizes).tolist() == [3, 3]
    with pytest.raises(DataError, match=r"comes to 6, .* to 6\.1.*rescale=True"):
        links.balanced({"a": 4, "b": 2}, {"x": 3, "y": 3.1})
    with pytest.raises(DataError, match="'c' is not in the concordance"):
        links.convert(pd.Series({"a": 4, "b": 2, "c": 1}))


def test_the_callers_tables_are_not_changed():
    data = WIDE.astype(float)
    for result in (
        accounts.aggregate(data, TREE),
        accounts.disaggregate(pd.Series(1.0, data.index), data),
        Concordance({name: name for name in data}).convert(data),
    ):
        result.iloc[:] = 0
    assert_frame_equal(data, WIDE.astype(float))
