import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from econ.accounts import Concordance, Hierarchy, Store
from econ.errors import DataError, FileError, OptionError

TESTS = Path(__file__).parents[2]
DOLLARS = {"unit": "dollars"}
WIDE = pd.DataFrame(
    {"Food": [1.0, 2.0], "Cars": [3.0, 4.0], "Goods": [4.0, 7.0], "Care": [5.0, 6.0]}, [2000, 2001]
).rename_axis(index="date", columns="industry")


@pytest.fixture
def path(tmp_path):
    with Store(tmp_path / "a 'b' #1?.db", dimensions=["date", "industry", "unit"]) as made:
        made.write(WIDE, DOLLARS)
        tree = {"All": ["Goods", "Care"], "Goods": ["Food", "Cars"]}
        made.add_hierarchy("tree", tree, dimension="industry")
    return tmp_path / "a 'b' #1?.db"


@pytest.fixture
def store(path):
    with Store(path) as opened:
        yield opened


def by_industry(long, date):
    return long.query(f"date == {date}").set_index("industry")["value"].to_dict()


def test_a_file_holds_what_was_written_and_can_be_copied(store, tmp_path):
    assert_frame_equal(store.table("date", "industry"), WIDE)
    assert store.series("date", {"industry": "Cars"}).tolist() == [3, 4]
    store.save(tmp_path / "copy.db")
    assert store.delete({"date": 2000}) == 4 == len(store)
    with Store(tmp_path / "copy.db") as copy:
        assert (len(copy), copy.hierarchy("tree")) == (8, store.hierarchy("tree"))
    with pytest.raises(OptionError, match="replace=True"):
        store.save(tmp_path / "copy.db")


def test_subtotals_count_once_indexes_never_and_gaps_are_listed(store):
    store.write(WIDE * 0 + 100, {"unit": "index"})
    store.mark_nonadditive({"unit": "index"})
    totals = store.aggregate("tree")
    assert set(totals["unit"]) == {"dollars"}
    assert (by_industry(totals, 2000)["All"], by_industry(totals, 2001)["All"]) == (9, 13)
    assert store.check().to_numpy().tolist() == [["tree", 2001, "Goods", "dollars", 7, 6, 1]]
    assert store.check(tolerance=1).empty
    with pytest.raises(OptionError, match="not additive"):
        store.aggregate("tree", {"unit": "index"})


def test_disaggregating_and_concording(store):
    store.write(
        pd.Series({2000: 90, 2001: 24}).rename_axis("date"), {"industry": "All", "unit": "h"}
    )
    split = store.disaggregate("tree", {"unit": "h"}, pattern=DOLLARS)
    assert by_industry(split, 2000) == {"Food": 10, "Cars": 30, "Care": 50}
    links = Concordance({"Food": {"A": 1}, "Cars": {"A": 1, "B": 2}, "Care": {"B": 5}})
    store.add_concordance("new", links, dimension="industry")
    assert store.concordances == ("new",)
    with pytest.raises(DataError, match="'Goods' is not in the concordance"):
        store.concord("new", DOLLARS)
    store.write(store.concord("new", DOLLARS, unmapped="drop").assign(unit="moved"))
    back = store.concord("new", {"unit": "moved"}, reverse=True)
    assert by_industry(back, 2000) == pytest.approx({"Food": 1, "Cars": 3, "Care": 5})


@given(st.text(st.characters(exclude_categories=["Cs"]), min_size=1))
@example("x'); DROP TABLE observation; --")
@example('"quoted" ? :name \x00 %')
@example("007")
@example("NA")
def test_any_text_round_trips(text):
    name = f"by {text}"
    with Store(dimensions=[name]) as store:
        store.write(pd.DataFrame({name: [text, f"{text} ", 7], "value": [1, 2, 3]}))
        store.add_hierarchy(text, {0: [text, f"{text} ", 7]}, dimension=name)
        store.add_concordance(text, Concordance({text: text}), dimension=name)
        assert store.read({name: text}).to_numpy().tolist() == [[text, 1]]
        assert store.hierarchy(text).children(0) == (text, f"{text} ", 7)
        assert store.concordance(text).targets == (text,)
        assert store.aggregate(text)["value"].tolist() == [6, 1, 2, 3]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (WIDE.rename({2000: 1999}), r"already holds \(2001, 'Food', 'dollars'\)"),
        (WIDE.rename(lambda year: year + 5).replace(7, float("inf")), "infinite"),
        (pd.DataFrame({"date": 1, "industry": ["a", "a"], "value": 1}), "repeated"),
        (pd.DataFrame({"date": 1, "industry": ["a", None], "value": 1}), "label of 'industry'"),
        (pd.DataFrame({"date": 1, "industry": ["a"], "value": "(D)"}), "does not hold numbers"),
        (pd.DataFrame({"date": 1, "value": [1]}), "no 'industry'"),
    ],
)
def test_a_refused_write_changes_nothing(store, path, data, message):
    before = path.read_bytes()
    with pytest.raises(DataError, match=message):
        store.write(data, DOLLARS)
    assert path.read_bytes() == before


