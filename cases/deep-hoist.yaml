# Source: the design that motivates the drum paper (Kolosov et al.): the cables lose their core strand
# at different depths, so that the rope is lighter where it carries less.
# Assumed: all figures. Without one strand of seven, a cable keeps 6/7 of its stiffness, strength
# and weight.
title: Deep hoist rope whose cables lose their core strand at staggered depths
layout: {type: flat, cables: 12, pitch: 15 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa, weight: 3.5 N/m, breaking_force: 60 kN}
rubber: {shear_modulus: 5 MPa, thickness: 25 mm, shear_strength: 4 MPa}
length: 1500 m
load: {total: 45 kN}
zones:
  - {cables: [1, 12], from: 300 m, stiffness_factor: 0.857, design: true}
  - {cables: [4, 9], from: 500 m, stiffness_factor: 0.857, design: true}
  - {cables: [2, 11], from: 700 m, stiffness_factor: 0.857, design: true}
  - {cables: [5, 8], from: 900 m, stiffness_factor: 0.857, design: true}
  - {cables: [3, 10], from: 1100 m, stiffness_factor: 0.857, design: true}
  - {cables: [6, 7], from: 1300 m, stiffness_factor: 0.857, design: true}
