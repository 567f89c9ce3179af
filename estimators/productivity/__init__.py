"""Capital stocks."""
