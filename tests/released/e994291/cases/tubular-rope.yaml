# The drum paper (Kolosov et al.) mentions tubular ropes, but gives no data. Assumed: all figures.
title: Tubular rope of 12 cables, one broken
layout: {type: tube, cables: 12, pitch: 15 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa, breaking_force: 60 kN}
rubber: {shear_modulus: 5 MPa}
length: infinite
load: {per_cable: 8 kN}
breaks:
  - {cable: 1, at: 0 m}
