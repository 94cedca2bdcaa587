"""The rope's defects, their grouping into sites, and the worst force at each.

- `defects`: each break, zone and bend, with the worst force around it.
- `chains`: joins stretches that meet, across a loop's seam too.
- `grouping`: the sites, each with the region of x that is its own.
- `regions`: the largest force or utilisation in many regions, in one pass.
- `reach`: the length over which the widest disturbance of a section fades.
"""
