import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from econ.estimators.input_output.pseudoinverse import complement, pseudoinverse

SHAPES = [
    (goods, factors, rank)
    for goods, factors in itertools.product(range(1, 6), repeat=2)
    for rank in range(min(goods, factors) + 1)
]


@pytest.mark.parametrize(("goods", "factors", "rank"), SHAPES)
@given(seed=st.integers(0, 2**32 - 1), sparse=st.booleans())
def test_penrose_conditions_at_every_shape_and_rank(goods, factors, rank, seed, sparse):
    random = np.random.default_rng(seed)
    left, right = random.normal(size=(goods, rank)), random.normal(size=(rank, factors))
    if sparse:
        left, right = np.eye(goods, rank) * left, np.eye(rank, factors) * right
    a = left @ right * 10 ** random.uniform(-1, 1, factors)
    found = pseudoinverse(a)
    x = found.matrix
    assert found.rank == rank
    error = 1e-13 * max(1, np.linalg.norm(a) * np.linalg.norm(x))
    assert np.linalg.norm(a @ x @ a - a) <= error * np.linalg.norm(a)
    assert np.linalg.norm(x @ a @ x - x) <= error * np.linalg.norm(x)
    np.testing.assert_allclose(a @ x, (a @ x).T, rtol=0, atol=error)
    np.testing.assert_allclose(x @ a, (x @ a).T, rtol=0, atol=error)
    for basis, matrix in ((found.row_basis, a), (found.column_basis, a.T)):
        null = complement(basis)
        assert null.shape == (matrix.shape[1], matrix.shape[1] - rank)
        assert np.linalg.norm(matrix @ null) <= error * np.linalg.norm(a)


@pytest.mark.parametrize("column", range(3))
def test_more_factors_than_goods_in_very_different_units_against_exact_arithmetic(column):
    whole = np.array([[3, 1, 4], [1, 5, 9]], dtype=object)
    whole[:, column] *= 10**12
    (a, b), (_, d) = whole @ whole.T
    exact = whole.T @ np.array([[d, -b], [-b, a]], dtype=object) * Fraction(1, a * d - b * b)
    found = pseudoinverse(whole.astype(float))
    assert found.rank == 2
    np.testing.assert_allclose(found.matrix, exact.astype(float), rtol=1e-10)
