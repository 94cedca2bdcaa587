"""Finds the load at which a rope, and each of its sites, fails. docs/assess-method.md derives it.

From the bottom up:

- `baseline`: the rope with linear materials, solved once.
- `bend`: a drum or a transition that all of the belt runs through.
- `criterion`: the law under which a cascade runs, and the rubber's limit at which it stops.
- `load_stepping`: the search for the load of the next break, where that is not proportional.
- `pull_out`: the load at which a site pulls out, if no other place may.
- `resolving`: the next break, by solving the rope again. It serves every rope.
- `superposition`: the next break, by adding a local response to the baseline.
- `submodel`: the same, where the materials leave their first slope.
- `site`: one site's cascades, each by the quickest of those three that serves it.
- `interaction`: what the sites do to one another as the load rises.
- `recheck`: one site solved again, among its neighbours.
- `governing`: the search for the site at which the rope parts.
- `at_work`: the least safety factor and the least force under a load case's own load.
- `second_core`: shares the sites with a forked copy of the process.
- `rope`: all of these for one rope, still and in each bend.
"""
