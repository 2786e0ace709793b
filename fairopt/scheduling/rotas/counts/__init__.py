"""The lottery's LP as a MIP: whole numbers of rounds take the place of probabilities."""
