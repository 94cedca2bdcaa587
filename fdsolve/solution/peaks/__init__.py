"""The largest values of a solved rope.

- `search`: follows a quantity through the fields. `bounds` tells which spans it may skip.
- `openings`: how far breaks open, and how free ends tilt.
- `yielding`: where the rubber has yielded.
- `local_share`: a cable's share of its own section's tension.
"""
