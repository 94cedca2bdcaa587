"""Neighbours and overlaps among freely placed cables."""

import math

import numpy as np

from fdsolve._types import Floats, Ints

_BLOCKING_ANGLE = math.radians(80)
_ENOUGH_OVERLAPS = 20  # for a message


def _in_a_row(points: Floats) -> Ints | None:
    """Returns each cable paired with the next, if all lie at one height."""
    if np.ptp(points[:, 1]):
        return None
    order = np.argsort(points[:, 0], kind="stable")
    pairs = np.sort(np.column_stack([order[:-1], order[1:]]), axis=1)
    return pairs[np.lexsort(pairs.T[::-1])]


def find_neighbours(points: Floats, blocking: float = _BLOCKING_ANGLE) -> Ints:
    """Returns the pairs that no third cable sees under the `blocking` angle or more.

    Above a right angle, only pairs that some empty circle passes through are considered.
    """
    if (row := _in_a_row(points)) is not None:
        return row
    from scipy.spatial import Delaunay, KDTree

    size = np.ptp(points, axis=0).max()
    points = (points - points.mean(axis=0)) / size
    # Such a pair has an empty circle over it, so it is a Delaunay edge. The distant corners lie
    # in no such circle; they are there because cables in one straight row span no triangle.
    corners = 3.0 * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
    triangles = Delaunay(np.vstack([points, corners])).simplices
    edges = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    pairs = np.unique(edges[edges[:, 1] < len(points)], axis=0).astype(np.intp)
    if not len(pairs):
        return pairs

    a, b = points[pairs[:, 0]], points[pairs[:, 1]]
    reach = 1.001 * np.hypot(*(a - b).T) / 2 / min(math.tan(blocking / 2), 1.0)
    nearby = KDTree(points).query_ball_point((a + b) / 2, reach)
    pair = np.repeat(np.arange(len(pairs)), [len(cables) for cables in nearby])
    third = np.concatenate(list(nearby)).astype(np.intp)
    u, v = a[pair] - points[third], b[pair] - points[third]
    angle = np.arctan2(np.abs(u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]), (u * v).sum(axis=1))
    blocks = (angle >= blocking - 1e-9) & (third[:, None] != pairs[pair]).all(axis=1)
    return np.delete(pairs, pair[blocks], axis=0)


def close_pairs(points: Floats, diameter: Floats) -> Ints:
    """Returns each cable paired with its nearest few. If any overlap, some of these do."""
    if (row := _in_a_row(points)) is not None:
        return row
    from scipy.spatial import KDTree

    # Of two cables that overlap, the thinner has its centre within the thicker one's diameter.
    tree = KDTree(points)
    crowd = tree.query_ball_point(points, diameter * (1 + 1e-6), return_length=True)
    candidates = [np.empty((0, 2), dtype=np.intp)]
    overlapping = 0
    for cable in np.flatnonzero(crowd > 1):
        others = np.array(tree.query_ball_point(points[cable], diameter[cable] * (1 + 1e-6)))
        others = others[others != cable]
        gap = np.hypot(*(points[others] - points[cable]).T) - diameter[others] / 2
        nearest = others[np.argsort(gap)[:6]]
        candidates.append(np.column_stack([np.full(len(nearest), cable), nearest]))
        if gap.min() < diameter[cable] / 2:
            overlapping += 1
        if overlapping >= _ENOUGH_OVERLAPS:
            break
    return np.unique(np.sort(np.vstack(candidates), axis=1), axis=0)
