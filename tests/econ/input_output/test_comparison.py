import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import econ
from econ.errors import DataError, DataWarning, OptionError

FACTORS = ["f0", "f1", "f2"]
COLUMNS = {"share": "share", "sector": "sector", "entity": "country", "time": "year"}


def shares(io, endowments):
    """In a square economy, full employment alone gives gross output."""
    output = np.linalg.solve(io.factors / io.output, endowments)
    added = (io.value_added / io.output).to_numpy() * output
    return added / added.sum()


@given(seed=st.integers(0, 999), size=st.integers(2, 5))
def test_share_effects_equal_a_finite_difference(parts, seed, size):
    io = econ.InputOutput(*parts(size, size, seed))
    steps = np.exp(1e-6 * np.eye(size))
    slopes = [(shares(io, io.endowments * s) - shares(io, io.endowments / s)) / 2e-6 for s in steps]
    assert_allclose(io.share_effects(), np.transpose(slopes), atol=1e-7)


@pytest.fixture(scope="module")
def io(parts):
    return econ.InputOutput(*parts(3, 3))


@pytest.fixture(scope="module")
def panel(io):
    random, rows = np.random.default_rng(1), []
    for country in range(30):
        size, effect = random.lognormal(), random.normal(0, 1, 3)
        for year in range(12):
            supplies = io.endowments * size * np.exp(random.normal(0, 0.01, 3))
            found = 100 * shares(io, supplies) + effect + random.normal(0, 0.02, 3)
            rows += [(country, year, f"s{n}", found[n], *supplies) for n in range(3)]
    return pd.DataFrame(rows, columns=["country", "year", "sector", "share", *FACTORS])


@pytest.fixture(scope="module")
def system(panel):
    return econ.share_equations(panel, factors=FACTORS, **COLUMNS)


def test_share_equations_recover_the_exact_effects(io, system):
    found = econ.compare_effects(system, io.share_effects(), shares="percent", alpha=0.001)
    rows = found.to_frame()
    assert_allclose(rows["estimate"], rows["exact"], atol=0.01 * rows["exact"].abs().max())
    assert (found.sign_agreement, found.coverage) == (1, 1)
    assert found.homogeneity_gap < 1e-12
    assert_allclose(rows.loc["s1", "lower"], system["s1"].conf_int(0.001)["lower"][FACTORS])
    assert "signs agree in 9 of 9" in repr(pickle.loads(pickle.dumps(found)))
    assert "99.9" in found.table(notes="Mine.", caption="C").to_text()
    assert found.plot().get_xlabel() == "Exact"
    opposite = econ.compare_effects(system, -io.share_effects(), shares="percent")
    assert (opposite.sign_agreement, opposite.coverage) == (0, 0)


def test_mappings_sum_effects_and_what_is_left_out_counts_for_homogeneity(system, parts):
    exact = econ.InputOutput(*parts(6, 5)).share_effects()
    sectors = {"s0": ["s0", "s3", "s4"], None: ["s5"]}
    factors = {"f3": "f1", "f4": None}
    found = econ.compare_effects(system, exact, shares="percent", sectors=sectors, factors=factors)
    block = 100 * exact.loc[["s0", "s3", "s4"]]
    assert_allclose(found.to_frame().loc[("s0", "f1"), "exact"], block[["f1", "f3"]].sum().sum())
    assert_allclose(found.homogeneity["s0"], block.sum().sum())
    with pytest.warns(DataWarning, match="Only one side has 'f3', 'f4'"):
        econ.compare_effects(system, exact, shares="percent", sectors=sectors)


def test_misuse_is_refused(io, system, panel):
    with pytest.raises(TypeError, match="shares"):
        econ.compare_effects(system, io)
    with pytest.raises(OptionError, match='Use shares="percent"'):
        econ.compare_effects(system, io, shares="fraction")
    with pytest.raises(OptionError, match="'z', which the system lacks"):
        econ.compare_effects(system, io, shares="percent", sectors={"s0": "z"})
    with pytest.raises(DataError, match="Match them with factors="):
        econ.compare_effects(system, io.share_effects().add_prefix("x"), shares="percent")
    curved = econ.share_equations(
        panel, factors=FACTORS, quadratic=True, homogeneity=False, **COLUMNS
    )
    with pytest.raises(OptionError, match="quadratic"):
        econ.compare_effects(curved, io, shares="percent")
    small = econ.share_equations(panel.eval("share = share / 100"), factors=FACTORS, **COLUMNS)
    assert econ.compare_effects(small, io, shares="fraction", alpha=0.001).coverage == 1
    with pytest.warns(DataWarning, match="If they are fractions"):
        econ.compare_effects(small, io, shares="percent")
