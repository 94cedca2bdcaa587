"""Clusters of breaks in an infinite square or hexagonal array, by the Fourier integral.

A wave exp(i k . n) over the cables n decays along x at a rate that goes as sqrt(lambda(k)), where
lambda(k) is the sum of 2 - 2 cos(k . d) over the directions d of the links. So opening one cable
relieves the cable n places away, in the plane of the break, in proportion to

    L(n) = the mean of sqrt(lambda(k)) cos(k . n) over -pi < k_1, k_2 < pi.

The openings of a cluster are those that leave no force in any broken cable.
"""

from collections.abc import Sequence

import numpy as np

from fdsolve._types import Floats

Place = tuple[int, int]  # in steps along the array's first two directions

SQUARE: tuple[Place, ...] = ((1, 0), (0, 1))
HEXAGONAL: tuple[Place, ...] = ((1, 0), (0, 1), (-1, 1))  # the first two are 60 degrees apart
_NODES = 48


def cluster_factor(directions: Sequence[Place], broken: Sequence[Place]) -> float:
    """Returns the largest load factor beside cables that are broken in one cross-section."""
    links = np.array(directions)
    cluster = np.array(broken)
    around = (cluster[:, None] + np.vstack([links, -links])).reshape(-1, 2)
    k, weights = _quadrature()
    weights = weights * np.sqrt((4 * np.sin(links @ k / 2) ** 2).sum(axis=0))

    def relief(places: Floats) -> Floats:
        return np.asarray(np.cos((places[:, None] - cluster) @ k) @ weights)

    openings = np.linalg.solve(relief(cluster), np.ones(len(cluster)))
    return float((1 - relief(around) @ openings).max())


def _quadrature() -> tuple[Floats, Floats]:
    """Returns wave numbers (2, points) and their weights, for the mean of an even function.

    The root has a cone's tip at k = 0. Along rays from there it is smooth, so Gauss's rule is laid
    over the two triangles between that point and two sides of the square.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    radius = np.repeat((nodes + 1) / 2, _NODES)
    triangle = np.pi * np.array([radius, radius * np.tile(nodes, _NODES)])
    share = radius * np.outer(weights, weights).ravel() / 4
    return np.hstack([triangle, triangle[::-1]]), np.tile(share, 2)
