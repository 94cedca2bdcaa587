"""How far a tear is felt. Every rule for what lies near a site comes from this one.

A tear of m cables has the *size* m l, where l is the transfer length. At a distance d it alters the
forces by the share (m l / 2 d)^2 at most, as a crack does in a sheet. Across the rope, one cable
counts as far as one transfer length. docs/assess-method.md derives this.
"""

import math

from fdsolve._types import Floats


def share_felt(size: Floats, distance: Floats) -> Floats:
    """Returns the share by which a tear of this size may alter the forces at that distance."""
    return (size / (2 * distance)) ** 2


def reach(size: float, share: float) -> float:
    """Returns the distance beyond which such a tear alters the forces by less than this share."""
    return size / (2 * math.sqrt(share))
