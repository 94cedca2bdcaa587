# Source: Belmas et al., "Investigation of a stress-strain state of a rubber-cable rope with cables
# of different tensile rigidity": nine cables, the fifth half as stiff and broken.
# Assumed: every size, both moduli and the load.
title: Nine cables, the middle one half as stiff and broken
layout: {type: flat, cables: 9, pitch: 15 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa}
rubber: {shear_modulus: 5 MPa, thickness: 25 mm}
length: infinite
load: {per_cable: 5 kN}
zones:
  - {cables: 5, stiffness_factor: 0.5}  # no from or to: along the whole rope
breaks:
  - {cable: 5, at: 0 m}
