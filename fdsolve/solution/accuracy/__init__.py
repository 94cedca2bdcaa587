"""Extrapolation, the error estimate, and refinement until the tolerance is met.

- `extrapolation`: the best answer of several meshes, and its estimate.
- `refinement`: adds meshes.
- `slack`: finds where cables go slack, so that the mesh can follow.
"""
