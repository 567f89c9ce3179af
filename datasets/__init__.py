"""Data: bundled sets, the figures printed in the papers, and downloads of the agencies' files."""

from ._bundled import Description, available, describe, load

__all__ = ["Description", "available", "describe", "load"]
