# Source: ST3150 in a maker's DIN 22131 range has cords of 8 mm at a pitch of 15 mm. By a catalogue
# rule, a cord's stiffness is 72 x rating x pitch, and it breaks at 1.1 x rating x pitch. The load
# gives the customary safety factor of 6.7 on the rating. Assumed: the rubber's modulus.
# The layout is made up: thinner, closer cords at the edges, and a gap where one is left out.
title: Belt with uneven pitch and mixed cords
layout:
  type: custom
  cables: mixed-belt.csv
cable: {diameter: 8 mm, stiffness: 3.4 MN, breaking_force: 52 kN}
rubber: {shear_modulus: 1.1 MPa, thickness: 15 mm}
length: infinite
load: {per_cable: 7.05 kN}
breaks:
  - {cable: 9, at: 0 m}
