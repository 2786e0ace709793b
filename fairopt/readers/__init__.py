"""Job files, in one pass: source → rows → table → chosen columns → jobs. See `reader`."""
