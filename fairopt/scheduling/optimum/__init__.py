"""The cheapest fair lottery, with what proves it."""
