"""Any table as cells: jobs, a matrix, an edge list or ranked choices.

`splitters` has the ways to cut a line, `top` finds which one fits and where the rows start,
`layout` adds what the rows must look like, and `rows` reads the rest of the file accordingly.
"""
