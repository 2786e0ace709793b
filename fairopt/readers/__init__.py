"""Files in, plain data out.

1. `source` unpacks and decodes a file, or a `workbook`'s sheet, into lines.
2. `cells` splits the lines of any table, and finds its header. The result is a `table`.
3. `values` reads the cells as exact numbers or as dates.
4. `jobs`, `matrix`, `edges` and `rankings` each decide what a `column` means, and drop the
   `totals`. `pools` and `networks` read formats with a fixed layout, and need no table.

The user's `options` overrule what a step would work out. Each step tells the `report` what it did.
"""
