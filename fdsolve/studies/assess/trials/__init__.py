"""Three ways to find what fails next, each of which serves a cascade.

`Resolving` solves the rope again. It takes every rope and law, gives the whole rope's strength, and
is the check of the other two. `Superposing` adds each break to a linear solution exactly, in about
a tenth of a millisecond. `Patch` solves a small network around one site, for what superposition
lacks: yielding, shear, splices, and a bend that moves. docs/assess.md has their times.
"""
