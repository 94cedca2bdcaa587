"""What the rows of a table mean: the defects of a scan, or the cables of a layout."""
