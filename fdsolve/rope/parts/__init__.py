"""The parts that a user builds a rope from. Each is immutable, in SI units, and checks itself.

- `layouts`, `splice` and `belt`: where the cables lie; `neighbours` finds which of them touch.
- `materials`: the cable and the rubber.
- `along`: the load, and the breaks, zones and drums along the rope.
- `ends`: how the rope is held at an end.
- `service`: transitions, load cases and the factors that are required.
- `laws`: properties that vary along x. `selection`: the ways to name cables.
"""
