# A strip of ST3150, with the cords of belt-cluster.yaml, at nearly half their breaking force.
# Between the two halves of the tear the load crosses one link of rubber, which yields.
# Assumed: the rubber's modulus and its yield stress. Drop yield_stress for the linear answer.
title: A stepped tear through six cords, loaded until the rubber yields
layout: {type: flat, cables: 21, pitch: 15 mm}
cable: {diameter: 8 mm, stiffness: 3.4 MN, breaking_force: 52 kN}
rubber: {shear_modulus: 1.1 MPa, yield_stress: 3 MPa}
length: infinite
load: {per_cable: 23.5 kN}
breaks:
  - {cable: 8-10, at: 0 m}
  - {cable: 11-13, at: 1 m}
