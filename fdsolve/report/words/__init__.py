"""What each command reports, in an engineer's words and units.

- solve: `rope` is the note, with `quantities`, `ranking`, `mechanics`, `beyond_linear`, `outline`
  and `assumptions`.
- assess: `assessment` is the note, with its `verdict`, `repairs`, `limits` and tables of
  `strengths`.
- check and validate: `check`, with `check_headline`; and `check_range`.
- sweep: `sweep`, with its table in `sweep_runs`.
- The others: `allowance` for allow, `transient`, and `bobbin` for wind.
- For all: `diagnostics` has each warning's sentence, `digits` rounds a number to its accuracy, and
  `inputs` states the case and its files.
"""
