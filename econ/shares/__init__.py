"""Translog share equations: sector by sector, or as a joint system."""
