"""Ways to solve the scheme's equations, and the bobbin's rings.

- `levels`: picks a solver, and solves the nested meshes with it. `guard` names a breakdown's cause.
- `direct`: the method of record, which hands the whole matrix to `spsolve`.
- `condensed`: the same equations, eliminated in a faster order.
- `newton`: yielding and slack, with either. `two_grid` stands in for its step on a long belt.
- `creep`: a rope at an age, as a weighted sum of elastic ones.
- `local`: the surroundings of one site. `openings`: what a unit opening does to a few sections.
- `waves`: the time steps of a snap.
- `rings`: the turns on a bobbin.
"""
