"""The exact calculator: what an input-output table says of factors, outputs and prices."""

from .comparison import EffectComparison, compare_effects
from .economy import InputOutput
from .results import Change, GoodnessOfFit
from .supply_use import SupplyUse
from .technology import Technology

__all__ = [
    "Change",
    "EffectComparison",
    "GoodnessOfFit",
    "InputOutput",
    "SupplyUse",
    "Technology",
    "compare_effects",
]
