# Source: Kolosov et al., "Stress state of a composite tractive element with cable rigidity variable
# over length considering bending on a drum with curved generatrix": 40 cables of 8.25 mm, and radii
# of 695 to 700 mm. Assumed: pitch, thickness, moduli, load and wrap.
# Also assumed: which cable is softer, and by how much. It breaks at mid-wrap.
title: A softer cable, broken on the crowned drum
layout: {type: flat, cables: 40, pitch: 15 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa}
rubber: {shear_modulus: 5 MPa, thickness: 25 mm}
length: infinite
load: {per_cable: 10 kN}
drums:
  - {from: 0 m, wrap: 180 deg, radius: 700 mm, profile: parabolic, crown: 5 mm}
zones:
  - {cables: 20, from: 0 m, to: 2.2 m, stiffness_factor: 0.5}
breaks:
  - {cable: 20, at: 1.1 m}
