import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ipfn.ipfn import ipfn
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import optimize, stats

import econ
from econ.accounts import Constraint, Margin
from econ.errors import ConvergenceWarning, DataError, DataWarning, EstimationError, OptionError

METHODS = ["ras", "least-squares", "log"]
SUMS = np.vstack([np.kron(np.eye(3), np.ones(4)), np.kron(np.ones(3), np.eye(4))])
seeds = st.integers(0, 1000)


def problem(seed=0, noise=0.1):
    random = np.random.default_rng(seed)
    truth = pd.DataFrame(random.uniform(5, 50, (3, 4)), [*"abc"], [*"wxyz"])
    return truth * random.lognormal(0, noise, (3, 4)), truth.sum(axis=1), truth.sum()


def by_ipfn(prior, totals, dimensions):
    options = {"convergence_rate": 1e-13, "rate_tolerance": 0, "max_iteration": 2000}
    return ipfn(np.array(prior), [np.array(t) for t in totals], dimensions, **options).iteration()


@given(seeds, st.booleans())
def test_ras_matches_ipfn(seed, with_a_zero):
    prior, rows, columns = problem(seed, 0.5)
    prior.iloc[0, 0] *= not with_a_zero
    expected = by_ipfn(prior, [rows, columns], [[0], [1]])
    found = econ.balance(prior, rows=rows.iloc[::-1], columns=columns.iloc[::-1])
    assert found.converged
    assert_allclose(found.table, expected, rtol=1e-8)
    assert_allclose(econ.balance(prior.stack(), rows, columns).table.unstack(), expected, rtol=1e-8)


def test_three_dimensions_match_ipfn():
    index = pd.MultiIndex.from_product([range(2), range(3), range(4)], names=[*"ijk"])
    prior, truth = (pd.Series(v, index) for v in np.random.default_rng(0).uniform(1, 9, (2, 24)))
    controls = {"ij": truth.groupby(["i", "j"]).sum(), "jk": truth.groupby(["j", "k"]).sum()}
    totals = [margin.unstack() for margin in controls.values()]
    expected = by_ipfn(prior.to_numpy().reshape(2, 3, 4), totals, [[0, 1], [1, 2]])
    assert_allclose(econ.balance(prior, controls=controls).table, expected.ravel(), rtol=1e-8)


@given(seeds)
def test_generalised_ras_undoes_the_scaling_of_negative_cells(seed):
    prior, random = problem(seed)[0], np.random.default_rng(seed)
    prior.iloc[[0, 1], [1, 2]] *= -1
    scale = np.outer(random.uniform(0.7, 1.4, 3), random.uniform(0.7, 1.4, 4))
    truth = prior * scale ** np.sign(prior)
    for given_as in (prior, prior.stack()):
        found = econ.balance(given_as, truth.sum(axis=1), truth.sum()).table
        assert_allclose(np.ravel(found), np.ravel(truth), rtol=1e-7)


@pytest.mark.parametrize("error", [0.0, 2.0])
def test_least_squares_and_its_tests_have_stones_closed_form(error):
    prior, rows, columns = problem()
    a, variance = np.ravel(prior), np.diag((0.1 * np.ravel(prior)) ** 2)
    gaps = np.concatenate([rows, columns]) - SUMS @ a
    inverse = np.linalg.pinv(SUMS @ variance @ SUMS.T + np.diag([0] * 3 + [error**2] * 4))
    found = econ.balance(
        prior, rows, Margin(columns, error=error), "least-squares", relative_errors=0.1
    )
    assert_allclose(np.ravel(found.table), a + variance @ SUMS.T @ inverse @ gaps)
    for test in (found.wald_test(), found.likelihood_ratio_test()):
        assert (test.statistic, test.df) == (
            pytest.approx(gaps @ inverse @ gaps),
            7 if error else 6,
        )


@pytest.mark.parametrize("error", [0.0, 2.0])
def test_the_log_form_matches_a_general_optimiser(error):
    prior, rows, columns = problem(noise=0.3)
    a, totals = np.ravel(prior), np.concatenate([rows, columns])
    hard = slice(3) if error else slice(6)

    def gaps(logs):
        return SUMS @ (a * np.exp(logs)) - totals

    best = optimize.minimize(
        lambda y: y @ y / 0.04 + (np.sum((gaps(y)[3:] / error) ** 2) if error else 0),
        np.zeros(12),
        jac="3-point",
        bounds=[(-2, 2)] * 12,
        constraints={"type": "eq", "fun": lambda y: gaps(y)[hard]},
        tol=1e-13,
    )
    found = econ.balance(prior, rows, Margin(columns, error=error), "log", relative_errors=0.2)
    assert found.objective == pytest.approx(best.fun, rel=1e-8)
    assert_allclose(np.ravel(found.table), a * np.exp(best.x), rtol=1e-6)


