"""What the sheets of a workbook show, and every way in which a cell is not plain.

Each format has a reader that gives the same `Page`. Only `showing.py` judges what they give.

The XML formats are read here because no library hands over all that decides what a cell shows.
openpyxl gives a formula or its value but not both, and skips a sheet whose part is missing;
calamine gives neither number formats nor the runs of rich text.
"""
