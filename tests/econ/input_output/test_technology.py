import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import econ
from econ.errors import DataWarning, EstimationError, InferenceWarning, OptionError

R = json.loads((Path(__file__).parents[2] / "reference/input_output/calculator.json").read_text())


@pytest.fixture(scope="module")
def io():
    return econ.InputOutput(R["flows"], R["output"], R["factors"])


def test_matrices_equal_r(io):
    technology = io.technology()
    assert_allclose(io.leontief, R["leontief"], rtol=1e-10)
    assert_allclose(technology.requirements, R["requirements"], rtol=1e-10)
    assert_allclose(technology.stolper_samuelson, R["stolper_samuelson"], rtol=1e-9)
    assert_allclose(technology.rybczynski.T, R["stolper_samuelson"], rtol=1e-9)
    friends = technology.friends()
    assert list(friends["best_friend"]) == list(np.argmax(R["stolper_samuelson"], axis=1))
    assert_allclose(friends["worst_effect"], np.min(R["stolper_samuelson"], axis=1))


def test_the_fit_equals_r(io):
    technology, fit = io.technology(), io.goodness_of_fit()
    shadow = technology.shadow_values()
    assert_allclose(shadow.params, R["shadow"], rtol=1e-9)
    assert_allclose(technology.factor_prices(), R["shadow"], rtol=1e-9)
    assert_allclose(shadow.bse, R["hc1"], rtol=1e-9)
    assert_allclose(technology.shadow_values(econ.NeweyWest(3)).bse, R["newey_west"], rtol=1e-9)
    assert_allclose(technology.predicted_prices(), R["prices"], rtol=1e-9)
    assert_allclose(technology.price_test().pvalue, R["price_pvalue"], rtol=1e-9)
    assert_allclose(fit.predicted, R["predicted"], rtol=1e-9)
    assert_allclose(fit.regression.params, R["line"], rtol=1e-8)
    assert_allclose([fit.test.statistic, fit.test.pvalue], [R["statistic"], R["pvalue"]], rtol=1e-8)
    assert_allclose(fit.predicted_gdp, io.endowments @ R["shadow"])
    assert_allclose(fit.norm_ratio**2, fit.predicted @ fit.actual / (fit.actual @ fit.actual))


def test_out_of_sample_predictions_use_the_old_technology_and_the_new_endowments(io):
    later = econ.InputOutput(io.flows * 1.1, io.output * 1.2, io.factors * 2)
    fit = io.goodness_of_fit(later)
    assert_allclose(fit.predicted, 2 * np.array(R["predicted"]))
    assert_allclose(fit.actual, later.final_demand)
    assert fit.actual_gdp == pytest.approx(later.value_added.sum())


def test_specific_factors_equal_r_and_fit_exactly(io):
    with pytest.warns(InferenceWarning, match="depend on the factors' units"):
        technology = io.technology(specific=0)
    assert list(technology.requirements.columns[[0, -1]]) == ["0: 0", 2]
    assert_allclose(technology.stolper_samuelson, R["specific"], rtol=1e-7)
    assert_allclose(technology.outputs(), io.final_demand)
    assert_allclose(technology.revenue(), io.value_added.sum())
    rewards = technology.factor_prices() + technology.factor_price_null_space @ [0.3, -2.0]
    assert_allclose(technology.requirements @ rewards, 1)
    with pytest.raises(EstimationError, match="12 sectors and 14 factors"):
        technology.shadow_values()


def test_the_solow_example():
    with pytest.warns(InferenceWarning, match="units"):
        technology = econ.Technology(pd.DataFrame({"K": [3.0], "L": [4.0]}, ["Y"]))
    assert_allclose(technology.stolper_samuelson["Y"], [3 / 25, 4 / 25])
    assert technology.endowment_change({"K": 6, "L": 8}).admissible
    change = technology.endowment_change({"K": 25})
    assert not change.admissible
    assert_allclose(change.projection, [9, 12])
    assert_allclose(change.effect, [3])
    with pytest.warns(InferenceWarning, match="No outputs employ"):
        assert technology.revenue({"K": 25, "L": 0}, {"Y": 2}) == pytest.approx(6)


