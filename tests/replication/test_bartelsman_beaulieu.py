import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import econ
from econ.replication import replicate
from econ.replication.bartelsman_beaulieu import capital, data, growth, legal_form, linking, y2k
from econ.replication.bartelsman_beaulieu.data import PAPER


@pytest.fixture(scope="module")
def store(data_folder):
    with data.filled_store(data_folder) as filled:
        yield filled


def test_table_15_5_from_its_totals_and_there_and_back():
    printed = econ.datasets.printed(PAPER, "15.5")
    cells, old = printed.drop(index="total", columns="total"), printed["total"].drop("total")
    found = linking.communications()
    assert_allclose(found["One total soft"].weights, cells, atol=1e-6)
    # Equally reliable totals each take a quarter of the 0.1 by which they disagree.
    assert_allclose(found["All totals soft"].weights, [[157.775, 12.35], [0, 29.725]], atol=1e-4)
    links = found["One total soft"]
    assert_allclose(links.reversed().convert(links.convert(old)), old)


def test_the_split_by_legal_form_recovers_a_constructed_economy():
    economy = legal_form.constructed()
    assert_allclose(legal_form.split(economy, economy.pattern()), legal_form.TRUE_TFP, atol=1e-6)


def test_tfp_matches_the_published_index_in_every_industry(store):
    errors = growth.tfp_errors(growth.production(store)).abs()
    assert errors.shape == (33, 63)
    assert np.median(errors) < 1e-5 and errors.median().max(skipna=False) < 1e-4


def test_the_sics_are_linked_through_1987(store):
    linked, links = linking.link(store), store.concordance("SIC")
    where = data.key("SIC 1972", "value added", "millions") | {"industry": links.sources}
    old = store.table("date", "industry", where)
    assert_allclose(linked.loc[:1986].sum(axis=1), old.loc[:1986].sum(axis=1))
    moved = links.convert(old)
    assert_allclose(moved.loc[1987, linked.columns], linked.loc[1987], rtol=1e-4)
    assert_allclose(links.reversed().convert(moved).loc[1987, old.columns], old.loc[1987])


def test_stocks_from_balanced_investment_grow_as_beas_do(store):
    capital.balance_investment(store)
    stocks = capital.growth_rates(store)["Net stock"]
    assert stocks["Ours"].corr(stocks["BEA"]) > 0.9


def test_scrapping_raises_tfp_growth_at_first_and_lowers_it_after_1999(store):
    effects = y2k.effects(growth.production(store), 150).loc["Nonfarm private business"]
    assert effects[1995] > 0 and (effects.loc[2000:] < 0).all() and effects.sum() > 0


def test_the_bundled_report_compiles(tmp_path, compile_report):
    folder = replicate(PAPER, out=tmp_path / "out", bundled=True, progress=False)
    assert "Table 15.7 is not replicated" in (folder / "report.html").read_text(encoding="utf-8")
    compile_report(folder)


def test_the_full_report_compiles(data_folder, tmp_path, compile_report):
    folder = replicate(PAPER, out=tmp_path / "out", data=data_folder, progress=False)
    for number in ["15.5", "15.6", "15.7", "15.8", *"ABCDE"]:
        assert not pd.read_csv(folder / f"table-{number}.csv").empty
    compile_report(folder)
