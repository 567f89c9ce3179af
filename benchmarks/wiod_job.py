"""The input-output job on a real world table: WIOD for 2005, with made-up factors.

Its sectors differ greatly in size and buy mostly at home, as those of a random table do not. For
`scale` times the cells, sectors are split, and each part's flows are disturbed.
"""

import numpy as np
import pandas as pd
from input_output_job import FACTORS, Problem, ours, peer

import econ

__all__ = ["build", "ours", "peer"]


def build(scale: float = 1) -> Problem:
    world = econ.WorldInputOutput.from_wiod(econ.datasets.fetch("wiod/wiot_2005.RData"))
    flows, output = world.flows.to_numpy(), world.output.to_numpy()
    random = np.random.default_rng(0)
    if scale > 1:
        whole = (np.arange(round(len(output) * scale**0.5)) / scale**0.5).astype(int)
        shares = random.exponential(size=len(whole))
        shares /= np.bincount(whole, shares)[whole]
        inputs, output = flows.sum(axis=0)[whole] * shares, output[whole] * shares
        flows = flows[np.ix_(whole, whole)] * shares[:, None]
        flows *= random.lognormal(size=flows.shape)
        # A small part with no value added would be taken for rounding dust.
        flows *= np.minimum(inputs, 0.99 * output) / flows.sum(axis=0).clip(1e-300)
    sectors = pd.Index([f"s{number}" for number in range(len(output))], name="sector")
    factors = random.lognormal(0, 1, (FACTORS, len(output))) * output
    return Problem(
        pd.DataFrame(flows, sectors, sectors),
        pd.Series(output, sectors),
        pd.DataFrame(factors, [f"f{number}" for number in range(FACTORS)], sectors),
    )
