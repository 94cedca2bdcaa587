"""Solves a run: its base mode by mode, and its changes in blocks, from its start to its end.

What is carried along is the compliance of the section reached, when the real rope lies behind it
and the base lies ahead. The base only scales that, mode by mode. A block of r changes adds a matrix
of rank r.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import blas

from fdsolve._types import Floats
from fdsolve.solvers.condensed import dense
from fdsolve.solvers.condensed.chains import Elements
from fdsolve.solvers.condensed.runs import ChangeKind, Changes, Run

_BLOCK = 48  # changes, or joints: more would cost their cube, and fewer more calls
_FADING = 220.0  # the logarithm of the most that a mode may fade within a block
_NEGLIGIBLE = 1e-30


class Base:
    """The base's chain, eliminated from its end. Each array has a row for every joint."""

    def __init__(self, elements: Elements, beyond: Floats) -> None:
        give, start, end = elements
        held = np.vstack([end, beyond])  # first only the springs to the ground at the next joint
        held[:-1] += np.vstack([start[1:], beyond])
        self.steel = np.zeros_like(held)
        """The stiffness of all that lies ahead of the element's spring to the ground."""
        ahead = self.steel[-1]
        for row, far, spring in zip(self.steel[-2::-1], held[-2::-1], give[::-1], strict=True):
            far += ahead
            ahead = np.reciprocal(far, row)
            ahead += spring
            np.reciprocal(ahead, ahead)
        self.ahead = np.vstack([start, beyond])
        """The stiffness of all that lies ahead of the joint."""
        self.ahead += self.steel
        self.passed = np.divide(self.steel, held, out=held)
        """The share of the joint's move that reaches the next one."""
        self.own = np.zeros_like(held)
        """The next joint's move per force, while this one is held."""
        np.multiply(give, self.passed[:-1], out=self.own[:-1])
        self.passed[-1] = 1.0
        np.maximum(self.passed, _NEGLIGIBLE, out=self.passed)

    def blocks(self, changes: Changes) -> list[tuple[slice, slice]]:
        """The joints and the changes of each block."""
        count = len(self.passed)
        faded = np.concatenate([[0.0], np.cumsum(-np.log(self.passed.min(axis=1)))])
        before = np.searchsorted(changes.joint, np.arange(count + 1))
        ends = np.minimum(
            np.searchsorted(faded, faded[:-1] + _FADING, side="right"),
            np.searchsorted(before, before[:-1] + _BLOCK, side="right") - 1,
        )
        ends = np.clip(ends, np.arange(count) + 1, np.minimum(np.arange(count) + 2 * _BLOCK, count))
        found, start = [], 0
        while start < count:
            found.append((slice(start, end := int(ends[start])), slice(before[start], before[end])))
            start = end
        return found


class ChangeBlock:
    """The base's response to the changes at some joints, scaled by how far each mode has faded."""

    def __init__(
        self,
        base: Base,
        joints: slice,
        changes: Changes,
        vectors: Floats,
        give: Floats | float = 0.0,
    ) -> None:
        """`give` is the compliance of the block's start in each mode, if that is not held."""
        passed = base.passed[joints]
        self.faded = np.ones((len(passed) + 1, passed.shape[1]))
        for share, here, further in zip(passed, self.faded, self.faded[1:], strict=False):
            np.multiply(here, share, further)  # several times as fast as cumprod
        self.own = base.own[joints] / np.square(self.faded[1:])
        self.give = _sums_before(self.own) + give
        self.joint = joint = changes.joint - joints.start
        self.cell = changes.kind == ChangeKind.CELL.value
        self.link = ~self.cell & (changes.kind != ChangeKind.BREAK.value)

        vector, faded = vectors[changes.row], self.faded[joint]
        self.jump = vector / faded
        """(changes, modes): how far a unit of each change moves its far face past its near one."""
        self.jump[self.link] = 0.0
        reaction = -base.steel[changes.joint]
        reaction[~self.cell] = -base.ahead[changes.joint[~self.cell]]
        reaction[self.link] = 1.0
        reaction *= vector
        self.sense: Floats = np.multiply(reaction, faded, out=reaction)
        """Its force or slip per move at the block's start; also its load there."""
        self.source: Floats = self.give[joint] * self.sense + self.jump
        """The move that it causes further on."""

    def influence(self) -> Floats:
        """(changes, changes): of each on each, while the block's start is held."""
        lower = self.sense @ self.source.T
        number = np.arange(len(lower))
        return np.where(number[:, None] >= number, lower, lower.T)


