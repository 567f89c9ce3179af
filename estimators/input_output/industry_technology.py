"""From make and use tables to square ones, when each industry has one recipe for all it makes.

With V the make table (industry × commodity), U the use table (commodity × industry) and q the
output of each commodity, the market shares are D = V diag(q)⁻¹. Then D U are the flows between
industries, and U diag(x)⁻¹ V those between commodities.
"""

from ..arrays import Floats
from .leontief import per_unit


def market_shares(make: Floats) -> Floats:
    return per_unit(make, make.sum(axis=0))


def industry_flows(make: Floats, use: Floats) -> Floats:
    return market_shares(make) @ use


def commodity_flows(make: Floats, use: Floats) -> Floats:
    return per_unit(use, make.sum(axis=1)) @ make
