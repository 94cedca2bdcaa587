"""The load at which a damaged rope parts, which of its sites are the weakest, and the verdict.

- `cascade`: raises the load, and breaks one cable after another.
- `neighbourhood`: which sites feel one another.
- `failure`: the load at which each site, and the whole rope, fails.
- `capacity`: those loads, as plain data.
- `load_cases`: the states in which a rope is judged, and its undamaged twin.
- `strength`: the capacities in every load case.
- `scatter`: the strength for many samples of the cables' breaking forces.
- `outcome`: a capacity in the user's units, set against a load case.
- `judging`: the limits, the verdict, its doubts and its repairs.
- `scans`: the comparison with an earlier scan.
"""
