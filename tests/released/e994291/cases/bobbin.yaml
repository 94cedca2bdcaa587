# Source: "Determination of design force factors in a multilayer winding of a rubber rope cable"
# (doi 10.33271/crpnmu/81.106): three friction turns, and an anisotropy of 58 to 65 (here 60).
# Assumed: everything else, for the paper gives neither the confinement nor its machine's data.
title: Forty turns on a bobbin
bobbin: {radius: 1.5 m, turns: 40, confinement: [2, 1.3, 1.1]}
rope: {thickness: 30 mm, width: 500 mm, stiffness: 270 MN, radial_modulus: 5 MPa}
load: {end: 400 kN, weight: 300 N/m}
friction_turns: {count: 3, tension: 200 kN}
