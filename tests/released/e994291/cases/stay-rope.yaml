# Source: Belmas, Bilous, Tantsura, Shvachka, Sai, Hupalo, "Break of a cable of a cable rope" (2022).
# All data are the paper's. Assumed: its load, "5 kPa" as in our copy, is 5 kN per cable.
title: Stay rope of 4 x 5 cables, corner cable broken
layout: {type: grid, per_layer: 5, layers: 4, pitch: 9.9 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa}
rubber: {shear_modulus: 5 MPa}
length: 5 m
load: {per_cable: 5 kN}
breaks:
  - {cable: 1, at: 1 m}
