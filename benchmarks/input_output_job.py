"""Factor requirements and the Rybczynski matrix of a world table, beside pymrio's requirements.

The size is that of WIOD's 2016 release: 44 regions × 56 sectors. `scale` multiplies the cells.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import econ

SECTORS = 2464
FACTORS = 10


@dataclass(frozen=True)
class Problem:
    flows: pd.DataFrame
    output: "pd.Series[float]"
    factors: pd.DataFrame


def build(scale: float = 1) -> Problem:
    random = np.random.default_rng(0)
    count = round(SECTORS * scale**0.5)
    sectors = pd.Index([f"s{number}" for number in range(count)], name="sector")
    output = random.lognormal(8, 1, count)
    flows = random.random((count, count))
    flows *= output * random.uniform(0.3, 0.7, count) / flows.sum(axis=0)
    factors = random.lognormal(0, 1, (FACTORS, count)) * output
    return Problem(
        pd.DataFrame(flows, sectors, sectors),
        pd.Series(output, sectors),
        pd.DataFrame(factors, [f"f{number}" for number in range(FACTORS)], sectors),
    )


def ours(problem: Problem) -> Any:
    """The requirements, sector × factor. The Rybczynski matrix is computed too."""
    technology = econ.InputOutput(problem.flows, problem.output, problem.factors).technology()
    _ = technology.rybczynski
    return technology.requirements.to_numpy()


def peer(problem: Problem) -> Any:
    """The requirements alone, sector × factor."""
    import pymrio

    output = problem.output.to_frame("indout")
    inverse = pymrio.calc_L(pymrio.calc_A(problem.flows, output))
    return pymrio.calc_M(pymrio.calc_S(problem.factors, output), inverse).to_numpy().T
