# Source: ST3150 in a maker's DIN 22131 range has cords of 8 mm at a pitch of 15 mm. By a catalogue
# rule, a cord's stiffness is 72 x rating x pitch, and it breaks at 1.1 x rating x pitch. The load
# gives the customary safety factor of 6.7 on the rating. Assumed: the rubber's modulus.
# The corrosion and the ageing of the rubber are made up. A table lists [position, value].
title: Belt with a corroded edge and aged rubber
layout: {type: flat, cables: 30, pitch: 15 mm}
cable: {diameter: 8 mm, stiffness: 3.4 MN, breaking_force: 52 kN}
rubber: {shear_modulus: 1.1 MPa}
length: infinite
load: {per_cable: 7.05 kN}
zones:
  - cables: 1-3
    from: 0 m
    to: 4 m
    stiffness_factor: [[0 m, 1], [1.5 m, 0.55], [2 m, 0.5], [4 m, 1]]
    rubber_factor: [[0 m, 1], [2 m, 0.4], [4 m, 1]]
