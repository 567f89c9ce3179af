import pandas as pd
import pytest
from numpy.testing import assert_allclose

import econ
from econ.input_output import value_added_content
from econ.replication import replicate
from econ.replication.herrendorf.data import final_uses
from econ.replication.herrendorf.sources import read
from econ.replication.herrendorf.study import Study, estimates


@pytest.fixture(scope="module")
def study(data_folder):
    return Study(read(data_folder))


def test_final_expenditure_without_government(study):
    found = estimates(study.fit("expenditure_private"))
    assert found[["sigma", "weight_manufacturing", "weight_services", "loss"]].tolist() == (
        pytest.approx([0.525, 0.257, 0.711, 0.122], abs=0.001)
    )
    assert found[["cbar_agriculture", "cbar_services"]].tolist() == (
        pytest.approx([-1244, 2798], abs=1)
    )


def test_value_added_sums_to_the_demand_that_it_came_from(study):
    for published in study.sources.tables.values():
        # With value added as output less inputs, BEA's rounding does not enter.
        tables, demand = econ.SupplyUse(published.make, published.use), final_uses(published)
        assert_allclose(value_added_content(tables, demand).sum(), demand.sum(), rtol=1e-12)
    checks = study.checks()
    assert max(checks.to_demand, checks.to_expenditure) < 1e-3 and checks.to_industries < 1e-4


def test_value_added_is_harder_to_substitute_than_final_expenditure(study):
    assert study.fit("value_added").sigma < study.fit("expenditure").sigma
    assert study.fit("value_added", "homothetic").sigma == 0


@pytest.mark.filterwarnings("ignore::econ.errors.InferenceWarning")
@pytest.mark.filterwarnings("ignore:.* bootstrap fits found no minimum")
def test_the_report_compiles(data_folder, tmp_path, compile_report):
    folder = replicate("herrendorf", out=tmp_path / "out", data=data_folder, progress=False)
    for number in range(1, 10):
        assert not pd.read_csv(folder / f"table-{number}.csv").empty
    assert len(list(folder.glob("figure-*.png"))) == 15
    compile_report(folder)
