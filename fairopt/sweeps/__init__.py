"""`certify` over many instances: tasks go in chunks to workers, and results to a file."""
