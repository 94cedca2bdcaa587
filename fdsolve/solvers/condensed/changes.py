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


class Chain:
    """The base's chain, eliminated from its end. Each array has a row for every joint.

    docs/condensed.md derives its recurrences, under the same names.
    """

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
        """Returns the joints and the changes of each block."""
        count = len(self.passed)
        joint = np.arange(count)
        fading = np.concatenate([[0.0], np.cumsum(-np.log(self.passed.min(axis=1)))])
        changes_before = np.searchsorted(changes.joint, np.arange(count + 1))
        # Where a block would end if it started at each joint
        faded_out = np.searchsorted(fading, fading[:-1] + _FADING, side="right")
        full = np.searchsorted(changes_before, changes_before[:-1] + _BLOCK, side="right") - 1
        longest = np.minimum(joint + 2 * _BLOCK, count)
        ends = np.clip(np.minimum(faded_out, full), joint + 1, longest)
        blocks, start = [], 0
        while start < count:
            end = int(ends[start])
            blocks.append((slice(start, end), slice(changes_before[start], changes_before[end])))
            start = end
        return blocks


class ChangeBlock:
    """The base's response to the changes at some joints, scaled by how far each mode has faded."""

    def __init__(
        self,
        chain: Chain,
        joints: slice,
        changes: Changes,
        vectors: Floats,
        give: Floats | float = 0.0,
    ) -> None:
        """`give` is the compliance of the block's start in each mode, if that is not held."""
        passed = chain.passed[joints]
        self.faded = np.ones((len(passed) + 1, passed.shape[1]))
        for share, here, further in zip(passed, self.faded, self.faded[1:], strict=False):
            np.multiply(here, share, further)  # several times as fast as cumprod
        self.own = chain.own[joints] / np.square(self.faded[1:])
        self.give = _sums_before(self.own) + give
        self.joint = joint = changes.joint - joints.start
        self.cell = changes.kind == ChangeKind.CELL.value
        self.link = ~self.cell & (changes.kind != ChangeKind.BREAK.value)
        self.far_joint = np.where(self.cell, joint + 1, joint)
        """Of each change, the first joint that lies past it."""

        vector, faded = vectors[changes.row], self.faded[joint]
        self.jump = vector / faded
        """(changes, modes): how far a unit of each change moves its far face past its near one."""
        self.jump[self.link] = 0.0
        reaction = -chain.steel[changes.joint]
        reaction[~self.cell] = -chain.ahead[changes.joint[~self.cell]]
        reaction[self.link] = 1.0
        reaction *= vector
        self.sense: Floats = np.multiply(reaction, faded, out=reaction)
        """Its force or slip per move at the block's start; also its load there."""
        self.source: Floats = self.give[joint] * self.sense + self.jump
        """The move that it causes further on."""

    def influence(self) -> Floats:
        """Returns how each change acts on each, while the block's start is held."""
        lower = self.sense @ self.source.T
        number = np.arange(len(lower))
        return np.where(number[:, None] >= number, lower, lower.T)


@dataclass(eq=False)
class _Eliminated:
    """What the way back needs of one block."""

    joints: slice
    changes: slice
    block: ChangeBlock
    pull: Floats  # (joints + 1, modes): of the block's loads at each joint and beyond it
    sizes: Floats  # (changes, coordinates + 1): per force on the next block; last, without any


class Elimination:
    """The sweep along one run, and its way back.

    `compliance` and `moved` are those of the run's start, and become those of its end. They
    may have more coordinates than there are modes; the run leaves those in place.
    """

    def __init__(self, run: Run, chain: Chain, compliance: Floats, moved: Floats) -> None:
        self._changes, self._joints = run.changes, len(run.loads)
        self.compliance, self.moved = compliance, moved.copy()
        self._done = []
        for joints, some in chain.blocks(run.changes):
            changes = run.changes.only(some)
            block = ChangeBlock(chain, joints, changes, run.basis.vectors)
            pull = _sums_from(run.loads[joints] * block.faded[:-1])
            sizes = self._cross(block, changes, pull)
            del block.give, block.source
            self._done.append(_Eliminated(joints, some, block, pull, sizes))

    def _cross(self, block: ChangeBlock, changes: Changes, pull: Floats) -> Floats:
        """Carries `compliance` and `moved` to the block's end, and returns its `sizes`."""
        size, modes, count = len(self.moved), pull.shape[1], len(block.joint)
        # The moves without the block's changes. Its loads ride along as one more sense.
        senses = np.zeros((count + 1, size))
        senses[:-1, :modes], senses[-1, :modes] = block.sense, pull[0]
        felt = dense.times(self.compliance, senses.T).T
        self.moved += felt[-1]
        moved = _sums_before(block.own * pull[1:])
        moved += self.moved[:modes]
        self.moved[:modes] = moved[-1]

        # The changes' own equations. The last column of `reach` is their right-hand side.
        matrix = -(felt[:-1] @ senses[:-1].T + block.influence())
        dense.add_diagonal(matrix, changes.resistance)
        reach = np.empty((count, size + 1), order="F")  # of each change, to the block's end
        reach[:, -1] = np.einsum("cm,cm->c", block.sense, moved[block.joint]) - changes.preload
        reach[:, -1] += np.einsum("cm,cm->c", block.jump, pull[block.far_joint])
        faded = np.append(block.faded[-1], np.ones(size - modes))
        felt[:-1, :modes] += block.source
        np.multiply(felt[:-1], faded, out=reach[:, :-1])

        # The block's end: first as the base alone leaves it, and then with the changes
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
        """Finds the changes from the force on the run's end, and returns that on its start."""
        self.sizes = np.empty(len(self._changes.joint))
        """Of each change: an opening, or a shear force."""
        for done in reversed(self._done):
            block, modes = done.block, done.pull.shape[1]
            sizes = self.sizes[done.changes] = done.sizes @ np.append(force, 1.0)
            reached = np.arange(len(done.pull))[:, None] <= block.joint
            done.pull = done.pull + np.where(reached, sizes, 0.0) @ block.sense
            done.pull += force[:modes] * block.faded[-1]
            force = np.append(done.pull[0], force[modes:])
        return force

    def moves(self, start: Floats) -> Floats:
        """Returns (joints, modes): the move of each joint's far face, from that of the first."""
        moves = np.empty((self._joints, len(start)))
        for done in self._done:
            block = done.block
            moved = _sums_before(done.block.own * done.pull[1:])
            passed = np.arange(len(moved))[:, None] >= block.far_joint
            moved += np.where(passed, self.sizes[done.changes], 0.0) @ block.jump
            moved += start
            moved *= block.faded
            moves[done.joints], start = moved[:-1], moved[-1]
        return moves


def _sums_before(rows: Floats) -> Floats:
    """Returns the sums of none of the rows, of the first, and so on up to all."""
    return _below_diagonal(len(rows)) @ rows


def _sums_from(rows: Floats) -> Floats:
    """Returns the sums of all the rows, of all but the first, and so on down to none."""
    return (1 - _below_diagonal(len(rows))) @ rows


@lru_cache(maxsize=2 * _BLOCK)
def _below_diagonal(size: int) -> Floats:
    return np.tri(size + 1, size, -1)
