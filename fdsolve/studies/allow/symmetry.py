"""The turns and reflections that leave some sections as they are, with their loads and limits.

The geometry proposes them, and the computed response decides. So a tilted end, a bend, a weaker
cable or the cables' lay takes a symmetry away without being named here.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from fdsolve._types import Floats, Ints
from fdsolve.studies.allow.response import Response, Sections

_ALIKE = 1e-4  # Of the largest value. The links of a cover are computed to a tenth of this.


def mirror_images(sections: Sections, responses: Sequence[Response]) -> Ints:
    """Returns (symmetries, places): where each takes each place. The first moves nothing."""
    images = {tuple(range(len(sections.cable))): None}
    for image in _isometries(sections):
        if all(_keeps(response, image) for response in responses):
            images[tuple(image.tolist())] = None
    return np.array(list(images))


def _isometries(sections: Sections) -> Iterator[Ints]:
    """Yields each turn or reflection about the centre that takes the cables onto one another."""
    points = sections.points @ [1, 1j]
    points -= points.mean()
    size = np.abs(points).max()
    if not size:
        return
    points /= size

    def in_sections(plane: Floats) -> Floats:
        return np.column_stack([plane.real, plane.imag, sections.section])

    tree, outermost = KDTree(in_sections(points)), points[np.abs(points).argmax()]
    for target in np.unique(points[np.abs(points) > 1 - _ALIKE]):
        for moved in (points / outermost, (points / outermost).conj()):
            distance, image = map(np.asarray, tree.query(in_sections(moved * target)))
            if distance.max() < _ALIKE and len(np.unique(image)) == len(image):
                yield image


def _keeps(response: Response, image: Ints) -> bool:
    """Tells whether the response is the same at the places' images as at the places."""
    size = len(image)
    forces, stresses = np.hsplit(response.per_opening, [size])
    stresses = np.sort(np.abs(stresses), axis=1)  # the links go with their cables
    loaded = np.vstack([response.loading.parting * response.rising, response.imposed])[:, :size]
    pairs = (
        (forces, forces[np.ix_(image, image)]),
        (stresses, stresses[image]),
        (loaded, loaded[:, image]),
    )
    return all(
        np.abs(own - moved).max(initial=0.0) <= _ALIKE * np.abs(own).max(initial=0.0)
        for own, moved in pairs
    )


def first_images(sets: Ints, images: Ints) -> Ints:
    """Returns, of each set's images, the one that comes first with its places in order."""
    first, rows = np.sort(sets, axis=1), np.arange(len(sets))
    for image in images[1:]:
        other = np.sort(image[sets], axis=1)
        differs = (other != first).argmax(axis=1)
        earlier = other[rows, differs] < first[rows, differs]
        first[earlier] = other[earlier]
    return first


def representatives(sets: Ints, images: Ints) -> Ints:
    """Returns one set for each that is given, and only one for those that are mirror images."""
    first = first_images(sets, images)
    first = first[np.lexsort(first.T[::-1])]
    is_new = np.ones(len(first), dtype=bool)
    is_new[1:] = (first[1:] != first[:-1]).any(axis=1)
    return first[is_new]
