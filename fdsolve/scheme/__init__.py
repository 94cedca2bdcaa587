"""The finite differences: spans -> mesh -> cells -> one sparse, block-tridiagonal matrix.

A *station* is a position at which something happens: an end, a break, the edge of a zone. A *span*
runs from one station to the next. A *section* holds the cables' and links' properties over a span.
Arrays over the rope have one row per cable (or link) and one column per node.
"""
