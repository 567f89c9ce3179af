"""Regressions, through one pipeline: sample → design → transform → fit → covariance → result."""
