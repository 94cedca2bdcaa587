"""Cables that go slack: what their force has over that of a linear cable.

Taken at the present step, that excess would feed the mesh's shortest wave, which a step along the
characteristics only just keeps stable, and the run would blow up. So it is taken as the mean of its
values half a step before and after, from which that wave cancels. This is right to second order.

Where a slack cable is jerked taut there is a shock, which no elastic motion can follow: its energy
goes into waves shorter than any mesh. The mean takes those out, and so the energy falls there, and
nowhere else. A lattice that keeps them gives the same peak forces (tests/lattice.py).
"""

import numpy as np

from fdsolve._types import Floats

# The strain half a step ahead is extrapolated, but to no more than this times the present
# compression. Otherwise the front from a break, which ends at exactly no force, would seem slack.
_MOST_AHEAD = 1.5


class Slackening:
    """Follows every cell through the steps. A stretch is a strain times the stiffness, in N."""

    def __init__(self, compression_ratio: float, stretch_at_rest: Floats) -> None:
        self._lost_share = 1 - compression_ratio
        self._at_rest = self._earlier = stretch_at_rest
        self._compression_at_rest = self._behind = np.minimum(stretch_at_rest, 0.0)

    def excess(self, change: Floats) -> Floats:
        """Returns the force to add to this change of stretch. Each call is one step later."""
        now = self._at_rest + change
        ahead = np.maximum(now + (now - self._earlier) / 2, _MOST_AHEAD * now)
        np.minimum(ahead, 0.0, out=ahead)
        compression: Floats = (self._behind + ahead) / 2
        self._earlier, self._behind = now, ahead
        return self._lost_share * (self._compression_at_rest - compression)
