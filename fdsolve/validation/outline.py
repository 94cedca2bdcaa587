"""Known values of C: the shear flow between cables per slip, over the rubber's modulus."""

import math

SQUARE_ARRAY_SHARE, SQUARE_ARRAY_FLOW = 0.4, 2.3510
"""With that share of its area in cables, a square array passes this multiple of the rubber's flow.

It is from Perrins, McKenzie and McPhedran, Proc. R. Soc. A 369 (1979), p. 207, seen at second hand.
"""


def pair_coupling(diameter: float, distance: float) -> float:
    """Returns C for two equal cables in unbounded rubber, from bipolar coordinates."""
    return math.pi / math.acosh(distance / diameter)
