# The cables, pitch and rubber are those of the stay-rope paper (Belmas et al., 2022).
# Assumed: the hexagonal packing, the length, the strengths, the load and the damage.
title: Hexagonal stay of 61 cables, two broken near the anchor
layout: {type: hex, rings: 4, pitch: 9.9 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa, breaking_force: 60 kN}
rubber: {shear_modulus: 5 MPa, shear_strength: 4 MPa}
length: 40 m
load: {total: 600 kN}
breaks:
  - {cable: 27, at: 0.8 m}  # a corner; cables count row by row from the lowest
  - {cable: 28, at: 0.8 m}
