import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import econ
from econ.errors import DataError, DataWarning, FileError

MAKE = pd.DataFrame([[90, 10, 0], [0, 90, 0]], ["i", "j"], ["a", "b", "imports"])
USE = pd.DataFrame([[10, 30], [20, 10], [5, 0]], ["a", "b", "imports"], ["i", "j"])
AFTER = (
    "IOMake_After_Redefinitions_1997-2020_Summary",
    "IOUse_After_Redefinitions_PRO_1997-2020_Summary",
)


def test_industry_technology_by_hand():
    tables = pickle.loads(pickle.dumps(econ.SupplyUse(MAKE, USE.iloc[::-1, ::-1])))
    io = tables.input_output({"labor": {"i": 1, "j": 2}})
    assert_allclose(io.flows, [[12, 31], [18, 9]])
    assert_allclose(io.value_added, [65, 50])
    shares, inputs = np.array([[1, 0.1, 0], [0, 0.9, 0]]), USE.to_numpy() / [100, 90]
    assert_allclose(tables.total_requirements("industry"), io.leontief)
    commodity = np.linalg.inv(np.eye(3) - inputs @ shares)
    assert_allclose(tables.total_requirements("commodity"), commodity, atol=1e-15)
    assert_allclose(tables.total_requirements("industry-by-commodity"), shares @ commodity)
    assert tables.aggregate({"all": ["i", "j"]}).use["all"].tolist() == [40, 30, 5]
    assert "GDP 115" in tables._repr_html_()
    with pytest.raises(DataError, match="make is industry × commodity"):
        econ.SupplyUse(MAKE.T, USE)


def from_bea(folder, make, use, year):
    return econ.SupplyUse.from_bea(*(folder / f"bea_io/{name}.xlsx" for name in (make, use)), year)


@pytest.mark.parametrize("year", range(1997, 2021))
def test_beas_own_total_requirements_are_reproduced(data_folder, year):
    tables = from_bea(data_folder, *AFTER, year)
    for kind, name in (("industry", "IxI"), ("commodity", "CxC")):
        path = data_folder / f"bea_io/{name}_TR_1997-2020_PRO_SUM.xlsx"
        published = econ.readers.read_bea_matrix(path, year).core
        found = tables.total_requirements(kind)
        pd.testing.assert_frame_equal(found, published, rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("period", "year", "industries", "gdp"),
    [("1947-1962", 1947, 47, 249_616), ("1963-1996", 1996, 65, 8_073_122)],
)
def test_the_early_tables(data_folder, period, year, industries, gdp):
    names = (
        f"IO{kind}_{period}_Summary"
        for kind in ("Make_Before_Redefinitions", "Use_Before_Redefinitions_PRO")
    )
    tables = from_bea(data_folder, *names, year)
    assert tables.total_requirements().shape == (industries, industries)
    assert_allclose(
        [tables.value_added.sum().sum(), tables.final_demand.sum().sum()], gdp, rtol=1e-4
    )


@pytest.mark.parametrize(
    "names",
    [
        ("Supply_1997-2020_SUM", "Use_SUT_Framework_1997-2020_SUM"),
        (
            "IOMake_Before_Redefinitions_1997-2020_Summary",
            "IOUse_Before_Redefinitions_PUR_2007_2012_Summary",
        ),
    ],
)
def test_purchasers_prices_are_read_with_a_warning(data_folder, names):
    with pytest.warns(DataWarning, match="purchasers' prices"):
        tables = from_bea(data_folder, *names, 2012)
    assert tables.make.shape == (71, 73)
    assert tables.names["111CA"] == "Farms"


def test_a_wrong_file_year_or_pair_is_refused(data_folder):
    with pytest.raises(FileError, match=r"no table for 1990\. It holds 1997–2020"):
        from_bea(data_folder, *AFTER, 1990)
    with pytest.raises(FileError, match="make or supply table first"):
        from_bea(data_folder, *AFTER[::-1], 2003)
    with pytest.raises(FileError, match="both before or both after"):
        from_bea(data_folder, AFTER[0].replace("After", "Before"), AFTER[1], 2003)
