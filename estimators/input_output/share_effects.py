"""Exact effects in the units of a share equation.

    r_ij = ∂s_i/∂ln v_j = (v_j / Y)(R_ij − s_i w_j),    w_j = Σ_i R_ij,

where R_ij is the effect of factor j on the value added of sector i, s_i is that sector's share of
GDP Y, and v_j is the endowment.
"""

import numpy as np

from ..arrays import Floats


def share_effects(effects: Floats, value_added: Floats, endowments: Floats) -> Floats:
    """r, sector × factor, from R, each sector's value added and v."""
    gdp = float(value_added.sum())
    beyond_share: Floats = effects - np.outer(value_added / gdp, effects.sum(axis=0))
    return beyond_share * (endowments / gdp)
