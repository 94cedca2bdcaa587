"""Solves a rope to a tolerance, and reads the answers off it.

- `solving`: the way in. `belt_ends` first decides which belt end a defect in a splice is in.
- `accuracy`: extrapolation, the error estimate and refinement.
- `fields`: forces, displacements and shear at any x. `peaks`: their largest values.
- `rope`: the solved rope, whose records are in `extremes`.
- `sites`: its defects, grouped and ranked. `outline`: the stress over a covered section.
- `diagnosis`: where it stretches the model. For that, `bends` solves the plain belt in a
  transition, and `if_free` the same rope free sideways.
- `bobbin`: the same for a winding.
"""
