"""Eliminates the nodes of a constant span, which in each mode is a scalar chain of springs."""

import numpy as np

from fdsolve._types import Floats
from fdsolve.scheme.mesh import Mesh

_NEGLIGIBLE = 1e-60  # flushed to zero, for denormal numbers slow some processors a hundredfold


class Chains:
    """Each mode of each span, as a spring between the span's ends and one to ground at each end.

    `rates` is (spans, modes), the squared decay rates. Only positive numbers are added, multiplied
    and divided, so nothing cancels or overflows however long or short the span.
    """

    def __init__(self, mesh: Mesh, rates: Floats) -> None:
        self.mesh, count = mesh, len(rates)
        # A chain is held at the span's start and moved at its end. The opposite case is its mirror
        # image, and needs a chain of its own only if the span's mesh is not symmetric.
        near = mesh.grading.near[:, mesh.part.start : mesh.part.stop]
        uneven = np.flatnonzero(near[0] != near[1])
        self._mirror = np.arange(count)
        self._mirror[uneven] = count + np.arange(len(uneven))
        rates = np.vstack([rates, rates[uneven]])
        width = np.zeros((mesh.cells.max() + 1, len(rates), 1))  # padded with cells of no length
        width[mesh.place, mesh.span - mesh.part.start, 0] = mesh.width
        for span in uneven:
            cells = mesh.cells[span]
            width[:cells, self._mirror[span]] = width[cells - 1 :: -1, span]
        share = width / 2
        share[1:] += width[:-1] / 2

        shape = np.empty((len(width), *rates.shape))  # first, each node's move over the next one's
        give = np.zeros_like(rates)  # a node's move per force, held by all that lies behind it
        for j in range(len(width) - 1):
            reach = give + width[j]
            np.divide(give, reach, out=shape[j])
            give = rates * share[j + 1]
            give *= reach
            give += 1.0
            np.divide(reach, give, out=give)
        shape[-1] = 1.0
        for j in range(len(width) - 2, 0, -1):
            shape[j] *= shape[j + 1]
        self._shape = shape
        self.nbytes = shape.nbytes

        self.series: Floats = (shape[1] * (shape[1] > _NEGLIGIBLE) / width[0])[:count]
        shunt = rates * np.einsum("jc,jcm->cm", share[:, :, 0], shape)
        self.shunts: tuple[Floats, Floats] = shunt[self._mirror], shunt[:count]

    def between(self, span: int, start: Floats, end: Floats) -> Floats:
        """(nodes, modes): the span's inner nodes too, from its two ends."""
        chain, modes = span - self.mesh.part.start, len(start)
        cells = self.mesh.cells[chain]
        values = self._shape[: cells + 1, chain, :modes] * end
        values += self._shape[cells::-1, self._mirror[chain], :modes] * start
        return values
