# The cords of ST3150 in a maker's range. With a cover, the rubber's stiffness is computed from its
# real outline, and no height or shape factor is guessed. Assumed: the covers and the rubber's modulus.
title: One broken cord in 21, with the rubber's real outline
layout: {type: flat, cables: 21, pitch: 15 mm}
cable: {diameter: 8 mm, stiffness: 3.4 MN, breaking_force: 52 kN}
rubber:
  shear_modulus: 1.1 MPa
  cover: {top: 8 mm, bottom: 8 mm, edge: 3.5 mm}
length: infinite
load: {per_cable: 7 kN}
breaks: [{cable: 11, at: 0 m}]
