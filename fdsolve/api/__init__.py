"""The public functions, and the thin objects that they return, which print, plot and save.

- `solving`: `solve` and `assemble`, with the solved rope in `result`.
- `assessing`: `assess` and `cascades`.
- `allowing`: `allow`.
- `checking` and `checking_range`: `check` and `check_range`.
- `sweeping`: `sweep`.
- `vibrating`: `transient`.
- `winding`: `wind`.
- `showing`: how every result prints itself and is saved.
"""
