"""Consistent accounts: a store, its metadata, and the operations that make sources agree."""

from .aggregation import aggregate, check_totals
from .concordance import Concordance
from .hierarchy import Hierarchy
from .indexes import aggregate_index, chain_index, contributions, exclude, rebase

__all__ = [
    "Concordance",
    "Hierarchy",
    "aggregate",
    "aggregate_index",
    "chain_index",
    "check_totals",
    "contributions",
    "exclude",
    "rebase",
]
