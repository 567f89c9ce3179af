"""A world table from national ones, if every user of a product imports it in the same proportion.

    Z_kl = diag(m_kl / q_l) Z_l,

where Z_l is country l's table of inputs from all sources, m_kl its imports of each product from k,
and q_l its total use of each: output less exports plus imports. For k = l, m is what l keeps of its
own output (Benz, Larch and Zimmer 2013, equation 23).
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Allocation:
    """Flows, (country, sector) × (country, sector), and final uses, (country, sector) × country."""

    flows: Floats
    final_use: Floats


def allocate(national: Floats, deliveries: Floats, outside: Floats) -> Allocation:
    """Split each national table among its suppliers.

    `national` is country × sector × sector. `deliveries` is supplier × sector × user, with each
    country's sales to itself. `outside`, sector × user, has the imports from all other countries.
    """
    countries, sectors, _ = national.shape
    use = deliveries.sum(axis=0) + outside
    at_home = np.broadcast_to(np.eye(countries)[:, None, :], deliveries.shape)
    shares = np.divide(deliveries, use, out=at_home.copy(), where=use != 0)
    flows = np.einsum("kil,lij->kilj", shares, national)
    final_use = deliveries - flows.sum(axis=3)
    size = countries * sectors
    return Allocation(flows.reshape(size, size), final_use.reshape(size, countries))
