"""The cheapest fair lottery for any problem. Nothing here knows of jobs."""
