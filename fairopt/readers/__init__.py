"""Job files, read in one pass. `reader.read_jobs` takes these steps:

1. `source` unpacks and decodes the file into lines.
2. One of the `formats` makes rows of them, with the help of `text`, `markup` or `slurm`.
3. The rows go into a `table`, which is all that the later steps see.
4. `choice` picks its columns, by their `headings`.
5. `unfinished` and `totals` drop the rows that are no jobs, and `values` reads the numbers.

The table stays with the jobs as their `columns`. Every step tells the `report` what it did.
"""
