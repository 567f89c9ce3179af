import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import econ
from econ.errors import DataError, InferenceWarning
from econ.estimators.input_output.leontief import per_unit
from econ.estimators.input_output.sweeps import SweptLeontief

SECTORS = 2100


def world(trade=0.01, seed=0):
    """Regions of 70 sectors, of sizes a million apart, that buy mostly at home."""
    random = np.random.default_rng(seed)
    homes = np.arange(SECTORS) // 70
    output = 10 ** random.uniform(0, 6, SECTORS)
    flows = random.random((SECTORS, SECTORS)) ** 20 * output[:, None] ** 0.5
    flows *= np.where(homes[:, None] == homes, 1, trade)
    flows *= output * random.uniform(0.2, 0.8, SECTORS) / flows.sum(axis=0)
    return flows, output


def exact(flows, output, right, transposed=False):
    matrix = np.eye(len(output)) - per_unit(flows, output)
    return np.linalg.solve(matrix.T if transposed else matrix, right)


def economy(flows, output):
    return econ.InputOutput(pd.DataFrame(flows), pd.Series(output), pd.Series(output**0.5))


def factorised(system):
    return "_factors" in vars(system)


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("trade", [0, 1e-9, 0.01, 1])
def test_every_entry_is_right_on_its_own_scale_and_zeros_stay_zeros(trade, transposed):
    flows, output = world(trade)
    flows[300] = flows[:, 300] = output[300] = 0
    right = np.zeros((SECTORS, 3))
    right[:, 0], right[500, 1] = output, 1e-30
    system = SweptLeontief(np.asfortranarray(flows) if trade == 1 else flows, output)
    found = system.solve(right, transposed=transposed)
    assert not factorised(system)
    assert_allclose(found, exact(flows, output, right, transposed), rtol=1e-11, atol=0)


def test_negative_flows_and_demands():
    flows, output = world()
    flows[::7, ::5] *= -1
    right = np.random.default_rng(1).normal(size=SECTORS)
    system = SweptLeontief(flows, output)
    assert_allclose(system.solve(right), exact(flows, output, right), rtol=0, atol=1e-13)
    assert not factorised(system)


def test_the_factorisation_takes_over_after_many_solves_or_for_many_columns():
    flows, output = world()
    system, expected = SweptLeontief(flows, output), exact(flows, output, output)
    for _ in range(8):
        assert_allclose(system.solve(output), expected, rtol=1e-12)
    assert factorised(system)
    system, right = SweptLeontief(flows, output), np.eye(SECTORS, 100)
    assert_allclose(system.solve(right), exact(flows, output, right), rtol=1e-11)
    assert factorised(system)


def test_a_long_chain_on_which_sweeps_crawl():
    """Each sector supplies the one 257 places before it, against the order of a sweep."""
    flows, output = 0.99 * np.roll(np.eye(SECTORS), 257, axis=0)[::-1, ::-1], np.ones(SECTORS)
    system, right = SweptLeontief(flows, output), np.eye(SECTORS)[0]
    assert_allclose(system.solve(right), exact(flows, output, right), rtol=1e-11)
    assert factorised(system)


@pytest.mark.parametrize("pair", [(3, 4), (3, 1500)], ids=["in a block", "across blocks"])
@pytest.mark.parametrize("used", [1 - 1e-6, 1, 1.2])
def test_sectors_that_use_up_their_output_are_found(pair, used):
    flows, output = world()
    output[list(pair)] = 1024
    flows[:, pair] = 0
    flows[pair] = flows[pair[::-1]] = used * 1024
    if used < 1:
        with pytest.warns(InferenceWarning, match="barely productive"):
            table = economy(flows, output)
        expected = exact(flows, output, np.ones(SECTORS), transposed=True)
        assert_allclose(table.multipliers(table.output), expected, rtol=1e-8)
    else:
        with pytest.raises(DataError, match=f"not productive: {pair[0]}.*{pair[1]}"):
            economy(flows, output)


def test_a_large_table_is_pickled_with_one_copy_of_its_cells():
    flows, output = world()
    saved = pickle.dumps(economy(flows, output))
    assert len(saved) < 1.2 * flows.nbytes
    found = pickle.loads(saved).technology().requirements.iloc[:, 0]
    assert_allclose(found, exact(flows, output, output**-0.5, transposed=True), rtol=1e-11)


def test_a_real_world_table_needs_no_factorisation(data_folder):
    """WIOD with each sector halved, so that the exact answer follows from the whole one's."""
    wiod = econ.WorldInputOutput.from_wiod(data_folder / "wiod/wiot_2005.RData")
    flows, output = wiod.flows.to_numpy(), wiod.output.to_numpy()
    added = per_unit(wiod.value_added.to_numpy(), output)
    right = added[:, None] * (np.arange(len(output))[:, None] // 35 == np.arange(0, 41, 4))
    system = SweptLeontief(np.kron(flows, np.ones((2, 2))), 2 * output.repeat(2))
    found = system.solve(right.repeat(2, axis=0), transposed=True)
    assert not factorised(system)
    assert_allclose(found[::2], exact(flows, output, right, transposed=True), rtol=1e-11, atol=0)
