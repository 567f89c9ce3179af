"""Covariances of a panel fit, each with the distribution that its tests and intervals use."""