def test_a_transaction_is_undone_whole(store):
    with pytest.raises(KeyboardInterrupt), store.transaction():
        store.write(WIDE * 2, DOLLARS, replace=True)
        store.add_hierarchy("other", {"a": ["b"]}, dimension="industry")
        raise KeyboardInterrupt
    assert_frame_equal(store.table("date", "industry"), WIDE)
    assert store.hierarchies == ("tree",)


KILLED = """
import sys, pandas as pd
from econ.accounts import Store
store = Store(sys.argv[1])
with store.transaction():
    store.delete({"date": 2000})
    many = pd.DataFrame(1.0, range(600), range(600)).rename_axis(index="date", columns="industry")
    store.write(many, {"unit": "dollars"})
    print("written", flush=True)
    input()
"""


def test_a_process_killed_while_writing_leaves_the_store_as_it_was(path):
    before, pipes = path.read_bytes(), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", KILLED, path], cwd=TESTS.parent, **pipes) as child:
        assert child.stdout.readline().strip() == b"written"
        child.kill()
    # The write was too large for SQLite's cache, so part of it has reached the file.
    assert path.stat().st_size > 10 * len(before)
    with Store(path) as store:
        assert_frame_equal(store.table("date", "industry"), WIDE)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 2", "format 2.*Upgrade"),
        ("PRAGMA application_id = 0", "not an econ store"),
        (None, "not an econ store"),
    ],
)
@pytest.mark.parametrize("dimensions", [None, ["date"]])
def test_a_newer_or_foreign_file_is_refused_untouched(path, statement, message, dimensions):
    if statement is None:
        path.write_text("date,value\n2000,1\n")
    else:
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(statement)
    before = path.read_bytes()
    with pytest.raises(FileError, match=message):
        Store(path, dimensions=dimensions)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_mistakes_are_named(store, path):
    with pytest.raises(DataError, match="Did you mean 'Cars'"):
        store.read({"industry": "Car"})
    with pytest.raises(OptionError, match="Did you mean 'industry'"):
        store.read({"industri": "Cars"})
    with pytest.raises(OptionError, match="has the dimensions"):
        Store(path, dimensions=["date"])
    with pytest.raises(FileError, match="no store"):
        Store(path.with_name("absent.db"))


def test_format_1_opens_whole(tmp_path):
    with Store(shutil.copy(TESTS / "reference/accounts/store_format_1.db", tmp_path)) as store:
        assert (store.dimensions, len(store)) == (("date", "industry", "unit"), 10)
        dollars = store.series("industry", DOLLARS).to_dict()
        assert dollars == {"Food": 1.5, "Zakrajšek's": 2.0, 35: 0.1, "All": 4.0}
        dates = store.read({"unit": "index"}).sort_values("value")["date"].tolist()
        assert dates[:3] == [2000.5, True, pd.Timestamp("2000-01-31")]
        assert dates[3:] == [pd.Period(text) for text in ("2000", "2000Q2", "2000-03")]
        assert store.nonadditive == {"unit": ["index"]}
        tree = Hierarchy({"All": ["Goods", 35], "Goods": ["Food", "Zakrajšek's"]})
        assert store.hierarchy("tree") == tree
        assert store.concordance("links") == Concordance({"Food": {"A": 1, "B": 2}, 35: "B"})
        store.write(store.read(DOLLARS).assign(date=2001))
        assert store.check()[["date", "difference"]].round(9).to_numpy().tolist() == [[2000, 0.4]]
