# Source: ST3150 in a maker's DIN 22131 range has cords of 8 mm at a pitch of 15 mm. By a catalogue
# rule, a cord's stiffness is 72 x rating x pitch, and it breaks at 1.1 x rating x pitch. The load
# gives the customary safety factor of 6.7 on the rating. Assumed: the rubber's modulus.
# The damage is made up.
title: ST3150 belt with a cluster of broken cords
layout: {type: flat, cables: 104, pitch: 15 mm}
cable: {diameter: 8 mm, stiffness: 3.4 MN, breaking_force: 52 kN}
rubber: {shear_modulus: 1.1 MPa}
length: infinite
load: {per_cable: 7.05 kN}
breaks:
  - {cable: 40-42, at: 0 m}
  - {cable: 43, at: 0.15 m, length: 60 mm}  # a piece is missing
  - {cable: 38, at: -0.4 m}
