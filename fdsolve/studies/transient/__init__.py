"""The overshoot when a cable snaps.

- `release`: the static states before and after, and the wave's scales. `faces`: the ends of steel
  that let go. `belt_ends`: which belt end they are in.
- `run`: the steps on one mesh. `peaks`: what they reach. `standing`: the peaks that stood before.
- `refinement`: finer runs, and the error estimate.
- `motion`: the result. `diagnosis`: where its peak is not the whole story.
"""
