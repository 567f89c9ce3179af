import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def parts():
    """Make the flows, output and factors of a random productive economy."""

    def make(sectors=6, factors=3, seed=0):
        random = np.random.default_rng(seed)
        labels = [f"s{n}" for n in range(sectors)] if isinstance(sectors, int) else sectors
        count = len(labels)
        output = random.uniform(100, 200, count)
        flows = random.random((count, count)) * output * 0.6 / count
        amounts = (random.random((factors, count)) ** 3 + np.eye(factors, count)) * output
        return (
            pd.DataFrame(flows, labels, labels),
            pd.Series(output, labels),
            pd.DataFrame(amounts, [f"f{n}" for n in range(factors)], labels),
        )

    return make
