"""What is checked of a table however it comes in. Each check returns its warnings."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from econ.errors import Caution, DataWarning, listing
from econ.estimators.arrays import Bools, Floats
from econ.estimators.input_output.aggregates import aggregates
from econ.estimators.input_output.identities import allowance, rounding_unit

# Net subsidies on inputs, and falls in inventories, can be this large beside a sector's output.
_SECTOR, _ECONOMY = 0.1, 0.01


def double_counting(blocks: list[Floats], labels: pd.Index[Any]) -> list[Caution]:
    """Sectors that are the sums of others. Each block has a row for each sector."""
    families = aggregates(blocks, rounding_unit(blocks[0]))
    if not families:
        return []
    parent = max(families, key=lambda at: len(families[at]))
    others = [at for at in families if at != parent]
    likewise = f" So are {listing(labels[others], 3)}, of their parts." if others else ""
    message = (
        f"{listing([labels[parent]])} is the sum of {listing(labels[families[parent]], 3)}, which "
        f"are therefore counted twice.{likewise} Leave out either a total or its parts."
    )
    return [(message, DataWarning)]


def _beyond(found: Floats, output: Floats) -> Bools:
    """The sectors in which a sum exceeds output by more than a real table's would."""
    excess = found - output - allowance(output, len(output), rounding_unit(output))
    share = _ECONOMY if excess.sum() > _ECONOMY * output.sum() else _SECTOR
    beyond: Bools = excess > share * output
    return beyond


def disagreement(labels: Any, which: Bools, found: Floats, output: Floats) -> str:
    """The worst of some sectors' two figures, in words."""
    at = int(np.argmax(np.abs(found - output) * which))
    others = f", and {which.sum() - 1:,} more" if which.sum() > 1 else ""
    return f"{found[at]:,.7g} against {output[at]:,.7g} for {listing([labels[at]])}{others}"


def costs(
    inputs: Floats, value_added: Floats, output: Floats, labels: pd.Index[Any]
) -> list[Caution]:
    """Inputs and value added may fall short of output, by imports and taxes on products."""
    found = inputs + value_added
    if (apart := _beyond(found, output)).any():
        fault = "exceed"
    elif value_added.sum() < 0.1 * (output - inputs).sum():
        fault, apart = "fall far short of", found < output
    else:
        return []
    message = (
        f"Inputs and value added {fault} output: {disagreement(labels, apart, found, output)}. "
        "Check that all three are in the same units, and that value added holds no total beside "
        "its parts."
    )
    return [(message, DataWarning)]


def sales(uses: Floats, output: Floats, labels: pd.Index[Any], imported: bool) -> list[Caution]:
    """Rows against columns. Final uses may be left out, and if `imported` may exceed output."""
    apart = _beyond(uses, output)
    if imported and uses.sum() < 2 * output.sum():
        # Imports explain any excess, unless the other rows show that they have been taken off.
        balanced = np.abs(uses - output) <= allowance(output, len(output), rounding_unit(output))
        apart = ~balanced & (np.abs(uses - output) > _ECONOMY * output) & (balanced.mean() >= 2 / 3)
    if not apart.any():
        return []
    message = (
        "Intermediate and final uses do not add up to output: "
        f"{disagreement(labels, apart, uses, output)}. Check their units, and that the final uses "
        "hold no total beside its parts."
    )
    return [(message, DataWarning)]
