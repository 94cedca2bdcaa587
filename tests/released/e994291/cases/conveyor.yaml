# For `fdsolve assess`: the belt of scanned-belt.yaml as it runs. All figures are made up.
title: ST2500 conveyor belt with its splices, running and starting
belt: {rating: ST2500, width: 1600 mm}
rubber: {pull_out: 90 N/mm}     # from the belt's data sheet
length: 2400 m
ends: loop
load: {total: 450 kN}
required_safety_factor: 5
splices:
  - {id: S1, at: 0 m, steps: 2, step_length: 1000 mm, butt_gap: 25 mm}
  - {id: S2, at: 800 m, steps: 2, step_length: 1000 mm, butt_gap: 25 mm}
  - {id: S3, at: 1600 m, steps: 2, step_length: 1000 mm, butt_gap: 25 mm}
load_cases:                     # the case itself is judged too, as "steady"
  - name: head pulley
    transition: {trough: 35 deg, length: 4 m, centre_roll: 600 mm}
  - name: start-up
    load: {total: 620 kN}
    required_safety_factor: 4
breaks: scanned-belt.csv
