# The strip of the example "unrepaired", mended: its three broken cords are cut back in steps, and
# a new piece is laid into each lane, 20 mm clear of the old ends. No two joints lie side by side.
# The lengths are made up, and follow no maker's instructions.
title: Three broken cords, cut back in steps and pieced
layout:
  type: custom
  cables:
    - {y: 0 mm}
    - {y: 15 mm}
    - {y: 30 mm}
    - {y: 45 mm}
    - {y: 60 mm, to: -2.02 m}  # 5-7: the broken cords, before the repair
    - {y: 75 mm, to: -0.52 m}
    - {y: 90 mm, to: -3.52 m}
    - {y: 105 mm}
    - {y: 120 mm}
    - {y: 135 mm}
    - {y: 150 mm}
    - {y: 60 mm, from: -2 m, to: 3.5 m}  # 12-14: the new pieces
    - {y: 75 mm, from: -0.5 m, to: 0.5 m}
    - {y: 90 mm, from: -3.5 m, to: 2 m}
    - {y: 60 mm, from: 3.52 m}  # 15-17: the broken cords, after it
    - {y: 75 mm, from: 0.52 m}
    - {y: 90 mm, from: 2.02 m}
cable: {diameter: 8 mm, stiffness: 3.4 MN, breaking_force: 52 kN}
rubber: {shear_modulus: 1.1 MPa, thickness: 15 mm}
length: infinite
load: {per_cable: 7.05 kN}
