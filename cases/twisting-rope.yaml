# Assumed: all figures. The torque arm is made up: we found no measured one for such a cable.
# Nothing holds a hanging rope straight, so a break off its centre line makes it shift and twist.
# Compare it with `sideways: held`, which is what the papers assume.
title: Hanging rope that shifts and twists after a break (its torque is made up)
layout: {type: flat, cables: 12, pitch: 15 mm}
cable: {diameter: 8.25 mm, stiffness: 5 MN, torque_arm: 0.7 mm, lay: alternating}
rubber: {shear_modulus: 5 MPa, thickness: 25 mm}
length: infinite
sideways: free
load: {per_cable: 5 kN}
breaks:
  - {cable: 1, at: 0 m}
