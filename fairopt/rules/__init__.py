"""A user's mechanism as a lottery, whether it is listed or is a `function(argument, rng)`."""
