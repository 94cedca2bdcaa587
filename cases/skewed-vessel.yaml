# Assumed: all figures. The vessel's clamp is tilted, so it stretches cable 12 most and cable 1 least.
# Try `tilt: free` for a vessel that hangs on a pin, or `end: equalised` for an equaliser.
title: A hoist rope whose vessel hangs askew, with a cable broken near it
layout: {type: flat, cables: 12, pitch: 15 mm}
cable: {diameter: 8.25 mm, stiffness: 5 MN, breaking_force: 60 kN}
rubber: {shear_modulus: 5 MPa, thickness: 25 mm}
length: 20 m
ends:
  end: {tilt: 0.3 deg}
load: {per_cable: 5 kN}
breaks:
  - {cable: 11, at: 19.7 m}
