"""The finite differences. Private: spans -> mesh -> cells -> linear solvers -> extrapolation.

Arrays over the rope have one row per cable (or link) and one column per node.
"""
