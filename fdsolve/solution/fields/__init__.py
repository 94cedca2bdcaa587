"""Forces, displacements and shear at any x, from the nodes of the nested meshes.

- `state`: the fields at some points, in the `rows` of one array.
- `richardson`: their extrapolation. `settling` finds what cannot be interpolated.
- `lookup`: opens a span only when it is asked for.
"""
