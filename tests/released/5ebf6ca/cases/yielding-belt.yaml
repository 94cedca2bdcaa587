# A strip of ST3150, with the cords of belt-cluster.yaml, at over half their breaking force.
# Assumed: the rubber's modulus and its yield stress. Yielding spreads the overload beside the
# breaks: drop yield_stress to see the linear answer, which is higher.
title: Three broken cords, loaded until the rubber yields
layout: {type: flat, cables: 21, pitch: 15 mm}
cable: {diameter: 8 mm, stiffness: 3.4 MN, breaking_force: 52 kN}
rubber: {shear_modulus: 1.1 MPa, yield_stress: 1 MPa}
length: infinite
load: {per_cable: 30 kN}
breaks:
  - {cable: 10-12, at: 0 m}
