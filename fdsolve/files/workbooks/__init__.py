"""What the sheets of a workbook show, and every way in which a cell is not plain.

- `opening` tells the format. `xlsx`, `ods` and `xls` each give the same `Page` of the `model`.
- `archive`: the parts of a zipped workbook. `formats`: what a number format adds to the digits.
- `showing`: the text that a page shows, and its flaws. Only this module judges a cell.

The XML formats are read here because no library hands over all that decides what a cell shows.
openpyxl gives a formula or its value but not both, and skips a sheet whose part is missing;
calamine gives neither number formats nor the runs of rich text.
"""
