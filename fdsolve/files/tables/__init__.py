"""From a CSV file or a workbook to rows of cells under a header that is understood."""