def test_the_ricardian_example():
    technology = econ.Technology(pd.DataFrame({"L": [3.0, 4.0]}, ["a", "b"]))
    assert_allclose(technology.rybczynski["L"], [3 / 25, 4 / 25])
    assert technology.price_change({"a": 0.3, "b": 0.4}).admissible
    assert_allclose(technology.price_change({"a": 25}).projection, [9, 12])
    outputs = technology.outputs({"L": 50}) + technology.output_null_space @ [7.0]
    assert_allclose(outputs @ technology.requirements, 50)
    assert technology.revenue({"L": 50}, {"a": 6, "b": 8}) == pytest.approx(100)
    with pytest.raises(OptionError, match="no endowments"):
        technology.outputs()
    with pytest.raises(OptionError, match="'c'"):
        technology.price_change({"c": 1})


def test_the_two_by_two_example_at_both_ranks():
    even = econ.Technology([[1, 2], [3, 1]])
    assert_allclose(even.stolper_samuelson, np.array([[-1, 2], [3, -1]]) / 5)
    assert even.price_change([1, 0]).admissible and even.endowment_change([1, 0]).admissible
    with pytest.raises(EstimationError, match="more sectors than factors"):
        even.shadow_values()
    a = np.array([[1.0, 2.0], [3.0, 6.0]])
    with pytest.warns(InferenceWarning, match="rank 1"):
        flat = econ.Technology(a)
    assert_allclose(flat.stolper_samuelson, a.T / (a**2).sum())
    assert not flat.price_change([1, 0]).admissible
    assert not flat.endowment_change([1, 0]).admissible


@given(seed=st.integers(0, 999), factor=st.sampled_from(["f0", "f1", "f2"]))
def test_rescaling_one_factor_changes_only_its_column(parts, seed, factor):
    flows, output, factors = parts(seed=seed)
    before = econ.InputOutput(flows, output, factors)
    factors.loc[factor] *= 1e9
    after = before.with_factors(factors)
    effects = after.technology().rybczynski
    effects[factor] *= 1e9
    assert after.technology().rank == 3
    assert_allclose(effects, before.technology().rybczynski, rtol=0, atol=1e-12)
    assert_allclose(after.share_effects(), before.share_effects(), rtol=0, atol=1e-12)


def test_admissibility_is_not_lost_beside_a_large_unit():
    with pytest.warns(InferenceWarning):
        technology = econ.Technology([[1e12, 1.0]])
    assert not technology.endowment_change([1e12, 2.0]).admissible


def test_fragile_and_unused_factors_are_flagged():
    with pytest.warns(InferenceWarning, match="condition number"):
        econ.Technology([[1, 1], [1, 1.00001], [2, 2]])
    with pytest.warns(DataWarning, match="No sector uses 1"):
        technology = econ.Technology([[1, 0], [2, 0]])
    assert (technology.rybczynski[1] == 0).all()
    assert not technology.depends_on_units


def test_cost_shares_give_unit_prices(parts):
    io = econ.InputOutput(*parts())
    technology = io.with_factors(io.factors / io.factors.sum() * io.value_added).technology()
    assert_allclose(technology.factor_prices(), 1)
    assert technology.price_test().pvalue == 1


def test_any_name_can_be_a_factor(io):
    names = ["price", "R&D %", "a + b"]
    shadow = io.with_factors(io.factors.set_axis(names)).technology().shadow_values()
    assert list(shadow.params.index) == names
    assert_allclose(shadow.params, R["shadow"])


def test_results_pickle_show_themselves_and_cannot_be_changed(io):
    technology = io.technology()
    for result in (io, technology, io.goodness_of_fit(), technology.price_change({0: 1})):
        copy = pickle.loads(pickle.dumps(result))
        assert repr(copy) == repr(result) and len(repr(copy)) < 200
        assert "<table" in copy._repr_html_()
        frame = result.to_frame()
        frame.iloc[0, 0] = -99
        pd.testing.assert_frame_equal(result.to_frame(), copy.to_frame())
        assert "tabular" in econ.table(result).to_latex()
    with pytest.raises(AttributeError):
        technology.rank = 1
