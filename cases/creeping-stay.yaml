# The rope is that of the example stay-rope. Assumed: the breaks. The relaxation is made up: we found
# no data on the creep of such rubber. Its modulus falls by 30 % within days, and by 40 % more over years.
# To follow the forces through time: fdsolve sweep CASE --vary age=0d,1d,100d,1000d,infinite
title: Two breaks in a stay whose rubber creeps (its relaxation is made up)
layout: {type: grid, per_layer: 5, layers: 4, pitch: 9.9 mm}
cable: {diameter: 8.25 mm, modulus: 100 GPa}
rubber:
  shear_modulus: 5 MPa
  relaxation: [{share: 0.3, time: 1 d}, {share: 0.4, time: 1000 d}]
length: 5 m
age: 1000 d
load: {per_cable: 5 kN}
breaks:
  - {cable: 1, at: 2 m}
  - {cable: 11, at: 2.3 m}
