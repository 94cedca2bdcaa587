"""The finite differences: spans -> mesh -> cells -> one sparse matrix.

A *station* is a position at which something happens: an end, a break, the edge of a zone. A *span*
runs from one station to the next, and its two ends are its *faces*. A *section* holds the cables'
and links' properties over a span. The unknown is each cable's *departure* from plane sections.
Arrays over the rope have one row per cable (or link) and one column per node.

Here is the whole core, on five endless cables with the middle one broken:

    >>> import math
    >>> from scipy.sparse.linalg import spsolve
    >>> from fdsolve.rope import Break, Cable, Flat, Load, Rope, Rubber
    >>> from fdsolve.scheme.assembly import Assembly, at_rest
    >>> from fdsolve.scheme.model import Model
    >>> cable, load = Cable(0.008, stiffness=3.4e6), Load(per_cable=1.0)
    >>> rope = Rope(Flat(5, 0.015), cable, Rubber(1e6), math.inf, load, breaks=[Break(3, 0.0)])
    >>> model = Model(rope)  # its spans, how they are joined, its ends and its mesh's grading
    >>> model.spans.held[1].tolist()  # at the break, the middle cable is free
    [True, True, False, True, True]
    >>> system = Assembly(model, level=3)  # each level halves the cells
    >>> rest = at_rest(model, system.mesh)
    >>> unknowns = spsolve(system.matrix(system.cells.springs), system.residual(rest))
    >>> before, after = system.cells.forces(rest + system.moves(unknowns))
    >>> round(float(after.max()), 3)  # the exact factor is 1.381966
    1.382

From a rope to its spans:
- `effects`: layout, damage and drums as changes of a property along x; `smooth_pieces` cuts a
  user's function where it kinks.
- `spans` and `sections`: the stations, and the properties between them.
- `connections`: what each cable is joined to at each face, and the numbering of the unknowns.
- `strength`: the breaking forces along x, which alter no force.

The terms of the equations, which `model` gathers:
- `plane`: the known stretch of plane sections, with the weight and the loads along the rope.
- `ends`: any end as one term; `end_loads` puts the rope's load on both.
- `materials`: the rubber's and the cables' laws; `sampled_curve` makes straight pieces of a
  user's function.
- `sideways`: the slopes of a rope that is free to shift and twist.

On a mesh:
- `mesh`: the nested, graded meshes; `interpolation` goes between their nodes.
- `cells`: the difference scheme. `assembly`: its matrix. `balance`: its residual.
- `descent`: Newton's method. `empty_places`: the unknowns that have no steel.

What can be told without solving:
- `support`: whether everything is held. `pull_out`: the most that flowing rubber holds.
- `link_error` and `far_links`: what a cover's links add to the error, and bounds on their slip.
"""