@pytest.mark.parametrize("method", METHODS[1:])
def test_true_controls_give_chi_squared_statistics_and_a_false_one_is_caught(method):
    found = []
    for seed in range(60):
        fit = econ.balance(*problem(seed, 0.02), method, relative_errors=0.02)
        found.append([fit.wald_test("rows").pvalue, fit.likelihood_ratio_test("rows").pvalue])
    assert (stats.kstest(found, "uniform").pvalue > 0.01).all()
    prior, rows, _ = problem(0, 0.02)
    fit = econ.balance(prior, rows * [1, 1.2, 1], None, method, relative_errors=0.02)
    assert fit.wald_test("rows", lines="b").pvalue < 1e-6 < fit.wald_test("rows", lines="a").pvalue


@pytest.mark.parametrize("method", METHODS)
def test_fixed_cells_and_a_general_constraint(method):
    prior, rows, columns = problem()
    ratio = 1.1 * prior["w"]["b"] / prior["x"]["c"]
    rule = {"ratio": Constraint({("b", "w"): 1, ("c", "x"): -ratio}, 0)}
    for controls in (None, rule):
        found = econ.balance(prior, rows, columns, method, fixed=[("a", "z")], controls=controls)
        assert found.table["z"]["a"] == prior["z"]["a"]
        assert_allclose(SUMS @ np.ravel(found.table), [*rows, *columns])
        assert_allclose(found.controls["gap"], 0, atol=1e-7)
    assert found.table["w"]["b"] == pytest.approx(ratio * found.table["x"]["c"])
    assert_frame_equal(prior, problem()[0])


@pytest.mark.parametrize("method", METHODS)
def test_a_large_sparse_table(method):
    random = np.random.default_rng(0)
    pairs = {(i % 1500, j) for i, j in enumerate(random.integers(1500, size=15_000))}
    truth = pd.Series(random.uniform(1, 9, len(pairs)), pd.MultiIndex.from_tuples(sorted(pairs)))
    rows, columns = (truth.groupby(level=n).sum() for n in (0, 1))
    found = econ.balance(truth * random.lognormal(0, 0.1, len(truth)), rows, columns, method)
    assert_allclose(found.table.groupby(level=1).sum(), columns, rtol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_totals_that_disagree_or_cannot_be_met_are_refused(method):
    ones = pd.DataFrame(1.0, ["a", "b"], ["x", "y"])
    rows, columns = {"a": 60, "b": 40}, {"x": 50, "y": 51}
    with pytest.raises(DataError, match="sum to 100, and those of 'columns' to 101"):
        econ.balance(ones, rows, columns, method)
    found = econ.balance(ones * 25, rows, columns, method, rescale_to="rows").table
    assert_allclose(found.sum(), np.array([50, 51]) / 1.01)
    with pytest.raises(EstimationError, match="row 'b' cannot be met"):
        econ.balance(ones.mul([1, 0], axis=0), rows, {"x": 50, "y": 50}, method)
    with pytest.raises(EstimationError, match=r"(row '[ab]'|column '[xy]')"):
        econ.balance(ones * np.eye(2), rows, {"x": 50, "y": 50}, method)
    with pytest.raises(DataError, match="'b' is in the table but not"):
        econ.balance(ones, {"a": 60, "c": 40}, None, method)
    with pytest.raises(DataError, match=r"\('a', 'y'\)"):
        econ.balance(ones.assign(y=np.nan), rows, None, method)


def test_converged_means_that_the_totals_are_met():
    prior, rows, columns = problem(noise=1)
    with pytest.warns(ConvergenceWarning, match="largest gap"):
        found = econ.balance(prior, rows, columns, max_iterations=1)
    assert not found.converged and "NOT converged" in repr(found)
    # These totals are met only in the limit, where the upper right cell is zero.
    corner = econ.balance(pd.DataFrame([[1, 1], [0, 1]]), [1, 1], [1, 1])
    assert corner.converged
    assert_allclose(corner.table, np.eye(2), atol=1e-9)


def test_what_a_method_cannot_do_is_said():
    prior, rows, columns = problem()
    with pytest.raises(OptionError, match="RAS knows no errors"):
        econ.balance(prior, rows, columns, relative_errors=0.1)
    with pytest.raises(OptionError, match="how reliable"):
        econ.balance(prior, rows, columns, "log").wald_test()
    with pytest.warns(DataWarning, match="negative"):
        econ.balance(prior, rows * [0.01, 1, 1], None, "least-squares", errors=1)