@dataclass(eq=False)
class _Eliminated:
    joints: slice
    changes: slice
    block: ChangeBlock
    pull: Floats  # (joints + 1, modes): of the block's loads at each joint and beyond it
    sizes: Floats  # (changes, coordinates + 1): per force on the next block; last, without any


class Elimination:
    """`compliance` and `moved` are those of the run's start, and become those of its end.

    They may have more coordinates than there are modes; the run leaves those in place.
    """

    def __init__(self, run: Run, base: Base, compliance: Floats, moved: Floats) -> None:
        self._changes, self._joints = run.changes, len(run.loads)
        self.compliance, self.moved = compliance, moved.copy()
        self._done = []
        for joints, some in base.blocks(run.changes):
            changes = run.changes.only(some)
            block = ChangeBlock(base, joints, changes, run.basis.vectors)
            pull = (1 - _below_diagonal(len(block.own))) @ (run.loads[joints] * block.faded[:-1])
            sizes = self._cross(block, changes, pull)
            del block.give, block.source
            self._done.append(_Eliminated(joints, some, block, pull, sizes))

    def _cross(self, block: ChangeBlock, changes: Changes, pull: Floats) -> Floats:
        size, modes, count = len(self.moved), pull.shape[1], len(block.joint)
        senses = np.zeros((count + 1, size))
        senses[:-1, :modes], senses[-1, :modes] = block.sense, pull[0]
        felt = dense.times(self.compliance, senses.T).T
        self.moved += felt[-1]
        moved = _sums_before(block.own * pull[1:])
        moved += self.moved[:modes]
        self.moved[:modes] = moved[-1]

        matrix = -(felt[:-1] @ senses[:-1].T + block.influence())
        dense.add_diagonal(matrix, changes.resistance)
        reach = np.empty((count, size + 1), order="F")  # of each change, to the block's end
        reach[:, -1] = np.einsum("cm,cm->c", block.sense, moved[block.joint]) - changes.preload
        reach[:, -1] += np.einsum("cm,cm->c", block.jump, pull[block.joint + block.cell])
        faded = np.append(block.faded[-1], np.ones(size - modes))
        felt[:-1, :modes] += block.source
        np.multiply(felt[:-1], faded, out=reach[:, :-1])

        dense.add_diagonal(self.compliance[:modes, :modes], block.give[-1])
        self.compliance *= faded
        self.compliance *= faded[:, None]
        self.moved *= faded
        if not count:
            return reach
        sizes = dense.solved(matrix, reach)
        self.moved += sizes[:, -1] @ reach[:, :-1]
        self.compliance = blas.dgemm(
            1.0, reach[:, :-1], sizes[:, :-1], 1.0, self.compliance, trans_a=1, overwrite_c=1
        )
        return sizes

    def back(self, force: Floats) -> Floats:
        """From the force on the run's end: finds the changes, and the force on its start."""
        self.sizes = np.empty(len(self._changes.joint))
        """Of each change: an opening, or a shear force."""
        for done in reversed(self._done):
            block, modes = done.block, done.pull.shape[1]
            sizes = self.sizes[done.changes] = done.sizes @ np.append(force, 1.0)
            reached = np.arange(len(done.pull))[:, None] <= block.joint
            done.pull = done.pull + (reached * sizes) @ block.sense
            done.pull += force[:modes] * block.faded[-1]
            force = np.append(done.pull[0], force[modes:])
        return force

    def moves(self, start: Floats) -> Floats:
        """(joints, modes): of each joint's far face, from the move of the first."""
        moves = np.empty((self._joints, len(start)))
        for done in self._done:
            block = done.block
            moved = _sums_before(done.block.own * done.pull[1:])
            passed = np.arange(len(moved))[:, None] >= block.joint + block.cell
            moved += (passed * self.sizes[done.changes]) @ block.jump
            moved += start
            moved *= block.faded
            moves[done.joints], start = moved[:-1], moved[-1]
        return moves


def _sums_before(rows: Floats) -> Floats:
    """Of none of the rows, of the first, and so on up to all."""
    return _below_diagonal(len(rows)) @ rows


@lru_cache(maxsize=2 * _BLOCK)
def _below_diagonal(size: int) -> Floats:
    return np.tri(size + 1, size, -1)
