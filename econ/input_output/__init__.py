"""The exact calculator: what an input-output table says of factors, outputs and prices."""

from .comparison import EffectComparison, compare_effects
from .content import value_added_content
from .economy import InputOutput
from .interpolation import interpolate
from .margins import Margins
from .results import Change, GoodnessOfFit
from .supply_use import SupplyUse
from .technology import Technology
from .world import WorldInputOutput
from .world_technology import WorldTechnology

__all__ = [
    "Change",
    "EffectComparison",
    "GoodnessOfFit",
    "InputOutput",
    "Margins",
    "SupplyUse",
    "Technology",
    "WorldInputOutput",
    "WorldTechnology",
    "compare_effects",
    "interpolate",
    "value_added_content",
]
