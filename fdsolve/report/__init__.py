"""Turns a result's data into what a user reads.

- `document`: a report as blocks of text, tables and figures, which `signature` ties to its inputs.
- `words` and `figures`: what each study says and draws in it.
- `fonts` and `fitting`: make any figure's text drawable, and fit it to its axes.
- `writers`: a report as terminal text, as a page and as a folder.
"""
