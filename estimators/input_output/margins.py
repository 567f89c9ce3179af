"""From purchasers' to producers' prices.

    T = (P + S M′) diag(1′P + 1′M′)⁻¹,    e = T d,

where P is commodity × item at producers' prices, M is item × margin, and S is each commodity's
share in supplying each margin. The columns of T sum to one, so e and d have the same total.
"""

import numpy as np

from ..arrays import Floats


def conversion(producers: Floats, margins: Floats, suppliers: Floats) -> Floats:
    """T. An item that nobody bought has a column of NaN."""
    amounts = producers + suppliers @ margins.T
    totals = producers.sum(axis=0) + margins.sum(axis=1)
    shares: Floats = amounts / np.where(totals == 0, np.nan, totals)
    return shares
