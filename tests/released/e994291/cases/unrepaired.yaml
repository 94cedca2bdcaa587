# A strip of ST3150, with the cords and the load of belt-cluster.yaml. The damage is made up.
# The example "repair" is the same strip after it is mended.
title: Three broken cords, left unrepaired
layout: {type: flat, cables: 11, pitch: 15 mm}
cable: {diameter: 8 mm, stiffness: 3.4 MN, breaking_force: 52 kN}
rubber: {shear_modulus: 1.1 MPa}
length: infinite
load: {per_cable: 7.05 kN}
breaks:
  - {cable: 5-7, at: 0 m}
