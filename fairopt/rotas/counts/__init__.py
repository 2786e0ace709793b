"""The same program with whole counts in place of probabilities: a MIP."""
