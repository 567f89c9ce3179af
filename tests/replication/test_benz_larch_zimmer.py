import numpy as np
import pandas as pd
import pytest

import econ
from econ.replication import replicate
from econ.replication.benz_larch_zimmer import data, results

PAPER = "benz-larch-zimmer"


def misses(table):
    """How far the printed Σ column and row are from the sums of the cells off the diagonal."""
    cells = table.drop(index="Σ", columns="Σ").to_numpy(float) * (1 - np.eye(11))
    sums = np.concatenate([cells.sum(axis=1), cells.sum(axis=0)])
    return abs(sums - np.concatenate([table["Σ"].iloc[:-1], table.loc["Σ"].iloc[:-1]]))


@pytest.mark.parametrize("number", [3, 4, 6, 7])
def test_the_printed_sums_follow_from_their_cells(number):
    # Ten cells and their sum are each rounded to a euro.
    assert misses(econ.datasets.printed(PAPER, number)).max() <= 11 / 2


def test_the_lost_sign_shows_in_one_row_and_one_column():
    assert (misses(econ.datasets.printed(PAPER, 6, corrected=False)) > 80).sum() == 2


def test_europe_in_2005(data_folder):
    europe = data.europe(data_folder)
    world = europe.world
    assert (len(world.countries), len(world.output), len(world.factors)) == (10, 160, 4)
    # The European Central Bank's mean rate for 2005.
    assert europe.dollars_per_euro == pytest.approx(1.2441, rel=0.005)
    gdp = world.value_added.groupby("country").sum()
    assert (world.endowments.xs("capital", level="factor") / gdp).between(2, 6).all()
    assert europe.panel.groupby(["country", "year"])["share"].sum().round(9).eq(100).all()
    found = results.exhibits(world)
    assert found[2].abroad()["Ours"].abs().max() < 1e-6
    assert results.own_change(found, 2, 3)["Ours"].abs().median() < 2


def test_the_report_compiles(data_folder, tmp_path, compile_report):
    folder = replicate(PAPER, out=tmp_path / "out", data=data_folder, progress=False)
    for number in [*range(2, 8), "B1", "B2"]:
        assert not pd.read_csv(folder / f"table-{number}.csv").empty
    assert len(list(folder.glob("figure-*.png"))) == 5
    compile_report(folder)
