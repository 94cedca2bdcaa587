"""Time steps. Time is counted as the way that one chosen wave travels in it, in metres.

- `mesh`: even cells, over as much rope as the wave reaches.
- `steps`: the box scheme.
- `rubber` and `slack`: the two materials' laws in motion.
"""
