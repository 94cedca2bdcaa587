"""The same equations as the assembled matrix, eliminated in a better order.

docs/condensed.md derives all of it, in the symbols that are used here.

- `modes`: the base section of each span, and its modes.
- `chains`: a span that equals its base, as one element in each mode.
- `runs`: successive spans with one base, as a chain of elements with changes.
- `changes`: solves one run.
- `schur`: joins the runs to each other and to the rope's ends.
- `solver`: all of that for one level, and the nodes on demand.
- `sideways`: a step for a rope that is free to shift and twist.
- `dense`: symmetric matrices, of which one triangle is kept.
"""
