"""Judges the strengths that were found, and works out what is to be said beside the verdict.

- `limits`: the table of limits, each with its safety factor and what is required of it.
- `snaps`: follows the sudden breaks in each load case, for the limit `snap`.
- `judgement`: passes or fails a rope on every limit in every load case. `judge` does only that.
- `ranking`: the sites in order, each in its worst load case.
- `variants`: the same rope with some of its damage taken away, to be judged again.
- `relief`: the strength with the damage made sharp, so that damage earns no pass.
- `shielding`: whether the rope passes only because one defect takes load off another.
- `repairs`: the repairs that make a failing rope pass, shown by judging it with them made.
- `doubts`: the defaults and simplifications that may flatter this verdict.
- `cautions`: the warnings and notes on the state that was found.
- `verdict`: gathers all of these for `assess`, and `summary` gives them as JSON.
"""
