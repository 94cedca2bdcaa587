"""Compares two scans of one rope.

- `alignment`: the shift, stretch and steps that lay the older scan's positions on today's.
- `growth`: whether the damage at one place is more, or less, than it was.
- `healing`: the older damage that today's scan lacks, put back.
- `changes`: pairs the defects, and calls each site new, grown, unchanged, shrunk or gone.
"""
