"""Finds the header and the rows of a table, and accounts for all that it leaves out.

- `reading`: the steps, from a file to a `sheet`, whose rows give values.
- `records` splits CSV into cells, and `workbook` chooses a workbook's sheet.
- `header`: which of our columns each name means. `rows`: which lines are data.
- `cells`: what a cell looks like. `remarks`: words that may contradict their row.
- `flaws`: which oddities of a workbook's cells matter in the columns that are used.
"""
