# The idea of a rope that narrows with depth is from Kolosov et al. (the drum paper's introduction).
# Assumed: all figures. x runs down from the top.
title: Hanging rope that loses its edge cables halfway down
layout: {type: flat, cables: 8, pitch: 15 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa, weight: 5 N/m, breaking_force: 50 kN}
rubber: {shear_modulus: 5 MPa, thickness: 25 mm}
length: 1000 m
load: {total: 24 kN}
zones:
  - {cables: [1, 8], from: 500 m, stiffness_factor: 0, design: true}
breaks:
  - {cable: 2, at: 499.5 m}
