"""A report's three forms.

- `terminal`: plain text, with its tables laid out by `columns`; and the progress bar.
- `page`: one self-contained HTML page.
- `folder`: the page, the summary, the figures and the tables as files. `replacing` writes them all
  or none, and never over a file of the user's.
"""
