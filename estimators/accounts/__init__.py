"""Index numbers and the balancing of tables."""
