"""Demand systems: expenditure shares explained by prices and income."""

from .ces import ces_demand
from .result import CesDemand

__all__ = ["CesDemand", "ces_demand"]
