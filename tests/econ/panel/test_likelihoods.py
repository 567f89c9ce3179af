"""Likelihood fits against nlme and, where R has no such model, against a dense evaluation."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

import econ

F, KEYS = "y ~ x1 + x2", {"entity": "id", "time": "t"}
NLME = json.loads((Path(__file__).parents[2] / "reference/panel/likelihoods.json").read_text())
del NLME["versions"]
WORDS = {
    "ml": {"method": "ml"},
    "weighted": {"weights": "w"},
    "two_step": {"ar1": True},
    "given": {"ar1": 0.4},
    "joint": {"ar1": "joint"},
    "entity": {"variance": "entity"},
    "twoway": {"absorb": "t"},
}
BOUNDARY = {c: NLME["empluk"].pop(c) for c in ["random_joint", "random_ml_joint", "fixed_joint"]}
MODELS = {"random": econ.random_effects, "pooled": econ.prais_winsten}


@pytest.mark.parametrize(("name", "case"), [(name, case) for name in NLME for case in NLME[name]])
def test_against_nlme(panel, name, case):
    answer = NLME[name][case]
    options = {k: v for word, given in WORDS.items() if word in case for k, v in given.items()}
    model = MODELS.get(case.split("_")[0], econ.fixed_effects)
    result = model(F, panel(name), **KEYS, cov="classical", **options)
    assert result.converged
    assert answer["llf"] - 1e-8 <= result.llf < answer["llf"] + 1e-4
    assert_allclose(result.params, list(answer["params"].values()), rtol=1e-4)
    assert_allclose(result.rho or 0, answer["rho"], rtol=1e-4)
    # After ML, gls inflates its errors by n/df; we do so for pooled models only, as for OLS.
    ratio = result.nobs / result.df_resid
    errors = result.bse * (np.sqrt(ratio) if "fixed" in case and "ml" in case else 1)
    assert_allclose(errors, list(answer["bse"].values()), rtol=1e-4)
    variance = result.residual_variance / (ratio if "pooled" in case else 1)
    assert_allclose(np.sqrt(variance), np.sqrt(answer["residual_variance"]), rtol=1e-4)
    if "effects" in answer:
        spread = np.sqrt(answer["effect_variance"])
        assert_allclose(np.sqrt(result.effect_variance), spread, rtol=1e-4)
        assert_allclose(result.effects, answer["effects"], rtol=1e-4, atol=1e-4 * spread)


@pytest.mark.parametrize(("case", "method"), [("random_joint", "reml"), ("random_ml_joint", "ml")])
def test_an_effect_variance_that_nlme_only_approaches_is_zero(panel, case, method):
    with pytest.warns(econ.EconWarning, match="variance is zero"):
        result = econ.random_effects(F, panel("empluk"), **KEYS, ar1="joint", method=method)
    answer = BOUNDARY[case]
    assert result.effect_variance == 0 < answer["effect_variance"] < 1e-6
    assert result.llf >= answer["llf"]
    assert_allclose([*result.params, result.rho], [*answer["params"].values(), answer["rho"]], 1e-4)


def test_a_rho_that_nlme_takes_to_one_is_held_with_a_warning(panel):
    with pytest.warns(econ.EconWarning, match="not stationary.*first_difference"):
        result = econ.fixed_effects(F, panel("empluk"), **KEYS, ar1="joint")
    assert BOUNDARY["fixed_joint"]["rho"] > result.rho == 0.999


def dense(data, sigma, gamma, rho, restricted):
    """The log-likelihood and β from the n × n covariance of the data as given."""
    blocks = []
    for name, part in data.groupby("id"):
        distance = abs(part["t"].to_numpy()[:, None] - part["t"].to_numpy())
        blocks.append(sigma[name] * rho**distance / (1 - rho**2) + gamma[name])
    omega = block_diag(*blocks)
    x, y = np.column_stack([np.ones(len(data)), data["x1"], data["x2"]]), data["y"].to_numpy()
    information = x.T @ np.linalg.solve(omega, x)
    beta = np.linalg.solve(information, x.T @ np.linalg.solve(omega, y))
    value = (y - x @ beta) @ np.linalg.solve(omega, y - x @ beta) + np.linalg.slogdet(omega)[1]
    value += (len(y) - 3 * restricted) * np.log(2 * np.pi)
    return -(value + restricted * np.linalg.slogdet(information)[1]) / 2, beta


def by_entity(data, **options):
    with pytest.warns(econ.EconWarning, match="far too small"):
        return econ.random_effects(F, data, **KEYS, effect_variance="entity", **options)


@pytest.mark.parametrize("method", ["reml", "ml"])
@pytest.mark.parametrize("ar1", [False, True, "joint"])
def test_effect_variances_by_entity_are_a_maximum_of_the_dense_likelihood(holes, method, ar1):
    result = by_entity(holes, variance="entity", method=method, ar1=ar1, cov="cr0")
    sigma, gamma, rho = result.residual_variance, result.effect_variance, result.rho or 0.0

    def llf(sigma=sigma, gamma=gamma, rho=rho):
        return dense(holes, sigma, gamma, rho, method == "reml")[0]

    assert_allclose(result.llf, llf(), rtol=1e-11)
    assert_allclose(result.params, dense(holes, sigma, gamma, rho, method == "reml")[1], rtol=1e-8)
    assert 0 < (gamma == 0).sum() < len(gamma)
    for name in sigma.index:
        step = 1e-5 * (sigma.index == name)
        assert abs(llf(sigma=sigma * (1 + step)) - llf(sigma=sigma * (1 - step))) < 2e-5 * 1e-5
        if gamma[name] > 0:
            assert abs(llf(gamma=gamma * (1 + step)) - llf(gamma=gamma * (1 - step))) < 2e-5 * 1e-5
        else:
            assert llf(gamma=gamma + step) < llf()
    if ar1 == "joint":
        assert abs(llf(rho=rho + 1e-5) - llf(rho=rho - 1e-5)) < 2e-5 * 1e-5


def test_the_best_maximum_does_not_depend_on_row_order_or_labels(holes, same):
    first = by_entity(holes, variance="entity", ar1=True)
    shuffled = holes.sample(frac=1, random_state=1).assign(
        id=lambda d: "c" + (d["id"] * 7 % 17).astype(str)
    )
    assert first.cov_type == "jackknife"
    same(first, by_entity(shuffled, variance="entity", ar1=True), rtol=1e-6)


def refits(data, estimate):
    betas = np.array([estimate(data[data["id"] != name]).params for name in data["id"].unique()])
    return np.sqrt((len(betas) - 1) * betas.var(axis=0))


def test_jackknife_with_many_maxima_equals_fresh_fits(holes):
    def estimate(data, cov="classical"):
        return by_entity(data, variance="entity", ar1=True, cov=cov)

    assert_allclose(estimate(holes, None).bse, refits(holes, estimate), rtol=1e-6)


def test_jackknife_equals_fresh_fits(holes, fit):
    expected = refits(holes, lambda data: fit(data, cov="classical"))
    assert_allclose(fit(holes, cov="jackknife").bse, expected, rtol=1e-6)


def test_jackknife_deals_many_entities_into_200_groups():
    rng = np.random.default_rng(0)
    data = {"id": np.repeat(np.arange(230), 3), **{c: rng.normal(size=690) for c in ("x", "y")}}
    data["y"] = data["y"] + np.repeat(rng.normal(size=230), 3)
    data = pd.DataFrame(data)
    parts = [data[data["id"] % 200 != group] for group in range(200)]
    betas = np.array([econ.random_effects("y ~ x", part, entity="id").params for part in parts])
    result = econ.random_effects("y ~ x", data, entity="id", cov="jackknife")
    assert_allclose(result.bse, np.sqrt(199 * betas.var(axis=0)), rtol=1e-6)
    assert result.wald_test("x = 0").df == (1, 199)


def test_anchored_errors_add_the_distance_from_the_common_model(holes):
    options = {**KEYS, "variance": "entity"}
    common = econ.random_effects(F, holes, **options)
    result = econ.random_effects(F, holes, **options, effect_variance="entity", cov="anchored")
    assert_allclose(result.bse**2, common.bse**2 + (result.params - common.params) ** 2)


def test_information_criteria_come_from_an_ml_refit(holes):
    options = {**KEYS, "variance": "entity", "ar1": True, "cov": "classical"}
    reml = econ.random_effects(F, holes, **options)
    ml = econ.random_effects(F, holes, **options, method="ml")
    rescaled = econ.random_effects(F, holes.assign(x1=holes["x1"] * 1000), **options)
    fixed = econ.fixed_effects(F, holes, **options)
    table = econ.compare({"reml": reml, "rescaled": rescaled, "fixed": fixed})
    assert rescaled.llf != pytest.approx(reml.llf)
    assert_allclose(table["llf"][:2], ml.llf)
    assert list(table["n_params"]) == [3 + 16 + 1 + 1] * 2 + [2 + 16 + 16 + 1]
    assert_allclose(table.loc["reml", "akaike"], ml.llf - 21)
    assert_allclose(table.loc["reml", "schwarz"], ml.llf - 21 * np.log(len(holes)) / 2)
    assert_allclose(table.loc["fixed", ["aic", "bic"]], [fixed.aic, fixed.bic])


def test_compare_refuses_different_samples(holes):
    base = econ.ols(F, holes, **KEYS)
    for other in [
        econ.ols(F, holes.iloc[1:], **KEYS),
        econ.ols("I(2 * y) ~ x1", holes, **KEYS),
        econ.between(F, holes, **KEYS),
        econ.ols(F, holes.assign(t=holes["t"] + 1), **KEYS),
    ]:
        with pytest.raises(econ.EconError, match="different samples"):
            econ.compare({"a": base, "b": other})
    shuffled = econ.ols(F, holes.sample(frac=1, random_state=0).reset_index(drop=True), **KEYS)
    assert econ.compare({"a": base, "b": shuffled})["llf"].nunique() == 1
