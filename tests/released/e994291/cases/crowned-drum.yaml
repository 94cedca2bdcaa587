# Source: Kolosov et al., "Stress state of a composite tractive element with cable rigidity variable
# over length considering bending on a drum with curved generatrix": 40 cables of 8.25 mm, and radii
# of 695 to 700 mm. Assumed: pitch, thickness, moduli, load and wrap.
title: Forty cables over a crowned drum
layout: {type: flat, cables: 40, pitch: 15 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa}
rubber: {shear_modulus: 5 MPa, thickness: 25 mm}
length: infinite
load: {per_cable: 10 kN}
drums:
  - {from: 0 m, wrap: 180 deg, radius: 700 mm, profile: parabolic, crown: 5 mm}
