"""Job files in."""
