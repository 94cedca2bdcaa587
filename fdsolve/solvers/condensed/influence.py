"""One more break in a solved, linear rope, for the price of a few vectors.

The forces that a new break sheds are known exactly from the solution. How they spread depends on
the rope nearby alone, and needs only a coarse mesh.
"""

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.solvers.condensed import dense
from fdsolve.solvers.condensed.changes import Chain, ChangeBlock
from fdsolve.solvers.condensed.runs import ChangeKind, Changes, build_run
from fdsolve.solvers.condensed.solver import Condenser, linear_terms

_LEVEL = 1
_FAR = 1e-7  # a mode that fades more than this over one span is taken to fade so much
_FADING = 300.0
_RIGID = 1e6  # 1/m: a clamp, as a spring
_MOST_CHANGES = 1_500


class Influence:
    """The forces at some stations, per opening of a new break at any of them.

    A *place* is one cable at one of these stations, and they count station by station.
    """

    def __init__(
        self, block: ChangeBlock, changes: Changes, ahead: Floats, joints: Ints, vectors: Floats
    ) -> None:
        self._vectors = vectors
        self._sense = -ahead[joints] * block.faded[joints]
        self._source = block.give[joints] * self._sense + 1 / block.faded[joints]
        # Whichever of a change and a station comes first is the source, and the other senses it.
        rank = len(ChangeKind) * block.joint + changes.kind
        before = (rank[:, None] <= len(ChangeKind) * joints + ChangeKind.BREAK)[:, :, None]
        modal = np.where(
            before, block.source[:, None] * self._sense, block.sense[:, None] * self._source
        )
        # What the rope's own changes, and then the new breaks, add: `_left.T @ _right`
        self._left = self._right = self._at_places(modal)
        if len(rank):
            matrix = dense.add_diagonal(-block.influence(), changes.resistance)
            self._right = dense.solved(matrix, self._left)

    def _at_places(self, modal: Floats) -> Floats:
        """Returns (rows, places), from (rows, stations, modes)."""
        rows, stations, modes = modal.shape
        by_cable = modal.reshape(-1, modes) @ self._vectors.T
        return by_cable.reshape(rows, stations * len(self._vectors))

    @classmethod
    def within(cls, condenser: Condenser, spans: Ints, stations: Ints) -> "Influence | None":
        """Returns the influence in these spans, with the rope going on undamaged beyond them.

        Returns None if one block cannot stand for them, and they must be solved in full.
        """
        model, base = condenser.model, condenser.base[spans]
        basis, rope_ends = condenser.bases[base[0]], (0, model.spans.count)
        reached = [end for end in rope_ends if end in (spans[0], spans[-1] + 1)]
        several_bases = (base != base[0]).any()
        changes = (condenser.differing[spans] @ model.grading.cells[spans]) << _LEVEL
        debonded = np.count_nonzero(basis.rates == 0) > 1
        broken_at_an_end = any(
            end in stations or (basis.live != model.spans.held[end]).any() for end in reached
        )
        if several_bases or changes > _MOST_CHANGES or debonded or broken_at_an_end:
            return None

        def outside(end: int, is_open: bool) -> Floats:
            """Returns the stiffness of what lies past the spans on that side, in each mode."""
            endless: Floats = np.sqrt(basis.rates)
            if end in reached and not (is_open or model.rope.loop):
                return np.where(basis.rates > 0, _RIGID, 0.0)
            return endless

        behind, beyond = map(outside, rope_ends, model.rope.open_ends)
        run = build_run(basis, spans, condenser.changed[spans], _LEVEL, linear_terms)
        chain = Chain(run.elements, beyond + 1e-12)  # the load is a force, so nothing holds mode 0
        np.maximum(chain.passed, _FAR, out=chain.passed)
        if -np.log(chain.passed.min(axis=1)).sum() > _FADING:
            return None
        give = np.divide(1, behind + chain.ahead[0], out=np.zeros_like(behind), where=behind > 0)
        block = ChangeBlock(chain, slice(0, len(chain.passed)), run.changes, basis.vectors, give)
        joints = run.first[stations - spans[0]]
        return cls(block, run.changes, chain.ahead, joints, basis.vectors[: model.cross.count])

    def release(self, station: int, cables: Ints, forces: Floats) -> Floats:
        """Breaks these cables at the station of that rank. Returns what `forces` become.

        They have a row for each load and a column for each place.
        """
        places = station * len(self._vectors) + cables
        modal = self._sense * self._source[station]
        modal[:station] = self._source[:station] * self._sense[station]
        response = self._at_places(self._vectors[cables, None] * modal)
        response += self._left[:, places].T @ self._right
        shed = np.linalg.solve(-response[:, places], response)
        self._left, self._right = np.vstack([self._left, response]), np.vstack([self._right, shed])
        return forces + forces[:, places] @ shed
