# The cords of ST2500 in a maker's range, at the customary safety factor of 6.7 on the rating.
# Cords 1-24 arrive and 25-48 leave: the whole tension passes through the rubber between them.
# Assumed: the steps, the gap, the rubber's modulus, and the default order of laying, [2, 1, 0].
title: A two-step splice in a strip of ST2500
layout: {type: splice, cables: 24, pitch: 15 mm, steps: 2, step_length: 650 mm, butt_gap: 25 mm}
cable: {diameter: 7 mm, stiffness: 2.7 MN, breaking_force: 41 kN}
rubber: {shear_modulus: 1.1 MPa}
length: infinite
load: {per_cable: 5.6 kN}
