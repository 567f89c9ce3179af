import pytest
from numpy.testing import assert_allclose

from econ import readers
from econ.errors import FileError


def variable(total, part):
    return [["desc", "code", "_2004", "_2005"], ["ALL", "TOT", *total], ["WOOD", 20, *part]]


NOTES = {"Notes": [["Ruritania"]]}
BASIC = {**NOTES, "GO": variable([100, 110], [10, None]), "VA_P": variable([1, 2], [3, 4])}
SKILLS = {
    f"H_{skill}_{age}_{sex}": variable([share] * 2, [share] * 2)
    for skill, share in (("HS", 2.5), ("MS", 10), ("LS", 25 / 6))
    for age in ("29", "49", "50PLUS")
    for sex in "MF"
}


def test_workbooks_become_one_panel(workbook, tmp_path):
    basic = workbook(tmp_path / "basic.xlsx", BASIC)
    labour = workbook(tmp_path / "labour.xlsx", NOTES | SKILLS)
    panel = readers.read_euklems([basic, labour], variables="VA_P").set_index(["sector", "year"])
    assert set(panel["country"]) == {"Ruritania"}
    assert panel["output"].fillna(-1).tolist() == [10, -1, 100, 110]
    assert panel["VA_P"]["20", 2005] == 4
    assert panel["additive"].tolist() == [True, True, False, False]
    assert_allclose(panel[["high_skill", "medium_skill", "low_skill"]].iloc[0], [0.15, 0.6, 0.25])


def test_wiod_accounts_beneath_a_title(workbook, tmp_path):
    rows = [["Accounts"], ["Country", "Variable", "Code", "_2005"], ["ROM", "GO", 20, 1.5]]
    found = readers.read_wiod_accounts(workbook(tmp_path / "a.xlsx", {"DATA": rows}))
    assert found["GO"].to_dict() == {("ROU", "20", 2005): 1.5}
    with pytest.raises(FileError, match="twice"):
        readers.read_wiod_accounts(workbook(tmp_path / "b.xlsx", {"DATA": rows + rows[-1:]}))


def test_wrong_workbooks_are_refused(workbook, tmp_path):
    basic = workbook(tmp_path / "basic.xlsx", BASIC)
    with pytest.raises(FileError, match="a second time"):
        readers.read_euklems([basic, basic])
    with pytest.raises(FileError, match="Did you mean 'VA_P'"):
        readers.read_euklems(basic, variables=["VAP"])
    with pytest.raises(FileError, match="5 of the six"):
        readers.read_euklems(workbook(tmp_path / "a.xlsx", NOTES | dict([*SKILLS.items()][1:])))
    with pytest.raises(FileError, match="EU KLEMS workbook"):
        readers.read_euklems(workbook(tmp_path / "b.xlsx", {"Sheet": [["x"]]}))
    with pytest.raises(FileError, match="socio-economic"):
        readers.read_wiod_accounts(basic)
    with pytest.raises(FileError, match="R data"):
        readers.read_wiod(basic)


def test_published_euklems_adds_up(data_folder):
    panel = readers.read_euklems(sorted((data_folder / "euklems").glob("*.xls")))
    assert panel["country"].nunique() == 14
    assert not panel.duplicated(["country", "sector", "year"]).any()
    year = panel.query("year == 2005")
    total = year.query("sector == 'TOT'").set_index("country")
    sums = year.query("additive").groupby("country")[["output", "employment"]].sum()
    assert_allclose(sums, total[sums.columns])
    skills = total[["high_skill", "medium_skill", "low_skill"]].sum(axis=1, skipna=False)
    assert list(skills.index[skills.isna()]) == ["Poland", "Slovak Republic"]
    assert_allclose(skills.dropna(), 1)


def test_published_wiod_files_share_their_labels(data_folder):
    flows, final_use = readers.read_wiod(data_folder / "wiod/wiot_2005.RData")
    accounts = readers.read_wiod_accounts(data_folder / "wiod/sea_gross_output.xlsx")
    output = accounts["GO"].xs(2005, level="year")
    assert set(flows.index.unique("country")) == {*output.index.unique("country"), "RoW"}
    # America's accounts are in dollars already, and each of a row's cells is rounded.
    sold = (flows.sum(axis=1) + final_use.sum(axis=1))["USA"]
    assert_allclose(sold, output["USA"][sold.index], rtol=0.01)
