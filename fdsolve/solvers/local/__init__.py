"""Solves the surroundings of one site for what new breaks, a bend and yielding add to a solution.

docs/assess-method.md derives it.

- `reach`: how far a tear is felt. It is the one rule for what is near.
- `response`: what a local solver gives: the forces and slips per opening of a new break.
- `influence`: that response in the modes of a uniform section.
- `window`: the part of any rope that a site's tear reaches, with a coarse mesh on it.
- `network`: the scheme's springs on such a window, and their response.
- `banded`: the network's unknowns, in an order that keeps its matrix narrow, and its factor.
- `yielding`: the same network under the materials' own laws.
"""
