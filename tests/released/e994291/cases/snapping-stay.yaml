# The rope of stay-rope.yaml, at the moment at which its corner cable snaps: fdsolve transient.
# Assumed: the mass and the breaking force, which the paper does not give.
title: Stay rope of 4 x 5 cables, corner cable snaps
layout: {type: grid, per_layer: 5, layers: 4, pitch: 9.9 mm}
cable:
  diameter: 8.25 mm
  modulus: 100 GPa
  mass: 0.5 kg/m  # with its share of rubber; it sets the times, not the peak
  breaking_force: 50 kN
rubber: {shear_modulus: 5 MPa}
length: 5 m
load: {per_cable: 5 kN}
breaks:
  - {cable: 1, at: 1 m, sudden: true}  # a break without `sudden` has long settled
